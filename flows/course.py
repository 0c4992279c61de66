"""One panel's way through a flow: to an up-to-date history, or to a failure that is told."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from prefect import get_run_logger
from prefect.context import FlowRunContext

from prefect_factorwatch.core import progress
from prefect_factorwatch.core.errors import (
    ConfigError,
    FactorwatchError,
    PanelError,
    RunFailedError,
    SourceError,
    SourceUnavailableError,
    StoreError,
)
from prefect_factorwatch.core.outcome import Outcome
from prefect_factorwatch.flows.base import one_at_a_time
from prefect_factorwatch.monitoring.screening import UNFIT
from prefect_factorwatch.pipeline.admission import Admitted
from prefect_factorwatch.pipeline.estimating import Order
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.reviewing import Reviewed
from prefect_factorwatch.sources import PublishedVintage
from prefect_factorwatch.tasks import steps
from prefect_factorwatch.tasks.delivery import deliver
from prefect_factorwatch.tasks.summary import summarise


class Course:
    """One panel's way through a flow. It knows the step, so that a failure can name it."""

    def __init__(self, job: Job) -> None:
        self.job, self.outcome, self._step = job, Outcome(job.panel.name), "ingest"

    def begin(self, step: str, activity: str) -> None:
        self._step = step
        progress.tell(f"{self.outcome.panel}: {activity}")

    def note_arrival(self, admitted: Admitted) -> None:
        self.outcome.vintage, self.outcome.arrival = admitted.label, admitted.arrival

    def ingest_archived(self, published: Sequence[PublishedVintage]) -> None:
        """Store these vintages. One that cannot be read is passed over, with an alert."""
        for vintage in progress.track(published, f"{self.outcome.panel}: vintages"):
            try:
                self.note_arrival(steps.ingest_published(self.job, vintage))
            except SourceUnavailableError:
                raise
            except (PanelError, SourceError) as error:
                steps.record_refusal(self.job, error, vintage.label)
                self.outcome.warnings.append(f"Passed over vintage {vintage.label}: {error}")

    def estimate(self, *, backfilling: bool = False, vintage: str | None = None) -> None:
        """Make the estimates that the history lacks. A backfill spreads them over its workers."""
        self.begin("estimate", "comparing the vintages")
        while orders := steps.orders_to_do(self.job, everything=backfilling, vintage=vintage):
            results = [self._start(order, spread=backfilling) for order in orders]
            for result in progress.track(results, f"{self.outcome.panel}: estimates"):
                self.outcome.n_estimated += result()

    def _start(self, order: Order, *, spread: bool) -> Callable[[], bool]:
        context = FlowRunContext.get()
        if spread and context and context.task_runner != one_at_a_time():
            return steps.estimate.submit(self.job, order).result
        return partial(steps.estimate, self.job, order)

    def update(
        self, *, backfilling: bool = False, vintage: str | None = None, checked: bool = True
    ) -> Reviewed:
        """Bring the history, its alerts and its events up to date with what is stored."""
        reviewed = None
        while reviewed is None:
            self.estimate(backfilling=backfilling, vintage=vintage)
            self.begin("review", "reviewing the history")
            reviewed = steps.review(self.job, vintage=vintage, quiet=backfilling, checked=checked)
        self.outcome.alerts += reviewed.alerts
        self.outcome.warnings += reviewed.warnings
        summarise(self.job, self.outcome)
        return reviewed

    def note_verdict(self, reviewed: Reviewed, vintage_id: int) -> None:
        """Say if a vintage is not used. One that cannot be estimated fails the panel."""
        verdict = next(each for each in reviewed.verdicts if each.vintage.id == vintage_id)
        label = verdict.vintage.label
        if verdict.state == "held":
            self.outcome.held = verdict.reason
            if verdict.has(UNFIT):
                self.outcome.error = f"vintage {label} is stored, and held. {verdict.reason}"
        elif verdict.state == "withdrawn" and self.outcome.arrival:
            self.outcome.warnings.append(
                f"These data were withdrawn as vintage {label}, and stay so."
            )

    @contextmanager
    def guarded(self, vintage: str | None = None) -> Iterator[None]:
        """Turn a failure into an alert and an outcome, and then send what waits in the outbox."""
        try:
            yield
        except FactorwatchError as error:
            self._fail(error, vintage)
        except Exception as error:
            if not isinstance(error.__cause__, Exception | None):
                raise error.__cause__ from None  # Ctrl-C, which pydantic wraps if it strikes there
            # The text of a foreign error may hold anything, so its class alone is passed on.
            cause = f"an unexpected {type(error).__name__}; run it again with --verbose for details"
            self._fail(FactorwatchError(cause), vintage)
        else:
            self._deliver()

    def _fail(self, error: FactorwatchError, vintage: str | None) -> None:
        self.outcome.error = str(error)
        self.outcome.misconfigured = isinstance(error, ConfigError)
        get_run_logger().error("%s: %s", self.outcome.panel, error)
        record = steps.record_failure
        if isinstance(error, StoreError):  # it has had its retries
            record = record.with_options(retries=0)
        with suppress(StoreError):
            record(self.job, self._step, error, vintage)
            self._deliver()

    def _deliver(self) -> None:
        try:
            self.outcome.warnings += deliver(self.job)
        except StoreError as error:
            self.outcome.warnings.append(f"Nothing was sent, and the next run tries again: {error}")


def raise_failures(outcomes: Sequence[Outcome]) -> None:
    """Fail the flow run if a panel failed."""
    if failed := [f"{each.panel}: {each.error}" for each in outcomes if each.error]:
        error = RunFailedError("\n".join(failed))
        error.outcomes = outcomes
        raise error
