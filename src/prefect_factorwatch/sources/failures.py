"""Going on past a failure, so that all of them are listed at the end."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from prefect_factorwatch.core.errors import (
    ConfigError,
    FactorwatchError,
    PanelError,
    SourceError,
    SourceUnavailableError,
)
from prefect_factorwatch.core.findings import counted

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each of these has used up its retries. After so many in a row, the service is taken to be down.
_MOST_OUTAGES_IN_A_ROW = 3


class RefusedError(SourceError):
    """The service refuses this client or its key, so nothing more is asked of it."""


def gather(items: Sequence[Item], get: Callable[[Item], Result]) -> list[Result]:
    """The result for each item, or else one error that lists every failure."""
    results, failures = list[Result](), list[FactorwatchError]()
    outages = 0
    for item in items:
        try:
            results.append(get(item))
            outages = 0
        except FactorwatchError as error:
            failures.append(error)
            outages += isinstance(error, SourceUnavailableError)
            if isinstance(error, RefusedError) or outages == _MOST_OUTAGES_IN_A_ROW:
                break
    if failures:
        raise _summary(failures, len(items) - len(results) - len(failures))
    return results


def _summary(failures: list[FactorwatchError], n_skipped: int) -> FactorwatchError:
    if len(failures) == 1:
        return failures[0]
    lines = list(dict.fromkeys(map(str, failures)))
    if n_skipped:
        lines.append(f"Stopped there, with {counted(n_skipped, 'request')} to go.")
    # Another attempt is worth making only if every failure may pass.
    lasting = [error for error in failures if not isinstance(error, SourceUnavailableError)]
    if not lasting:
        return SourceUnavailableError("\n".join(lines))
    if refused := [error for error in lasting if isinstance(error, PanelError)]:
        summary = PanelError("\n".join(lines))
        summary.received = refused[0].received
        return summary
    kind = ConfigError if any(isinstance(error, ConfigError) for error in lasting) else SourceError
    return kind("\n".join(lines))
