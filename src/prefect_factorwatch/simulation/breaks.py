"""Panels with or without a break at mid-sample, the designs for the break tests."""

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.simulation.static import BURN_IN, autoregression


def loading_break_panel(
    n_series: int = 100,
    n_periods: int = 200,
    n_factors: int = 3,
    *,
    factor_ar: float = 0.0,
    error_ar: float = 0.0,
    uneven_errors: bool = False,
    break_size: float = 0.0,
    share_breaking: float = 1.0,
    late_factor_scale: float = 1.0,
    seed: int = 0,
) -> Floats:
    """Simulate a panel whose second regime starts in row `n_periods` // 2.

    Loadings are N(0, 1), factors have variance 1, and errors have variance `n_factors`.

    Parameters
    ----------
    factor_ar, error_ar
        The AR(1) coefficients of the factors and of the errors.
    uneven_errors
        Whether neighbouring series' errors are correlated at 0.5, and scaled by U(0.5, 1.5).
    break_size
        The standard deviation of the normal term that each loading gains at the break.
    share_breaking
        The share of the series, counted from the first, whose loadings break.
    late_factor_scale
        Multiplies the factors in the second regime.

    Examples
    --------
    >>> loading_break_panel(break_size=1.0).shape
    (200, 100)
    """
    rng = np.random.default_rng(seed)
    late = slice(n_periods // 2, None)
    factors = _unit_autoregression(rng, n_periods, n_factors, factor_ar)
    factors[late] *= late_factor_scale
    errors = _unit_autoregression(rng, n_periods, n_series, error_ar)
    if uneven_errors:
        for series in range(1, n_series):
            errors[:, series] = 0.5 * errors[:, series - 1] + np.sqrt(0.75) * errors[:, series]
        errors *= rng.uniform(0.5, 1.5, n_series)

    loadings, changes = rng.standard_normal((2, n_factors, n_series))
    changes[:, round(share_breaking * n_series) :] = 0.0
    values: Floats = factors @ loadings + np.sqrt(n_factors) * errors
    values[late] += factors[late] @ (break_size * changes)
    return values


def _unit_autoregression(
    rng: np.random.Generator, length: int, width: int, coefficient: float
) -> Floats:
    shocks = np.sqrt(1 - coefficient**2) * rng.standard_normal((BURN_IN + length, width))
    return autoregression(shocks, coefficient)
