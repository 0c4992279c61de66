"""The flow behind `accept` and `withdraw`."""

from pathlib import Path

from pydantic import SecretStr

from prefect_factorwatch.core.outcome import Outcome
from prefect_factorwatch.flows.base import factorwatch_flow
from prefect_factorwatch.flows.course import Course, raise_failures
from prefect_factorwatch.pipeline.decisions import Decision, stored_job
from prefect_factorwatch.tasks import steps


@factorwatch_flow
def decide(
    panel: str,
    *,
    vintage: str,
    decision: Decision,
    config: str | Path | None = None,
    database: SecretStr | str | Path | None = None,
) -> Outcome:
    """Accept or withdraw a stored vintage, bring the history up to date, and tell what moved."""
    course = Course(stored_job(panel, vintage, config, database))
    course.outcome.vintage = vintage
    with course.guarded():
        course.begin("decide", f"marking vintage {vintage}")
        vintage_id = steps.decide(course.job, vintage, decision)
        course.note_verdict(course.update(checked=False), vintage_id)
    raise_failures([course.outcome])
    return course.outcome
