"""The commands that read the stored results."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated

from cyclopts import Parameter

from prefect_factorwatch.cli import display
from prefect_factorwatch.cli.options import Json, Place
from prefect_factorwatch.cli.output import complain, print_json, say
from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import counted, name_some


def status(panel: str | None = None, /, *, json: Json = False, place: Place = Place()) -> None:
    """Show the served r and q of each panel, its nowcasts, and what needs attention.

    Parameters
    ----------
    panel
        One panel. By default all.
    """
    from prefect_factorwatch.store import overview

    name, database = panel and place.stored_name(panel), place.open()
    with database.snapshot() as connection:
        rows, raised = overview.status_rows(connection, name), overview.alert_rows(connection, name)
        aside, waiting = (
            overview.set_aside_rows(connection, name),
            overview.waiting_rows(connection, name),
        )
    n_waiting = Counter(message["panel"] for message in waiting)
    n_open = Counter(alert["panel"] for alert in raised if alert["state"] == "open")
    if json:
        print_json(
            [
                display.status_json(row)
                | {"open_alerts": n_open[row["panel"]], "undelivered": n_waiting[row["panel"]]}
                | {state: _labels(aside, row["panel"], state) for state in ("held", "withdrawn")}
                for row in rows
            ]
        )
        return
    if rows:
        display.print_status(rows, n_open)
    else:
        say(f"{database} holds no results yet. Try `factorwatch run FILE` or `factorwatch demo`.")
    for failed in sorted(n_open.keys() - {row["panel"] for row in rows}):
        say(f"{failed} has no estimate to serve; `factorwatch alerts` tells why.")
    for row in (row for row in aside if row["blocking"]):
        say(f"{row['panel']}: vintage {row['vintage']} is held. {row['held_because']}", "yellow")
    left_out = [row for row in aside if not row["blocking"]]
    for each in sorted({row["panel"] for row in left_out}):
        for state in ("held", "withdrawn"):
            if labels := _labels(left_out, each, state, "shown_as"):
                say(f"{each}: left out as {state}: {name_some(reversed(labels))}.")
    for each, number in sorted(n_waiting.items()):
        channels = name_some(
            dict.fromkeys(row["channel"] for row in waiting if row["panel"] == each)
        )
        say(f"{each}: {counted(number, 'message')} not yet delivered, to {channels}.", "yellow")


def _labels(
    vintages: Sequence[display.Row], panel: str, state: str, key: str = "vintage"
) -> list[str]:
    own = (row[key] for row in vintages if (row["panel"], row["state"]) == (panel, state))
    return list(dict.fromkeys(own))


def history(panel: str, /, *, json: Json = False, place: Place = Place()) -> None:
    """Show a panel's counts over time.

    Parameters
    ----------
    panel
        The name of a stored panel.
    """
    from prefect_factorwatch.store import overview

    name = place.stored_name(panel)
    with place.open().snapshot() as connection:
        rows = overview.history_rows(connection, name)
    if json:
        print_json([display.history_json(row) for row in rows])
    else:
        display.print_history(rows)


def explain(panel: str, /, *, json: Json = False, place: Place = Place()) -> None:
    """Say where a panel's counts stand, and what last moved them.

    Parameters
    ----------
    panel
        The name of a stored panel.
    """
    name = place.stored_name(panel)
    from prefect_factorwatch.queries.derived import explain_panel

    sentences = explain_panel(place.open(), name)
    if json:
        print_json({"panel": name, "sentences": sentences})
    else:
        say("\n\n".join(sentences))


def alerts(
    panel: str | None = None,
    /,
    *,
    only_open: Annotated[bool, Parameter(name="--open")] = False,
    acknowledge: Annotated[
        list[str] | None, Parameter(alias="--ack", consume_multiple=True)
    ] = None,
    test: bool = False,
    json: Json = False,
    place: Place = Place(),
) -> int:
    """List alerts, acknowledge them, or send a test message.

    Parameters
    ----------
    panel
        One panel. By default all.
    only_open
        List only the alerts that are neither resolved nor acknowledged.
    acknowledge
        The ids of alerts to mark as seen, or `all` for the open ones.
    test
        Send a test message to every configured channel.
    """
    from prefect_factorwatch.store import alerts, overview

    if test:
        return _send_test(place, json)
    name, database = panel and place.stored_name(panel), place.open()
    with (database.writing if acknowledge else database.snapshot)() as connection:
        if acknowledge == ["all"]:
            rows = overview.alert_rows(connection, name)
            acknowledge = [row["id"] for row in rows if row["state"] == "open"]
        alerts.acknowledge(connection, acknowledge or [])
        rows = overview.alert_rows(connection, name)
    rows = [row for row in rows if row["state"] == "open" or not only_open]
    if json:
        print_json([display.alert_json(row) for row in rows])
    elif acknowledge is not None:
        say(f"Acknowledged {counted(len(acknowledge), 'alert')}.")
    else:
        say(f"{counted(len(rows), 'alert')}, {sum(row['state'] == 'open' for row in rows)} open.")
        display.print_alerts(rows)
    return 0


def _send_test(place: Place, json: bool) -> int:
    from prefect_factorwatch.cli.launching import try_channels

    config = place.load_config()
    if not config.notify:
        raise ConfigError("no channel is configured; add a [[notify]] table to factorwatch.toml")
    failures = try_channels(config)
    if json:
        print_json([{"channel": channel, "error": error} for channel, error in failures.items()])
    for channel, error in failures.items():
        if error:
            complain(f"could not send to {channel} ({error}); check its address and that it is up")
        elif not json:
            say(f"Sent a test message to {channel}.")
    return int(any(failures.values()))
