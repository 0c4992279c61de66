"""Date several breaks in the covariance of the factors, as Duan, Bai and Han do."""

import math
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np
from scipy import special

from prefect_factorwatch.core.arrays import Floats, Indices

SHORTEST_REGIME = 20  # periods; enough for the covariance of eight factors
_MOST_BREAKS = 8  # more regimes than this are no history that anyone reads
_GRID = 120  # dates tried at first; the cost grows with their square
_REFINEMENTS = 2  # the second moves a break whose neighbour the first has moved
_RIDGE = 1e-9  # keeps the determinant positive where a factor is exactly absent
_LEVEL = 0.01  # of the check of a break, over all the dates at which it could lie
_TAIL = 0.05  # the share of periods that the check shrinks, so that a few wild ones are no regime

_Split = tuple[tuple[int, ...], float]  # the breaks, and their cost


@dataclass(frozen=True)
class Dating:
    """The best places for a number of breaks.

    Attributes
    ----------
    breaks
        The number of periods before each break.
    cost
        U, the sum over the regimes of their length times ln det of the factors' second moments.
    criterion
        The cost plus the penalty for the breaks.
    """

    breaks: tuple[int, ...]
    cost: float
    criterion: float


def date_breaks(factors: Floats, n_series: int) -> list[Dating]:
    """The best dates for 0, 1, 2, … breaks, given principal components with F'F/T = I.

    The penalty for a break is (1 + ρ)·r²·ln min(n, T), with ρ the spectral radius of a VAR(1).
    """
    n_periods, n_factors = factors.shape
    persistence = float(np.abs(np.linalg.eigvals(_transition(factors))).max())
    penalty = (1 + persistence) * n_factors**2 * float(np.log(min(n_series, n_periods)))
    return [Dating(breaks, cost, cost + len(breaks) * penalty) for breaks, cost in _search(factors)]


def _transition(factors: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(factors[:-1], factors[1:])[0], dtype=float)


def _search(factors: Floats) -> list[_Split]:
    """Search a grid of dates, and again with the best dates between the breaks found on it."""
    n_periods = len(factors)
    sums = np.cumsum(factors[:, :, None] * factors[:, None, :], axis=0)
    sums = np.concatenate([np.zeros_like(sums[:1]), sums])
    dates = {*range(0, n_periods, math.ceil(n_periods / _GRID)), n_periods}
    best_date = cache(partial(_best_date, sums))
    for _ in range(_REFINEMENTS):
        edges = [[0, *breaks, n_periods] for breaks, _ in _best_splits(sums, dates)]
        dates |= {best_date(*pair) for each in edges for pair in zip(each, each[2:], strict=False)}
    return _best_splits(sums, dates)


def _best_date(sums: Floats, first: int, stop: int) -> int:
    dates = np.arange(first + SHORTEST_REGIME, stop - SHORTEST_REGIME + 1)
    before = _cost(sums[dates] - sums[first], dates - first)
    return int(dates[np.argmin(before + _cost(sums[stop] - sums[dates], stop - dates))])


def _best_splits(sums: Floats, candidates: set[int]) -> list[_Split]:
    """Dynamic programming over some dates. `sums` holds the cumulated products of the factors."""
    dates = np.array(sorted(candidates))
    lengths = dates[None, :] - dates[:, None]
    first, last = np.nonzero(lengths >= SHORTEST_REGIME)
    costs = np.full(lengths.shape, np.inf)
    costs[first, last] = _cost(sums[dates[last]] - sums[dates[first]], lengths[first, last])

    best = costs[0]
    paths = np.empty((len(dates), 0), dtype=int)
    found = []
    while np.isfinite(best[-1]) and paths.shape[1] <= _MOST_BREAKS:
        found.append((tuple(paths[-1].tolist()), float(best[-1])))
        totals = best[:, None] + costs
        best, previous = totals.min(axis=0), totals.argmin(axis=0)
        paths = np.column_stack([paths[previous], dates[previous]])
    return found


def _cost(products: Floats, lengths: Indices) -> Floats:
    moments = products / lengths[:, None, None] + _RIDGE * np.eye(products.shape[-1])
    return np.asarray(lengths * np.linalg.slogdet(moments)[1])


def confirmed(factors: Floats, breaks: tuple[int, ...]) -> tuple[int, ...]:
    """The breaks at which the covariance of a VAR's innovations changes, by a likelihood ratio.

    The penalty alone lets false breaks through where the factors are few, persistent or fat-tailed.
    The weakest break goes first, since its neighbours are then judged on longer regimes.
    """
    n_periods, n_factors = factors.shape
    innovations = factors - np.vstack([factors[:1], factors[:-1]]) @ _transition(factors)
    critical = special.chdtri(n_factors * (n_factors + 1) / 2, _LEVEL / n_periods)
    kept = list(breaks)
    while kept:
        ratios = [_likelihood_ratio(*pair) for pair in pairwise(np.split(innovations, kept))]
        if min(ratios) > critical:
            break
        del kept[np.argmin(ratios)]
    return tuple(kept)


def _likelihood_ratio(before: Floats, after: Floats) -> float:
    both = _without_tails(np.vstack([before, after]))
    parts = [both, *np.split(both, [len(before)])]
    products = np.array([part.T @ part for part in parts])
    joint, *apart = _cost(products, np.array([len(part) for part in parts]))
    return float(joint - sum(apart))


def _without_tails(values: Floats) -> Floats:
    """Shrink the largest periods, by Mahalanobis distance, to the size of the next one."""
    for _ in range(2):  # The largest periods distort the distance by which they are first judged.
        sizes = np.linalg.norm(np.linalg.qr(values)[0], axis=1, keepdims=True)
        limit = np.quantile(sizes, 1 - _TAIL)
        values = values * limit / np.maximum(sizes, max(limit, _RIDGE))
    return values
