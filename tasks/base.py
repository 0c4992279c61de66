"""What all tasks share: no cache, and retries of the faults that may pass."""

from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, TypeVar

from prefect import Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun

from prefect_factorwatch.core.errors import SourceUnavailableError, StoreUnavailableError
from prefect_factorwatch.core.findings import Finding

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

RETRY_DELAYS_SECONDS = [2.0, 8.0, 20.0]


def _may_pass(_task: Task[..., Any], run: TaskRun, state: State[Any]) -> bool:
    # The HTTP client has retried each request already, so a source gets one more round only.
    if isinstance(state.data, SourceUnavailableError):
        return run.run_count < 2
    return isinstance(state.data, StoreUnavailableError)


def step(function: Callable[_Arguments, _Result]) -> Task[_Arguments, _Result]:
    """Make a task. The database says what is done already, so Prefect's cache is not used."""
    return Task(
        function,
        name=function.__name__.strip("_").replace("_", "-"),
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=RETRY_DELAYS_SECONDS,
        retry_condition_fn=_may_pass,
    )


def log_findings(findings: Iterable[Finding]) -> None:
    logger = get_run_logger()
    for finding in findings:
        (logger.warning if finding.warning else logger.info)("%s", finding.message)
