"""The commands by which a user decides about a stored vintage."""

from typing import Literal

from prefect_factorwatch.cli import launching, outcomes
from prefect_factorwatch.cli.options import Json, Place, Verbose, Workers
from prefect_factorwatch.core.labels import check_label


def accept(
    panel: str,
    vintage: str,
    /,
    *,
    json: Json = False,
    verbose: Verbose = False,
    place: Place = Place(),
) -> int:
    """Let a held or withdrawn vintage into the history.

    Parameters
    ----------
    panel
        The name of a stored panel.
    vintage
        Its label, such as 2024-08.
    """
    return _decide(panel, vintage, "accepted", json, verbose, place)


def withdraw(
    panel: str,
    vintage: str,
    /,
    *,
    json: Json = False,
    verbose: Verbose = False,
    place: Place = Place(),
) -> int:
    """Take a vintage out of the history. It stays stored, and is not loaded again.

    Parameters
    ----------
    panel
        The name of a stored panel.
    vintage
        Its label, such as 2024-08.
    """
    return _decide(panel, vintage, "withdrawn", json, verbose, place)


def _decide(
    panel: str,
    vintage: str,
    decision: Literal["accepted", "withdrawn"],
    json: bool,
    verbose: bool,
    place: Place,
) -> int:
    from prefect_factorwatch.pipeline.decisions import stored_job

    name, label = place.stored_name(panel), check_label(vintage)
    job = stored_job(name, label, place.config, place.database)
    own = {"vintage": label, "decision": decision}
    found = launching.start_flow("decide", job, name, place, Workers(verbose=verbose), own)
    outcomes.show(found, place, json, opening=f"Vintage {label} is {decision}.")
    return outcomes.exit_status(found)
