"""Going on past a failure, so that all of them are listed at the end."""

import re
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import TypeVar

from prefect_factorwatch.core.errors import (
    ConfigError,
    FactorwatchError,
    PanelError,
    SourceError,
    SourceUnavailableError,
)
from prefect_factorwatch.core.findings import counted, name_some

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each of these has used up its retries. After so many in a row, the service is taken to be down.
_MOST_OUTAGES_IN_A_ROW = 3
# The summary has to fit into a chat message, of which Discord allows 2,000 characters.
_LONGEST_SUMMARY = 1200
_PATH_OF_ADDRESS = re.compile(r"(https?://[^/\s]+)\S*")


class RefusedError(SourceError):
    """The service refuses this client or its key, so nothing more is asked of it."""


class SlowError(SourceUnavailableError):
    """The service took the request, and did not answer in time."""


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
    lines = _grouped([line for error in failures for line in str(error).splitlines()])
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


def _grouped(lines: list[str]) -> list[str]:
    """Lines of the form "subject: what happened", with like failures on one host told once."""
    alike: dict[str, dict[str, str]] = {}
    for line in lines:
        subject, _, what = line.partition(": ")
        alike.setdefault(_PATH_OF_ADDRESS.sub(r"\1", what) or line, {})[subject] = line
    grouped = [
        f"{name_some(members)}: {what}" if len(members) > 1 else next(iter(members.values()))
        for what, members in alike.items()
    ]
    n_shown = max(1, sum(size <= _LONGEST_SUMMARY for size in accumulate(map(len, grouped))))
    rest = [line.partition(": ")[0] for line in grouped[n_shown:]]
    return grouped[:n_shown] + ([f"Also failed: {name_some(rest)}."] if rest else [])
