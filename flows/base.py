"""What both flows share: a database URL that stays secret, and one way to fail."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, ParamSpec, TypeVar

from prefect import Flow, get_run_logger
from prefect.task_runners import ThreadPoolTaskRunner

from prefect_factorwatch.core import progress
from prefect_factorwatch.core.errors import (
    ConfigError,
    FactorwatchError,
    RunFailedError,
    StoreError,
)
from prefect_factorwatch.core.outcome import Outcome
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.tasks import steps
from prefect_factorwatch.tasks.delivery import deliver

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_MASK = "**********"


class _DiscreetFlow(Flow[_Arguments, _Result]):
    """Prefect stores a run's parameters as they were given, and a URL may hold a password."""

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        hidden: dict[str, Any] = {"database": _MASK} if parameters.get("database") else {}
        if "sources" in (settings := parameters.get("settings") or {}):
            hidden["settings"] = settings | {"sources": _MASK}
        return super().serialize_parameters(parameters | hidden)

    def with_options(self, **options: Any) -> Flow[_Arguments, _Result]:
        changed = super().with_options(**options)
        changed.__class__ = _DiscreetFlow  # Prefect makes a plain Flow
        return changed


def factorwatch_flow(function: Callable[_Arguments, _Result]) -> Flow[_Arguments, _Result]:
    """Make a flow that does one thing at a time, unless it is given another task runner."""
    runner: Any = ThreadPoolTaskRunner(max_workers=1)
    return _DiscreetFlow(function, name=f"factorwatch-{function.__name__}", task_runner=runner)


class Course:
    """One panel's way through a flow. It knows the step, so that a failure can name it."""

    def __init__(self, job: Job) -> None:
        self.job, self.outcome, self._step = job, Outcome(job.panel.name), "ingest"

    def begin(self, step: str, activity: str) -> None:
        self._step = step
        progress.tell(f"{self.outcome.panel}: {activity}")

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
