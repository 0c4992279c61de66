"""The flow that builds a panel's history."""

from pathlib import Path
from typing import Any

from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner
from pydantic import SecretStr

from prefect_factorwatch import progress
from prefect_factorwatch.errors import PanelError, SourceError, SourceUnavailableError
from prefect_factorwatch.flows.base import Course, factorwatch_flow, raise_failures
from prefect_factorwatch.outcome import Outcome
from prefect_factorwatch.pipeline.admission import Admitted
from prefect_factorwatch.pipeline.job import plan_jobs
from prefect_factorwatch.sources import PublishedVintage
from prefect_factorwatch.store.runs import RunKey
from prefect_factorwatch.tasks import steps
from prefect_factorwatch.tasks.summary import summarise
from prefect_factorwatch.vintages import check_label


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

    What is stored already is skipped, and a bad vintage is passed over. The alerts found are stored
    and not sent. The other parameters are those of `monitor`.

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
    with course.guarded():
        course.begin("ingest", "looking for vintages")
        estimates = _Estimates(course)
        published = steps.list_vintages(job, since)
        if published is None:
            newest = steps.ingest(job)
            estimates.start(newest.key, newest.label)
        else:
            newest = _ingest_archive(course, published, estimates)
        course.outcome.vintage, course.outcome.arrival = newest.label, newest.arrival
        history_id = newest.key.history_id

        course.begin("estimate", "estimating")
        estimates.finish(steps.list_points(job, history_id, since, pseudo=False))
        if published is None:
            estimates.finish(steps.list_points(job, history_id, since, pseudo=True))
        course.begin("review", "reviewing the history")
        course.outcome.alerts = steps.review(job, history_id)
        summarise(job, course.outcome)
    raise_failures([course.outcome])
    return course.outcome


class _Estimates:
    """The points under way. Workers estimate them while later vintages are still being stored."""

    def __init__(self, course: Course) -> None:
        self._course = course
        self._started: dict[RunKey, tuple[str, PrefectFuture[bool]]] = {}
        context = FlowRunContext.get()
        self._one_at_a_time = context and context.task_runner == ThreadPoolTaskRunner(max_workers=1)

    def start(self, key: RunKey, label: str) -> None:
        if key not in self._started:
            future = steps.estimate.submit(self._course.job, key, backfilled=True)
            self._started[key] = label, future
            if self._one_at_a_time:
                future.wait()

    def finish(self, more: dict[RunKey, str]) -> None:
        """Start these too, and wait for all."""
        activity = f"{self._course.outcome.panel}: estimating"
        for key in progress.track(list(more), activity):
            self.start(key, more[key])
        for label, future in progress.track(list(self._started.values()), activity):
            try:
                self._course.outcome.n_estimated += future.result()
            except PanelError as error:
                self._course.outcome.warnings.append(f"Passed over {label}: {error}")
        self._started.clear()


def _ingest_archive(
    course: Course, published: list[PublishedVintage], estimates: _Estimates
) -> Admitted:
    """Store the vintages, oldest first, and start their estimates. Returns the last fit one."""
    job, newest = course.job, None
    for each in progress.track(published, f"{job.panel.name}: vintages"):
        try:
            newest = steps.ingest_published(job, each)
        except SourceUnavailableError:
            raise
        except (PanelError, SourceError) as error:
            steps.record_refusal(job, error, each.label)
            course.outcome.warnings.append(f"Passed over vintage {each.label}: {error}")
        else:
            estimates.start(newest.key, newest.label)
    return newest or steps.resume(job, course.outcome.warnings)
