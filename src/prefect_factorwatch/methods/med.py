"""The maximum eigenvalue distribution (MED) test of Kapetanios (2010), reconstructed."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.filters import unit_variance
from prefect_factorwatch.methods.lanczos import subset_eigenvalues
from prefect_factorwatch.methods.options import (
    check_between,
    check_integer,
    checks_options,
)
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel, smaller_gram

Scheme = Literal["residual", "block"]

_MAX_FACTORS = 8  # Fixed whatever the panel's size, since the count climbs with it.
# The share of the series in a subsample, by the number of series; linear in their logarithm.
_SUBSAMPLE_SHARES = {50: 0.7, 200: 0.5}
_HALF_UP = 0.500001  # Rounds halves up, even where the product falls just short of one.
_NO_GAP = 1e-9  # Eigenvalues of a correlation matrix this close differ by rounding alone.


@checks_options
def med(
    data: PanelLike,
    *,
    scheme: Scheme = "residual",
    alpha: float = 0.01,
    subsamples: int = 200,
    seed: int = 0,
    max_factors: int | None = None,
) -> Count:
    """Count the static factors by a sequence of subsampling tests. This is a reconstruction.

    With μ_j the eigenvalues of the correlation matrix and K the bound, S_r = μ_{r+1} − μ_{K+1}
    stays bounded if there are only r factors. Let q_r be the 1 − α quantile of the same gap over
    subsamples of b = a·n series, where a falls from 0.7 at n = 50 to 0.5 at n = 200. The count is
    the first r at which (n/b)^β·S_r/q_r is at most 1, or else K.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    scheme
        ``"residual"`` draws sets of series from what r principal components leave, keeps all
        periods and sets β = 1. ``"block"`` draws blocks of neighbouring series and periods, and
        calibrates β on blocks of half the size; its count depends on the order of the columns.
    alpha
        α. It is not the true error rate, so no p-value is given.
    subsamples
        The number of draws. ``"block"`` takes every block if there are no more than this, which
        real data needs for a steady count.
    seed
        The seed of the draws.
    max_factors
        K. By default 8; less where the panel is too small.

    Returns
    -------
    Count
        With the curve ``ratio`` for r = 0, 1, … up to the count, and the values ``r_squared`` and
        ``residual_correlation`` (mean absolute, over pairs of series) at the count.

    Notes
    -----
    The paper states neither the number of subsamples nor the sizes from which it estimates the
    rate, and read literally it finds no factor in real data. Both schemes were chosen for their fit
    to its tables, and ``"residual"`` departs from its text. The count climbs with K on real data,
    takes persistent noise for factors, and is seldom 0 even on white noise.

    References
    ----------
    Kapetanios, G. (2010). A testing procedure for determining the number of factors in approximate
    factor models with large datasets. Journal of Business and Economic Statistics 28, 397–409.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> med(factor_panel(n_factors=3, seed=0)).n_factors
    3
    """
    check_between("alpha", alpha, 0, 1)
    check_integer("subsamples", subsamples, 2)
    check_integer("seed", seed, 0)
    panel = as_panel(data)
    bound = _bound(panel, scheme, max_factors)
    eigenvalues = panel.n_series * panel.variance_shares
    thresholds = _residual_thresholds if scheme == "residual" else _block_thresholds
    ratios = []
    for count, threshold in enumerate(thresholds(panel, bound, alpha, subsamples, seed)):
        gap = eigenvalues[count] - eigenvalues[bound]
        ratios.append(gap / max(threshold, _NO_GAP))
        if ratios[-1] <= 1:
            break
    else:
        count = bound
    return Count(
        "med",
        "r",
        count,
        bound,
        settings={"scheme": scheme, "alpha": alpha, "subsamples": subsamples, "seed": seed},
        values=fit_of_components(panel, count),
        curves={"ratio": curve(ratios)},
    )


def fit_of_components(panel: StandardPanel, n_factors: int) -> dict[str, float]:
    """The mean R² of the series on principal components, and how correlated the residuals stay."""
    vectors = panel.eigenvectors(n_factors)
    residuals = unit_variance(panel.values - panel.values @ vectors @ vectors.T)
    correlations = np.abs(residuals.T @ residuals) / (panel.n_periods - 1)
    n_pairs = panel.n_series * (panel.n_series - 1)
    return {
        "r_squared": float(panel.variance_shares[:n_factors].sum()),
        "residual_correlation": float((correlations.sum() - correlations.trace()) / n_pairs),
    }


def _subsample_shape(panel: StandardPanel, fraction: float = 1.0) -> tuple[int, int]:
    """The periods and the series of a subsample. Halves round up."""
    sizes, shares = zip(*_SUBSAMPLE_SHARES.items(), strict=True)
    share = fraction * np.interp(math.log(panel.n_series), np.log(sizes), shares)
    return int(share * panel.n_periods + _HALF_UP), int(share * panel.n_series + _HALF_UP)


def _bound(panel: StandardPanel, scheme: Scheme, max_factors: int | None) -> int:
    max_factors = _MAX_FACTORS if max_factors is None else max_factors
    check_integer("max_factors", max_factors, 1)
    if scheme == "residual":
        room = min(_subsample_shape(panel)[1] - 2, min(panel.n_series, panel.n_periods - 1) // 2)
    else:
        n_periods, n_series = _subsample_shape(panel, 0.5)
        room = min(n_series, n_periods - 1) - 2
    if room < 1:
        raise MethodError(
            f"{panel.n_series} series over {panel.n_periods} periods are too few to subsample"
        )
    return min(int(max_factors), room)


def _residual_thresholds(
    panel: StandardPanel, bound: int, alpha: float, subsamples: int, seed: int
) -> Iterator[float]:
    """The gap above which r is rejected, for r = 0, 1, …; each is computed only when asked for."""
    size = _subsample_shape(panel)[1]
    members = np.argsort(panel.orderings(seed, subsamples), axis=1) < size
    residuals = panel.values / math.sqrt(panel.n_periods - 1)
    for vector in panel.eigenvectors(bound).T:
        covariance = (residuals.T @ residuals).astype(np.float32)
        eigenvalues = subset_eigenvalues(covariance[None], members, bound + 1)[0]
        gaps = eigenvalues[:, 0] - eigenvalues[:, bound]
        yield float(np.quantile(gaps, 1 - alpha)) * size / panel.n_series
        residuals = residuals - np.outer(residuals @ vector, vector)


def _block_thresholds(
    panel: StandardPanel, bound: int, alpha: float, subsamples: int, seed: int
) -> Iterator[float]:
    """The gap above which r is rejected, for r = 0, 1, …."""
    rng = np.random.default_rng(seed)
    large, small = _subsample_shape(panel), _subsample_shape(panel, 0.5)
    gaps, small_gaps = (
        _block_gaps(panel, shape, bound, subsamples, rng) for shape in (large, small)
    )
    growth = np.log(np.median(gaps, axis=0) / np.median(small_gaps, axis=0))
    rates = np.clip(1 - growth / math.log(large[1] / small[1]), 0, 1)
    yield from np.quantile(gaps, 1 - alpha, axis=0) * (large[1] / panel.n_series) ** rates


def _block_gaps(
    panel: StandardPanel,
    shape: tuple[int, int],
    bound: int,
    subsamples: int,
    rng: np.random.Generator,
) -> Floats:
    """Eigenvalue r + 1 less eigenvalue K + 1, for each block (rows) and each r < K."""
    length, width = shape
    n_columns = panel.n_series - width + 1
    n_blocks = (panel.n_periods - length + 1) * n_columns
    starts, columns = np.divmod(
        rng.choice(n_blocks, min(subsamples, n_blocks), replace=False), n_columns
    )
    leading = []
    for start in np.unique(starts):
        window = panel.values[start : start + length]
        window = unit_variance(window - window.mean(axis=0))
        for column in columns[starts == start]:
            gram = smaller_gram(window[:, column : column + width])
            leading.append(np.linalg.eigvalsh(gram)[::-1][: bound + 1])
    eigenvalues = np.array(leading) / (length - 1)
    return np.asarray(np.maximum(eigenvalues[:, :-1] - eigenvalues[:, -1:], _NO_GAP))
