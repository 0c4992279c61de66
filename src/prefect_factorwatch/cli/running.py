"""The commands that start flows."""

import tempfile
from pathlib import Path

from prefect_factorwatch.cli import display, launching, outcomes
from prefect_factorwatch.cli.display_estimate import print_factors
from prefect_factorwatch.cli.options import Json, Name, Overrides, Place, Reading, Verbose, Workers
from prefect_factorwatch.cli.output import heading, print_json, say
from prefect_factorwatch.config import database_url
from prefect_factorwatch.core.labels import check_label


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
        Configured or built-in names (fred-md, fred-qd, us-gdp, euro-area, euro-area-quarterly,
        euro-area-gdp), files or folders. By default every configured panel.
    vintage
        The vintage to fetch, or the label to give a file, such as 2024-08.
    choose_again
        Choose the codes, the seasonal series and the sample's start anew.
    """
    shared = {"name": name, "settings": overrides.settings(reading)}
    own = {"vintage": vintage and check_label(vintage), "choose_again": choose_again}
    found = launching.run_flow("monitor", list(panels), place, workers, shared, own)
    outcomes.show(found, place, json, in_full=len(found) == 1)
    return outcomes.exit_status(found)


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
    found = launching.run_flow("backfill", panel, place, workers, shared, own)
    outcomes.show(found, place, json)
    return outcomes.exit_status(found)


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
    from prefect_factorwatch.queries.latest import newest_estimate
    from prefect_factorwatch.store import overview

    url = database_url(place.load_config(), place.database).get_secret_value()
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as elsewhere:
        # An empty configuration keeps the simulated alerts from the user's channels.
        (config := Path(elsewhere, "factorwatch.toml")).touch()
        shared = {"name": "demo", "settings": write_demo_files(Path(folder))}
        alone = Place(database=url, config=config)
        found = launching.run_flow("backfill", folder, alone, workers, shared, {})
    if found[0].error:
        return outcomes.exit_status(found)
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
    print_factors(newest_estimate(database, points[-1]))
    say()
    display.print_nowcasts(points[-1]["nowcasts"])
    say(f"\nIt is stored in {database}. Try `factorwatch explain demo` or `factorwatch report`.")
    return 0
