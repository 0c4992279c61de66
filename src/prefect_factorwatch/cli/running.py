"""The commands that start flows."""

import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from prefect_factorwatch.cli import display, launching
from prefect_factorwatch.cli.options import Json, Name, Overrides, Place, Reading, Verbose, Workers
from prefect_factorwatch.cli.output import complain, heading, print_json, say, warn
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.core.labels import check_label
from prefect_factorwatch.core.outcome import Outcome

_ARRIVALS = {
    None: "Every vintage was already stored",
    "new": "Stored vintage {}",
    "revised": "Stored a new revision of vintage {}",
    "restored": "Went back to an earlier revision of vintage {}",
    "unchanged": "Vintage {} was already stored",
}
_OWN_RESULTS = [
    "vintage",
    "sample_end",
    "estimated_r",
    "estimated_q",
    "agreement_r",
    "agreement_q",
    "drift_score",
]


def run(
    *panels: str,
    name: Name = None,
    vintage: str | None = None,
    choose_again: bool = False,
    json: Json = False,
    place: Place = Place(),
    overrides: Overrides = Overrides(),
    workers: Workers = Workers(),
    reading: Reading = None,
) -> int:
    """Fetch, store and estimate panels, and send their alerts.

    Parameters
    ----------
    panels
        Configured or built-in names (fred-md, fred-qd, euro-area, euro-area-quarterly), files or
        folders. By default every configured panel.
    vintage
        The vintage to fetch, or the label to give a file, such as 2024-08.
    choose_again
        Choose the codes, the seasonal series and the sample's start anew.
    """
    shared = {"name": name, "settings": overrides.settings(reading)}
    own = {"vintage": vintage and check_label(vintage), "choose_again": choose_again}
    outcomes = launching.run_flow("monitor", list(panels), place, workers, shared, own)
    _show(outcomes, place, json, in_full=len(outcomes) == 1)
    return _exit_status(outcomes)


def backfill(
    panel: str,
    /,
    *,
    since: str | None = None,
    name: Name = None,
    json: Json = False,
    place: Place = Place(),
    overrides: Overrides = Overrides(),
    workers: Workers = Workers(),
    reading: Reading = None,
) -> int:
    """Build a panel's history from its vintages, or by cutting today's data.

    Parameters
    ----------
    panel
        A configured or built-in name, a file, or a folder or archive of dated files.
    since
        The first vintage, or the first period to cut at. By default every vintage, or the last 60
        periods.
    """
    shared = {"name": name, "settings": overrides.settings(reading)}
    own = {"since": since and check_label(since)}
    outcomes = launching.run_flow("backfill", panel, place, workers, shared, own)
    _show(outcomes, place, json, in_full=False)
    return _exit_status(outcomes)


def serve(
    *panels: str,
    schedule: str | None = None,
    port: int | None = None,
    verbose: Verbose = False,
    place: Place = Place(),
) -> None:
    """Run panels now and then on their schedules, until stopped.

    Parameters
    ----------
    panels
        By default every configured panel.
    schedule
        A cron line for all of them, in place of their own.
    port
        The port of the local Prefect server, which starts where PREFECT_API_URL names none. By
        default 4200, or a free one.
    """
    launching.serve(list(panels), place, schedule, port, verbose)


def demo(*, json: Json = False, place: Place = Place(), workers: Workers = Workers()) -> int:
    """Watch a simulated panel gain a factor. It needs no network."""
    from prefect_factorwatch.pipeline.demo import write_demo_files
    from prefect_factorwatch.store import overview

    with tempfile.TemporaryDirectory() as folder:
        shared = {"name": "demo", "settings": write_demo_files(Path(folder))}
        outcomes = launching.run_flow("backfill", folder, place, workers, shared, {})
    if outcomes[0].error:
        return _exit_status(outcomes)
    database = place.open()
    with database.snapshot() as connection:
        points = overview.history_rows(connection, "demo")
        alerts = overview.alert_rows(connection, "demo")
    if json:
        history = [display.history_json(point) for point in points]
        print_json({"history": history, "alerts": [display.alert_json(each) for each in alerts]})
        return 0
    heading(f"A simulated panel gains a factor. These are its {len(points)} vintages.")
    display.print_history(points)
    display.print_alerts(alerts)
    say(f"\nIt is stored in {database}. Try `factorwatch explain demo` or `factorwatch report`.")
    return 0


def _show(outcomes: Sequence[Outcome], place: Place, json: bool, *, in_full: bool) -> None:
    from prefect_factorwatch.store import overview
    from prefect_factorwatch.store.estimate_reading import read_estimate

    entries: list[dict[str, Any]] = []
    for outcome in outcomes:
        entry = {key: value for key, value in asdict(outcome).items() if key != "misconfigured"}
        entries.append(entry)
        if outcome.error:
            continue
        with place.open().snapshot() as connection:
            newest = overview.require_status(connection, outcome.panel)
            points = overview.history_rows(connection, outcome.panel)
            own = [point for point in points if point["vintage"] == outcome.vintage][-1:] or points
            estimate = read_estimate(connection, own[-1]["run_id"])
            own_results = {key: own[-1][key] for key in _OWN_RESULTS}
            alerts = overview.alert_rows(connection, outcome.panel)
        entry |= display.status_json(newest | own_results) | {"counts": estimate.counts}
        if json:
            continue
        if in_full and outcome.n_estimated:
            display.print_estimate(estimate)
        say(f"{outcome.panel}: {_what_happened(outcome)} {_standing(newest, len(points))}")
        display.print_alerts([alert for alert in alerts if alert["id"] in outcome.alerts])
    if json:
        print_json(entries)


def _what_happened(outcome: Outcome) -> str:
    arrival = _ARRIVALS[outcome.arrival].format(outcome.vintage)
    if outcome.n_estimated:
        return f"{arrival}; estimated {counted(outcome.n_estimated, 'point')}."
    return f"{arrival}; nothing new to store or estimate."


def _standing(newest: display.Row, n_points: int) -> str:
    counts = {target: newest[f"established_{target}"] for target in "rq"}
    established = ", ".join(f"{target} = {n}" for target, n in counts.items() if n is not None)
    pending = f" (pending: {display.pending(newest)})" if display.pending(newest) else ""
    return f"Established, on a history of {counted(n_points, 'point')}: {established}{pending}."


def _exit_status(outcomes: Sequence[Outcome]) -> int:
    """Tell what went wrong, at the end where it is seen."""
    for outcome in outcomes:
        for warning in outcome.warnings:
            warn(f"{outcome.panel}: {warning}")
    failed = [outcome for outcome in outcomes if outcome.error]
    for outcome in failed:
        complain(f"{outcome.panel}: {outcome.error}")
    return 0 if not failed else 2 if all(outcome.misconfigured for outcome in failed) else 1
