"""Shuffles of the series that follow from their values, for the methods that draw subsets.

A count must not depend on the series' names, order, units or signs, and should not flicker from
one vintage to the next. So each series gets a fingerprint that ignores all four and moves little
when a period is added or a value is revised. A seed turns the fingerprints into places in a queue.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Result = TypeVar("_Result")

_LAGS = 24  # Enough numbers in a fingerprint for two seeds to give unrelated shuffles.


def fingerprints(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Autocovariances of each series' changes (a row for each lag), with a standard error near ½.

    Beyond the first lags they are mostly sampling noise, which says nothing of the loadings. The
    periods' weights fade towards both ends, where a sample grows, rolls and is revised.
    """
    changes = np.diff(values, axis=0)
    time = (np.arange(len(changes)) + 0.5) / len(changes)
    taper = time**0.75 * (1 - time)  # Lopsided, or dummies at mirrored dates would tie.
    changes = np.tanh(changes / np.average(np.abs(changes), axis=0, weights=taper))
    changes *= (taper / np.linalg.norm(taper, 4))[:, None]
    found = np.zeros((_LAGS, values.shape[1]))
    for lag in range(min(_LAGS, len(changes))):
        found[lag] = np.einsum("ti,ti->i", changes[lag:], changes[: len(changes) - lag])
    return found


def shuffles(prints: NDArray[np.float64], seed: int, how_many: int) -> NDArray[np.intp]:
    """Orders of the series, one in each row.

    A series' place is the fractional part of a random combination of its fingerprint. That is
    close to uniform whatever kind of series it is, and owes nothing to the other series.
    """
    combinations = np.random.default_rng(seed).standard_normal((how_many, _LAGS))
    combinations /= np.linalg.norm(combinations, axis=1, keepdims=True)
    return np.argsort(combinations @ prints % 1, axis=1, kind="stable")


def until_majority(
    results: Iterable[_Result], how_many: int, count: Callable[[_Result], int | None]
) -> list[_Result]:
    """The results of the shuffles, up to where over half of all `how_many` give one count.

    That count is the median whatever the others give, so a lazy iterable need not compute them.
    """
    taken: list[_Result] = []
    votes: Counter[int | None] = Counter()
    for result in results:
        taken.append(result)
        vote = count(result)
        votes[vote] += 1
        if vote is not None and 2 * votes[vote] > how_many:
            break
    return taken
