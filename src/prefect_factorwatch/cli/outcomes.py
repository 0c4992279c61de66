"""Showing what a flow did, and where its panels stand afterwards."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from prefect_factorwatch.cli import display
from prefect_factorwatch.cli.display_estimate import print_estimate
from prefect_factorwatch.cli.options import Place
from prefect_factorwatch.cli.output import complain, print_json, say, warn
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.core.outcome import Outcome

_ARRIVALS = {
    None: "Every vintage was already stored",
    "new": "Stored vintage {}",
    "revised": "Stored a new revision of vintage {}",
    "restored": "Went back to an earlier revision of vintage {}",
    "unchanged": "Vintage {} was already stored",
}
_OWN_RESULTS = ["sample_end", "estimated_r", "estimated_q", "agreement_r", "agreement_q"]
_OWN_RESULTS += ["drift_score", "r_range", "q_range", "r_at_bound", "q_at_bound"]


def show(
    outcomes: Sequence[Outcome],
    place: Place,
    json: bool,
    *,
    in_full: bool = False,
    opening: str | None = None,
) -> None:
    entries: list[dict[str, Any]] = []
    for outcome in outcomes:
        entry = {key: value for key, value in asdict(outcome).items() if key != "misconfigured"}
        entries.append(entry)
        if not outcome.error:
            entry |= _show_one(outcome, place, json, in_full, opening or _what_happened(outcome))
    if json:
        print_json(entries)


def _show_one(
    outcome: Outcome, place: Place, json: bool, in_full: bool, opening: str
) -> dict[str, Any]:
    """Returns the panel's status as JSON, with the results of the outcome's own vintage."""
    from prefect_factorwatch.store import overview
    from prefect_factorwatch.store.estimate_reading import read_estimate

    with place.open().snapshot() as connection:
        points = overview.history_rows(connection, outcome.panel)
        alerts = overview.alert_rows(connection, outcome.panel)
        own = [point for point in points if point["vintage"] == outcome.vintage][-1:] or points[-1:]
        estimate = read_estimate(connection, own[0]["run_id"]) if own else None
        newest = overview.status_rows(connection, outcome.panel)
    if not json:
        if estimate and in_full and outcome.n_estimated and not outcome.held:
            print_estimate(estimate, with_nowcasts=False)
        say(f"{outcome.panel}: {opening} {_standing(points)}")
        display.print_nowcasts(nowcast for row in newest for nowcast in row["nowcasts"])
        display.print_alerts([alert for alert in alerts if alert["id"] in outcome.alerts])
    if estimate is None:
        return {}
    own_results = {key: own[0][key] for key in _OWN_RESULTS}
    own_results["vintage"] = outcome.vintage or own[0]["vintage"]
    return display.status_json(newest[0] | own_results) | {"counts": estimate.counts}


def _what_happened(outcome: Outcome) -> str:
    arrival = _ARRIVALS[outcome.arrival].format(outcome.vintage)
    if outcome.held:
        arrival += ", which is held"
    if outcome.n_estimated:
        return f"{arrival}; made {counted(outcome.n_estimated, 'estimate')}."
    return f"{arrival}; nothing new to estimate."


def _standing(points: Sequence[display.Row]) -> str:
    if not points:
        return "No vintage is in use, so nothing is served."
    newest = points[-1]
    counts, remarks = display.served_counts(newest), display.remarks(newest)
    notes = f" ({remarks})" if remarks else ""
    history = counted(len(points), "estimate")
    return f"Served from vintage {newest['vintage']}, on a history of {history}: {counts}{notes}."


def exit_status(outcomes: Sequence[Outcome]) -> int:
    """Tell what went wrong, at the end where it is seen."""
    for outcome in outcomes:
        for warning in outcome.warnings:
            warn(f"{outcome.panel}: {warning}")
        if outcome.held and not outcome.error and not outcome.alerts:  # an alert has said it
            which = shlex.join([outcome.panel, outcome.vintage or ""])
            warn(
                f"{outcome.panel}: vintage {outcome.vintage} is held. {outcome.held} Decide with "
                f"`factorwatch accept {which}` or `factorwatch withdraw {which}`."
            )
    failed = [outcome for outcome in outcomes if outcome.error]
    for outcome in failed:
        complain(f"{outcome.panel}: {outcome.error}")
    return 0 if not failed else 2 if all(outcome.misconfigured for outcome in failed) else 1
