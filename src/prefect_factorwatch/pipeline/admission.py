"""Admitting a vintage: it is stored only once it is known to be fit for estimation."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.pipeline.analysis import check_fit
from prefect_factorwatch.pipeline.history import find_history, open_history
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.prepare import validate
from prefect_factorwatch.store import histories, panels, vintages
from prefect_factorwatch.store.estimate_writing import RunKey


@dataclass(frozen=True)
class Admitted:
    """A stored vintage, how it arrived, the run that it calls for, and what no run will report."""

    label: str
    arrival: vintages.Arrival
    key: RunKey
    warnings: tuple[str, ...]


def admit(
    job: Job,
    raw: RawPanel,
    *,
    fingerprint: str | None = None,
    choose_again: bool = False,
    archived: bool = False,
) -> Admitted:
    """Validate a vintage, and store it with the choices made from it in one transaction.

    An `archived` vintage, unlike the newest data, is no sign that the source is sound again.
    """
    raw = validate(raw)
    with job.database.snapshot() as connection:
        _check_frequency(connection, job.panel.name, raw)
        history = None if choose_again else find_history(connection, job.panel)
    choices = check_fit(raw, job.panel, history.analysis.choices if history else None)

    with job.database.writing() as connection:
        panel_id = panels.add_panel(connection, job.panel.name)
        vintage, arrival = vintages.store_vintage(
            connection, panel_id, raw, date.today(), fingerprint
        )
        history_id = open_history(connection, job.panel, choices, anew=choose_again)
        panels.mark_checked(connection, panel_id)
        incidents.end_refusals(connection, panel_id, vintage.label, labelled_only=archived)
        warnings = tuple(_warnings(connection, raw, vintage, history_id))
    return Admitted(vintage.label, arrival, RunKey(history_id, vintage.id), warnings)


def _check_frequency(connection: sa.Connection, name: str, raw: RawPanel) -> None:
    stored = vintages.current_vintages(connection, panels.find_panel(connection, name))
    if stored and stored[0].frequency != raw.frequency:
        raise PanelError(
            f"these data are {raw.frequency}, but {name} is stored as {stored[0].frequency}; "
            "give the panel another name, or set its frequency"
        )


def _warnings(
    connection: sa.Connection, raw: RawPanel, vintage: vintages.Vintage, history_id: int
) -> Iterator[str]:
    # A download that changed nothing may still bring news, such as that its table has stopped.
    told = {finding.message for finding in vintages.read_findings(connection, vintage.id)}
    yield from (each.message for each in raw.findings if each.warning and each.message not in told)
    if histories.shown_history(connection, vintage.panel_id) not in (None, history_id):
        yield (
            "The settings differ from the last run's, so `status`, `latest` and the events now "
            "follow another history. The earlier one is kept; `backfill` gives this one a past."
        )
