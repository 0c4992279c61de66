"""The flow that keeps panels up to date."""

from pathlib import Path
from typing import Any

from pydantic import SecretStr

from prefect_factorwatch.core import progress
from prefect_factorwatch.core.errors import FactorwatchError, PanelError
from prefect_factorwatch.core.labels import check_label
from prefect_factorwatch.core.outcome import Outcome
from prefect_factorwatch.flows.base import factorwatch_flow
from prefect_factorwatch.flows.course import Course, raise_failures
from prefect_factorwatch.pipeline.job import Job, plan_jobs
from prefect_factorwatch.sources import has_local_archive
from prefect_factorwatch.tasks import steps
from prefect_factorwatch.tasks.base import step


@factorwatch_flow
def monitor(
    panels: list[str | Path] | str | Path | None = None,
    *,
    name: str | None = None,
    vintage: str | None = None,
    settings: dict[str, Any] | None = None,
    choose_again: bool = False,
    config: str | Path | None = None,
    database: SecretStr | str | Path | None = None,
) -> list[Outcome]:
    """Fetch each panel, estimate it if its data changed, review its history and send its alerts.

    Parameters
    ----------
    panels
        Configured or built-in names, or paths of files or folders; by default all configured ones.
    name
        The name under which a single panel is stored.
    vintage
        The vintage to fetch from a source that has them, and otherwise the label to give the data.
    settings
        Settings of the panel, as in factorwatch.toml, that override the configured ones.
    choose_again
        Choose the codes, the seasonal series and the sample's start anew from this data.
    config
        The path of the configuration; by default FACTORWATCH_CONFIG or ./factorwatch.toml.
    database
        A URL or a SQLite file; by default FACTORWATCH_DATABASE or the configured one.

    Raises
    ------
    RunFailedError
        If a panel failed, once the others are done.
    """
    named = [panels] if isinstance(panels, str | Path) else panels
    jobs = plan_jobs(named, config, database, name, settings)
    label = vintage and check_label(vintage)
    futures = [monitor_panel.submit(job, label, choose_again) for job in jobs]
    outcomes = [future.result() for future in futures]
    if jobs[0].config.report:
        progress.tell("Writing the report")
        try:
            steps.write_report(jobs[0])
        except FactorwatchError as error:
            outcomes[-1].warnings.append(f"The report was not written: {error}")
    raise_failures(outcomes)
    return outcomes


@step
def monitor_panel(job: Job, vintage: str | None, choose_again: bool) -> Outcome:
    """One panel's steps. It is a task so that a task runner can spread the panels."""
    course = Course(job)
    with course.guarded(vintage):
        course.begin("ingest", "reading the data")
        if has_local_archive(job.panel):
            course.ingest_archived(steps.list_missed(job, vintage))
        try:
            admitted = steps.ingest(job, vintage, choose_again)
        except PanelError:
            if course.outcome.arrival:  # the vintages before the bad one are not kept waiting
                course.update(checked=False)
                course.begin("ingest", "reading the data")
            raise
        course.note_arrival(admitted)
        course.outcome.warnings += admitted.warnings
        course.note_verdict(course.update(vintage=admitted.label), admitted.vintage_id)
    return course.outcome
