"""The health check, for people and for monitors."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC
from typing import TYPE_CHECKING, get_args

from prefect_factorwatch.cli.options import Json, Place
from prefect_factorwatch.cli.output import print_json, say
from prefect_factorwatch.core.errors import ConfigError, StoreError
from prefect_factorwatch.core.findings import counted

if TYPE_CHECKING:
    from prefect_factorwatch.queries.health import Health


def check(
    panel: str | None = None,
    /,
    *,
    json: Json = False,
    prometheus: bool = False,
    place: Place = Place(),
) -> int:
    """Exit with 0 if all is well and 1 if not, with a line for each trouble. It changes nothing.

    Parameters
    ----------
    panel
        One panel. By default all that are stored or configured.
    prometheus
        Print metrics in Prometheus's text format.
    """
    if json and prometheus:
        raise ConfigError("give --json or --prometheus, not both")
    health = _health(panel, place)
    if json:
        print_json({"ok": not health.troubles, "troubles": list(map(asdict, health.troubles))})
    elif prometheus:
        print("\n".join(_metrics(health)))
    elif health.troubles:
        for each in health.troubles:
            say(": ".join(filter(None, [each.panel, each.kind, " ".join(each.message.split())])))
    else:
        say(f"All is well with {counted(len(health.checked_at), 'panel')}.")
    return 1 if health.troubles else 0


def _health(panel: str | None, place: Place) -> "Health":
    """What is an error to other commands is a trouble here, so that a monitor gets its answer."""
    from prefect_factorwatch.queries.health import Health, Trouble, check_health

    try:
        with suppress(StoreError):
            panel = panel and place.stored_name(panel)
        return check_health(place.open(), place.load_config(), panel)
    except ConfigError as error:
        return Health([Trouble(None, "configuration", str(error))])
    except StoreError as error:
        return Health([Trouble(None, "database", str(error))])


def _metrics(health: "Health") -> Iterator[str]:
    from prefect_factorwatch.queries.health import PanelTrouble

    found = [(each.panel, each.kind) for each in health.troubles]
    possible: list[tuple[str | None, str]] = [(None, "configuration"), (None, "database")]
    possible += [(panel, kind) for panel in health.checked_at for kind in get_args(PanelTrouble)]

    yield from _gauge("ok", "1 if all is well, and 0 if not.")
    yield f"factorwatch_ok {int(not found)}"
    yield from _gauge("trouble", "1 if there is a trouble of this kind, and 0 if not.")
    for panel, kind in possible:
        yield f'factorwatch_trouble{{{_label(panel)},kind="{kind}"}} {int((panel, kind) in found)}'
    yield from _gauge("checked_timestamp_seconds", "When the panel's source last answered.")
    for panel, moment in health.checked_at.items():
        if moment is not None:
            seconds = moment.replace(tzinfo=UTC).timestamp()
            yield f"factorwatch_checked_timestamp_seconds{{{_label(panel)}}} {seconds:.0f}"


def _gauge(name: str, meaning: str) -> list[str]:
    return [f"# HELP factorwatch_{name} {meaning}", f"# TYPE factorwatch_{name} gauge"]


def _label(panel: str | None) -> str:
    escaped = (panel or "").replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n")
    return f'panel="{escaped}"'
