"""The recommended number of dynamic factors."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.agreement import agreement, perturbed_panels
from prefect_factorwatch.methods.amengual_watson import amengual_watson
from prefect_factorwatch.methods.bai_ng_2007 import bai_ng_2007
from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.methods.filters import unit_variance
from prefect_factorwatch.methods.hallin_liska import N_ORDERINGS
from prefect_factorwatch.methods.hallin_liska_criterion import HallinLiskaOptions
from prefect_factorwatch.methods.options import check_integer
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.shocks import DEFAULT_BOUND, innovations, shock_bound, static_count
from prefect_factorwatch.methods.stability_path import (
    Choice,
    StabilityPath,
    median_position,
    mostly_unstable,
)

# The width of a stability interval is its last c over its first.
_WIDTH = 1.12
_WIDTH_AT_R = 1.05
_CLEAR_WIDTH = 2.0

_NOISELESS_SHARE = 0.9
_PERIODS_PER_COEFFICIENT = 10
_MAX_LAGS = 4


def recommended_q(
    data: PanelLike,
    *,
    r: int | None = None,
    perturbations: int = 4,
    max_factors: int | None = None,
) -> Count:
    """Count the shocks by Hallin and Liška's criterion, checked against the static factors.

    1. q < r means that some combination of the static factors is known from their past. If a VAR
       explains less than half the variance of every combination, q = r.
    2. Otherwise q is the median, over seven orderings of the series, of the largest count whose
       stability interval in `hallin_liska` ends at 1.12 times its first c or more; 1.05 is enough
       for a count of r or above. The intervals' ends are exact, not points of a grid.
    3. The lag window leaks a strong shock into further eigenvalues. So where `bai_ng_2007` and
       `amengual_watson` both give one lower count, and c can double within its interval, that
       count is taken. Where the static factors hold 90% of the variance, leakage outweighs the
       noise, and `bai_ng_2007` on correlations caps q alone.
    4. q is at most r, and is 0 only where r is.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    r
        The number of static factors; by default the recommended one.
    perturbations
        The number of panels, each without a tenth of the series and of the periods, on which r and
        q are counted again. The agreement is over these and the seven orderings, or seven more such
        panels where step 1 decides. 0 skips it.
    max_factors
        The largest count to report; 8 by default.

    Returns
    -------
    Count
        With the curves of `hallin_liska`, for an ordering that gives the median. A note says
        where step 1, 3 or 4 changed the count. It is `unstable` if it rests on step 2 and most
        orderings have no interval that wide; each then takes its widest.

    Notes
    -----
    The rule is this package's own. It inherits a count of r that is too low. A panel too small for
    Hallin and Liška's criterion gets q = r.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import forni_panel
    >>> count = recommended_q(forni_panel("M3", 60, 150).values)
    >>> count.n_factors, count.settings["r"]
    (2, 4)
    """
    check_integer("perturbations", perturbations, 0)
    panel = as_panel(data)
    bound = shock_bound(max_factors, panel.n_series)
    r = static_count(panel, r, max_factors)
    count, counts = _count(panel, r, N_ORDERINGS)
    q = min(count.n_factors or 0, bound)
    spread = min(q, *counts), min(max(q, *counts), bound)
    count = replace(
        count,
        n_factors=q,
        range=spread,
        max_factors=bound,
        settings={"r": r, "perturbations": perturbations},
    )
    if not perturbations:
        return count
    if _no_lagged_factor(panel, r):
        # The orderings had no say, and would agree for nothing.
        counts, perturbations = [], perturbations + N_ORDERINGS
    key = ("perturbed_q", r, perturbations, max_factors)
    counts += panel.keep(key, lambda: list(_perturbed_counts(panel, r, perturbations, max_factors)))
    return replace(count, agreement=agreement(q, (min(other, bound) for other in counts)))


def _perturbed_counts(
    panel: StandardPanel, r: int, how_many: int, max_factors: int | None
) -> Iterator[int]:
    # An r other than the recommended one is the caller's own, and is held fixed.
    estimated = r == static_count(panel, None, max_factors)
    for part in perturbed_panels(panel, how_many):
        own_r = static_count(part, None, max_factors) if estimated else r
        yield own_r if _no_lagged_factor(part, own_r) else _count(part, own_r, 1)[1][0]


def _count(panel: StandardPanel, r: int, n_orderings: int) -> tuple[Count, list[int]]:
    """The count before any bound, and that of each ordering."""
    try:
        paths = _paths(panel, r, n_orderings)
    except MethodError as error:
        return Count("recommended_q", "q", r, notes=(f"Set to r, as Hallin–Liška {error}.",)), [r]
    spectral = [_largest_stable(path, r) for path in paths]
    found = spectral[median_position(spectral)].n_factors
    static = _no_lagged_factor(panel, r)
    noiseless = bool(panel.variance_shares[:r].sum() >= _NOISELESS_SHARE)
    rank = None if static else _innovation_rank(panel, r, noiseless)
    choices = []
    for path, (largest, _) in zip(paths, spectral, strict=True):
        chosen = r if static else min(largest, r)
        if rank and rank < chosen and (noiseless or _width(path, rank) >= _CLEAR_WIDTH):
            chosen = rank
        choices.append(_at(path, chosen))
    position = median_position(choices)
    q, interval = choices[position]
    counts = [choice.n_factors for choice in choices]
    count = Count(
        "recommended_q",
        "q",
        q,
        unstable=not static and mostly_unstable(spectral),
        notes=_notes(found, q, r),
        curves=paths[position].curves(interval) | {"orderings": list(counts)},
    )
    return count, counts


def _paths(panel: StandardPanel, r: int, n_orderings: int) -> list[StabilityPath]:
    options = HallinLiskaOptions()
    # Near the number of series ln V(k) plunges, and the bound would win at every c.
    bound = max(r + 1, min(DEFAULT_BOUND, (options.room(panel) + 1) // 2))
    return [options.path(panel, panel.ordering(seed), bound) for seed in range(n_orderings)]


def _width(path: StabilityPath, count: int) -> float:
    first, last = path.exact_interval(count)
    return last / first


def _at(path: StabilityPath, count: int) -> Choice:
    stable = count <= path.bound and _width(path, count) >= 1
    return Choice(count, path.exact_interval(count) if stable else None)


def _largest_stable(path: StabilityPath, r: int) -> Choice:
    widths = {count: _width(path, count) for count in range(1, path.bound)}
    for count, width in reversed(widths.items()):
        if width >= (_WIDTH_AT_R if count >= r > 0 else _WIDTH):
            return _at(path, count)
    candidates = list(widths)[:r]
    return Choice(max(candidates, key=widths.__getitem__, default=min(r, 1)), None)


def _no_lagged_factor(panel: StandardPanel, r: int) -> bool:
    """Whether the factors' past leaves over half the variance of their every combination."""
    if r <= 1:
        return True
    lags = min(_MAX_LAGS, max(1, panel.n_periods // (_PERIODS_PER_COEFFICIENT * r)))
    factors = unit_variance(panel.values @ panel.eigenvectors(r))
    try:
        residuals = innovations(factors, factors, lags)
    except MethodError:
        return False
    degrees_of_freedom = len(residuals) - r * lags - 1
    return bool(np.linalg.eigvalsh(residuals.T @ residuals)[0] > degrees_of_freedom / 2)


def _innovation_rank(panel: StandardPanel, r: int, noiseless: bool) -> int | None:
    """The count of the methods that work in the time domain, if it is clear."""
    try:
        if noiseless:
            # Correlations, so that a small factor counts as much as a dominant one.
            return bai_ng_2007(panel, r=r, matrix="correlation").n_factors
        counts = {method(panel, r=r).n_factors for method in (bai_ng_2007, amengual_watson)}
    except MethodError:
        return None
    return counts.pop() if len(counts) == 1 else None


def _notes(found: int, q: int, r: int) -> tuple[str, ...]:
    if q == found:
        return ()
    if q < min(found, r):
        return (f"Hallin–Liška gives {found}, but the factors' innovations have rank {q}.",)
    if found > r:
        return (f"Hallin–Liška gives {found}, capped at r = {r}.",)
    return (f"Hallin–Liška gives {found}, but no static factor is a lag of the others.",)
