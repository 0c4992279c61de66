"""The commands that look after a database."""

from contextlib import suppress
from typing import Annotated

from cyclopts import Parameter
from pydantic import ValidationError

from prefect_factorwatch.cli.options import Place
from prefect_factorwatch.cli.output import complain, say, warn
from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import counted


def rename(old: str, new: str, /, *, place: Place = Place()) -> None:
    """Give a stored panel another name. It keeps its history and its alerts.

    Parameters
    ----------
    old
        The name of a stored panel.
    new
        A name that no stored panel has.
    """
    from prefect_factorwatch.store.upkeep import rename_panel

    _check_name(new)
    old = place.stored_name(old)
    rename_panel(place.open(), old, new)
    say(f"Renamed {old} to {new}. Its events now come from factorwatch.panel.{new}.")
    _warn_if_configured(old, place, f"rename its table to {new}")


def delete(panel: str, /, *, yes: bool = False, place: Place = Place()) -> int:
    """Delete a stored panel for good, with its vintages, estimates and alerts.

    Parameters
    ----------
    panel
        The name of a stored panel.
    yes
        Do not ask first.
    """
    from prefect_factorwatch.store import panels, vintages
    from prefect_factorwatch.store.upkeep import delete_panel

    name, database = place.stored_name(panel), place.open()
    with database.snapshot() as connection:
        stored = vintages.all_vintages(connection, panels.require_panel(connection, name))
    what = f"{name} and its {counted(len({each.label for each in stored}), 'vintage')}"
    if not yes and not _agrees(f"Delete {what} from {database}? This cannot be undone."):
        complain("nothing was deleted; answer yes, or give --yes")
        return 1
    delete_panel(database, name)
    say(f"Deleted {what}.")
    _warn_if_configured(name, place, "remove its table")
    return 0


def copy(target: Annotated[str, Parameter(name="DATABASE")], /, *, place: Place = Place()) -> None:
    """Copy everything into an empty database. It is safe while runs are going on.

    Parameters
    ----------
    target
        A new SQLite file, or the URL of an empty PostgreSQL database.
    """
    from prefect_factorwatch.store.upkeep import copy_database

    source, destination = place.open(), Place(database=target, config=place.config).open()
    n_rows = copy_database(source, destination)
    say(f"Copied {counted(n_rows, 'row')} from {source} to {destination}.")


def _check_name(name: str) -> None:
    """By the rule of the configuration, in which the name must be able to stand."""
    try:
        PanelConfig.model_validate({"name": name, "sources": [{"path": "unused"}]})
    except ValidationError as error:
        raise ConfigError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def _agrees(question: str) -> bool:
    say(question)
    with suppress(EOFError):
        return input("[y/N] ").strip().lower() in ("y", "yes")
    return False


def _warn_if_configured(name: str, place: Place, remedy: str) -> None:
    config = place.load_config()
    if name in config.panels:
        warn(
            f"{config.path} still has the panel {name}, and a run would store it afresh; {remedy}, "
            "and restart `serve` if it is running."
        )
