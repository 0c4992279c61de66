"""Storing a vintage. Whether it is used is for the review to say."""

from dataclasses import dataclass

import sqlalchemy as sa

from prefect_factorwatch.core import labels
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.pipeline.analysis import Analysis
from prefect_factorwatch.pipeline.examining import remember_unfit
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.planning import plan_history
from prefect_factorwatch.pipeline.prepare import validate
from prefect_factorwatch.pipeline.reviewing import write_verdicts
from prefect_factorwatch.sources import request_digest
from prefect_factorwatch.store import arrivals, panels, tables, vintages


@dataclass(frozen=True)
class Admitted:
    """A stored vintage, how it arrived, and what no estimate will report."""

    vintage_id: int
    label: str
    arrival: arrivals.Arrival
    warnings: tuple[str, ...]


def admit(
    job: Job,
    raw: RawPanel,
    *,
    fingerprint: str | None = None,
    choose_again: bool = False,
    archived: bool = False,
) -> Admitted:
    """Validate a vintage and store it, in one transaction.

    An `archived` vintage, unlike the newest data, is no sign that the source is sound again.
    """
    raw = validate(raw)
    request = request_digest(job.panel)
    marks: dict[str, object] = {"request_hash": request}
    marks |= {"fingerprint": fingerprint} if fingerprint else {}
    marks |= {"choose_again": True} if choose_again else {}
    with job.database.writing() as connection:
        panel_id = panels.add_panel(connection, job.panel.name)
        _check_frequency(connection, panel_id, job.panel.name, raw)
        vintage, arrival = arrivals.store_vintage(connection, panel_id, raw, labels.today())
        if vintage.request_hash not in (None, request):
            # Other settings gave the same content, so they explain no loss, past or to come.
            stored = vintages.all_vintages(connection, panel_id)
            alike = [each.id for each in stored if each.request_hash == vintage.request_hash]
            vintages.mark(connection, alike, request_hash=request)
        vintages.mark(connection, [vintage.id], **marks)
        settings = panels.get_panel(connection, panel_id).settings or job.stored_settings()
        panels.update_panel(connection, panel_id, checked_at=tables.now(), settings=settings)
        incidents.end_refusals(connection, panel_id, vintage, archived=archived)
        told = {finding.message for finding in vintages.read_findings(connection, vintage.id)}
    # A download that changed nothing may still bring news, such as that its table has stopped.
    warnings = (each.message for each in raw.findings if each.warning and each.message not in told)
    return Admitted(vintage.id, vintage.label, arrival, tuple(warnings))


def _check_frequency(connection: sa.Connection, panel_id: int, name: str, raw: RawPanel) -> None:
    stored = vintages.used_vintages(connection, panel_id)
    if stored and stored[0].frequency != raw.frequency:
        raise PanelError(
            f"these data are {raw.frequency}, but {name} is stored as {stored[0].frequency}; "
            "give the panel another name, or set its frequency"
        )


def vouch_for(job: Job, admitted: Admitted) -> None:
    """Screen a vintage that no review follows, so that `read_panel` gives it if it is sound."""
    plan = plan_history(job)
    verdict = next(each for each in plan.verdicts if each.vintage.id == admitted.vintage_id)
    if verdict.state != "used":
        why = verdict.reason or "It was withdrawn."
        raise PanelError(f"vintage {admitted.label} of {job.panel.name} is not to be used. {why}")
    with job.database.snapshot() as connection:
        raw = vintages.read_vintage(connection, verdict.vintage)
    choices = plan.examined.choices(verdict.vintage)
    try:
        Analysis(plan.history.settings, choices).prepare(raw, job.panel.max_absent)
    except PanelError as error:
        remember_unfit(job.database, plan.history, plan.examined.key(verdict.vintage), error)
        raise
    with job.database.writing() as connection:
        write_verdicts(connection, plan.verdicts)
