"""The flow that builds a panel's history."""

from pathlib import Path
from typing import Any

from pydantic import SecretStr

from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.core.labels import check_label
from prefect_factorwatch.core.outcome import Outcome
from prefect_factorwatch.flows.base import factorwatch_flow
from prefect_factorwatch.flows.course import Course, raise_failures
from prefect_factorwatch.pipeline.backfilling import require_vintage
from prefect_factorwatch.pipeline.job import plan_jobs
from prefect_factorwatch.tasks import steps


@factorwatch_flow
def backfill(
    panel: str | Path,
    *,
    since: str | None = None,
    methods: list[str] | None = None,
    name: str | None = None,
    settings: dict[str, Any] | None = None,
    config: str | Path | None = None,
    database: SecretStr | str | Path | None = None,
) -> Outcome:
    """Build a panel's history: in real time where it has vintages, else in pseudo real time.

    What is stored already is skipped, and a bad vintage is passed over. Of the alerts found,
    those that are still open are sent. The other parameters are those of `monitor`.

    Parameters
    ----------
    since
        The first vintage, or in pseudo real time the first period at which the data is cut. By
        default every vintage, or the last 60 periods.
    methods
        The methods to run, beside ``recommended_r``; by default the panel's.
    """
    overrides = (settings or {}) | ({"methods": methods} if methods else {})
    (job,) = plan_jobs([panel], config, database, name, overrides)
    since = since and check_label(since)
    course = Course(job)
    outcome = course.outcome
    with course.guarded():
        course.begin("ingest", "looking for vintages")
        if (published := steps.list_vintages(job, since)) is None:
            course.note_arrival(steps.ingest(job))
            course.estimate(backfilling=True)
            steps.reach_back(job, since)
        else:
            course.ingest_archived(published)
            require_vintage(job, outcome.warnings)
        loaded = {each.label for each in published or ()} | {outcome.vintage}
        verdicts = course.update(backfilling=True).verdicts
        held = {each.vintage.label: each.reason for each in verdicts if each.state == "held"}
        outcome.held = held.get(outcome.vintage or "")
        if labels := [label for label in held if label in loaded]:
            outcome.warnings.append(
                f"Held {counted(len(labels), 'vintage')} as broken: {name_some(labels, 12)}. "
                "`factorwatch alerts` tells why."
            )
    raise_failures([outcome])
    return outcome
