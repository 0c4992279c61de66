"""Admitting a vintage: it is stored only once it is known to be fit for estimation."""

from dataclasses import dataclass, replace
from datetime import date

from prefect_factorwatch.choices import Choices
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.pipeline.analysis import AnalysisSettings, check_fit
from prefect_factorwatch.pipeline.history import open_history
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.prepare import validate
from prefect_factorwatch.raw_panel import RawPanel
from prefect_factorwatch.store import panels, vintages
from prefect_factorwatch.store.runs import RunKey


@dataclass(frozen=True)
class Admitted:
    """A stored vintage, how it arrived, and the run that it calls for.

    `warnings` are those of a download that changed nothing, which no run would otherwise show.
    """

    label: str
    arrival: vintages.Arrival
    key: RunKey
    warnings: tuple[str, ...] = ()


def admit(
    job: Job, raw: RawPanel, *, fingerprint: str | None = None, choose_again: bool = False
) -> Admitted:
    """Validate a vintage, and store it with the choices made from it in one transaction."""
    raw = validate(raw)
    with job.database.reading() as connection:
        known = panels.find_panel(connection, job.panel.name)
        generation, earlier = panels.read_choices(connection, known, raw.frequency)
    choices = check_fit(raw, job.panel, None if choose_again else earlier)
    if earlier is None or (choose_again and choices != earlier):
        generation += 1

    with job.database.writing() as connection:
        panel_id = panels.add_panel(connection, job.panel.name)
        _, stored = panels.read_choices(connection, panel_id, raw.frequency, generation)
        if choices != stored:
            merged = choices if stored is None else _completed(stored, choices)
            panels.write_choices(connection, panel_id, raw.frequency, generation, merged)
        vintage, arrival = vintages.store_vintage(
            connection, panel_id, raw, date.today(), fingerprint
        )
        panels.mark_checked(connection, panel_id)
        incidents.end_refusals(connection, panel_id, vintage.label)
        settings = AnalysisSettings.of(job.panel)
        history_id = open_history(connection, panel_id, settings, raw.frequency, generation)
        told = {finding.message for finding in vintages.read_findings(connection, vintage.id)}
    untold = [each.message for each in raw.findings if each.warning and each.message not in told]
    return Admitted(vintage.label, arrival, RunKey(history_id, vintage.id), tuple(untold))


def newest_stored(job: Job) -> Admitted | None:
    """The newest stored vintage, admitted again under the job's settings."""
    with job.database.reading() as connection:
        stored = vintages.current_vintages(
            connection, panels.find_panel(connection, job.panel.name)
        )
        raw = vintages.read_vintage(connection, stored[-1]) if stored else None
    return None if raw is None else admit(job, raw)


def _completed(stored: Choices, own: Choices) -> Choices:
    """What is stored stands, even if another process stored it a moment ago."""
    return replace(
        stored,
        start=stored.start or own.start,
        taken_as_given=own.taken_as_given
        if stored.taken_as_given is None
        else stored.taken_as_given,
        codes={**own.codes, **stored.codes},
        seasonal={**own.seasonal, **stored.seasonal},
    )
