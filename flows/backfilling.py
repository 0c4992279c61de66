"""The flow that builds a panel's history."""

from pathlib import Path
from typing import Any

from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner
from pydantic import SecretStr

from prefect_factorwatch.core import progress
from prefect_factorwatch.core.errors import PanelError, SourceError, SourceUnavailableError
from prefect_factorwatch.core.labels import check_label
from prefect_factorwatch.core.outcome import Outcome
from prefect_factorwatch.flows.base import Course, factorwatch_flow, raise_failures
from prefect_factorwatch.pipeline.admission import Admitted
from prefect_factorwatch.pipeline.job import plan_jobs
from prefect_factorwatch.sources import PublishedVintage
from prefect_factorwatch.store.estimate_writing import RunKey
from prefect_factorwatch.tasks import steps
from prefect_factorwatch.tasks.summary import summarise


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
    outcome, estimates = course.outcome, _Estimates(course)
    with course.guarded():
        course.begin("ingest", "looking for vintages")
        to_do, has_archive = steps.list_vintages(job, since)
        for vintage in progress.track(to_do, f"{outcome.panel}: vintages"):
            if admitted := _ingest_or_pass_over(course, vintage):
                estimates.start_vintage(admitted)
        if not has_archive:
            estimates.start_vintage(steps.ingest(job))

        course.begin("estimate", "estimating")
        estimates.finish()
        history_id = steps.built_history(job, outcome.warnings)
        if not has_archive:
            cuts = steps.cuts_to_do(job, history_id, since)
            for key in progress.track(cuts, f"{outcome.panel}: earlier periods"):
                estimates.start(key, key.cut)
            estimates.finish()

        course.begin("review", "reviewing the history")
        outcome.alerts = steps.review(job, history_id)
        summarise(job, outcome)
    raise_failures([outcome])
    return outcome


def _ingest_or_pass_over(course: Course, vintage: PublishedVintage) -> Admitted | None:
    try:
        return steps.ingest_published(course.job, vintage)
    except SourceUnavailableError:
        raise
    except (PanelError, SourceError) as error:
        steps.record_refusal(course.job, error, vintage.label)
        course.outcome.warnings.append(f"Passed over vintage {vintage.label}: {error}")
        return None


class _Estimates:
    """The points under way. Workers estimate them while later vintages are still being stored."""

    def __init__(self, course: Course) -> None:
        self._job, self._outcome = course.job, course.outcome
        self._started: dict[RunKey, tuple[str, PrefectFuture[bool]]] = {}
        context = FlowRunContext.get()
        self._one_at_a_time = context and context.task_runner == ThreadPoolTaskRunner(max_workers=1)

    def start_vintage(self, admitted: Admitted) -> None:
        self._outcome.vintage, self._outcome.arrival = admitted.label, admitted.arrival
        self.start(admitted.key, admitted.label)

    def start(self, key: RunKey, label: str) -> None:
        if key not in self._started:
            future = steps.estimate.submit(self._job, key, backfilled=True)
            self._started[key] = label, future
            if self._one_at_a_time:
                future.wait()

    def finish(self) -> None:
        started, self._started = list(self._started.values()), {}
        for label, future in progress.track(started, f"{self._outcome.panel}: estimates"):
            try:
                self._outcome.n_estimated += future.result()
            except PanelError as error:
                self._outcome.warnings.append(f"Passed over {label}: {error}")
