"""A static factor model with the complications that real panels have."""

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats

Seed = int | np.random.Generator
BURN_IN = 100


def factor_panel(
    n_series: int = 60,
    n_periods: int = 120,
    n_factors: int = 3,
    *,
    factor_persistence: float = 0.5,
    error_persistence: float = 0.0,
    seed: Seed = 0,
) -> pd.DataFrame:
    """A monthly panel from January 2000, with a known number of factors.

    The factors and the errors are AR(1) with standard normal shocks, and the loadings are standard
    normal. Each factor has its own shock, so r = q = `n_factors`.

    Examples
    --------
    >>> factor_panel(n_series=40, n_periods=100).shape
    (100, 40)
    """
    rng = np.random.default_rng(seed)
    length = BURN_IN + n_periods
    factors = autoregression(rng.standard_normal((length, n_factors)), factor_persistence)
    errors = autoregression(rng.standard_normal((length, n_series)), error_persistence)
    return pd.DataFrame(
        factors @ rng.standard_normal((n_factors, n_series)) + errors,
        index=pd.period_range("2000-01", periods=n_periods, freq="M"),
        columns=[f"x{number}" for number in range(1, n_series + 1)],
    )


def autoregression(shocks: Floats, coefficients: float | Floats, burn_in: int = BURN_IN) -> Floats:
    """y_t = coefficients·y_{t−1} + shocks_t in each column, less the first `burn_in` periods."""
    values = shocks.copy()
    for period in range(1, len(values)):
        values[period] += coefficients * values[period - 1]
    return values[burn_in:]


def with_neighbours(shocks: Floats, weight: float, reach: int) -> Floats:
    """Add to each column `weight` times the `reach` columns on each side of it."""
    mixed = shocks.copy()
    for distance in range(1, reach + 1):
        mixed[:, distance:] += weight * shocks[:, :-distance]
        mixed[:, :-distance] += weight * shocks[:, distance:]
    return mixed
