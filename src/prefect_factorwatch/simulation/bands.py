"""Small exact factor models, the designs for the band-wise tests."""

from collections.abc import Sequence

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.simulation.static import BURN_IN, autoregression


def small_block(
    group_sizes: Sequence[int] = (6,),
    n_periods: int = 720,
    *,
    factor_ar: float = 0.0,
    own_ar: float = 0.0,
    random_loadings: bool = False,
    early_volatility: float = 1.0,
    seed: int = 0,
) -> Floats:
    """Simulate groups of series that each load on a factor of their own, periods in rows.

    Parameters
    ----------
    group_sizes
        The number of series on each factor. Dickhaus and Sirotko-Sibirskaya (2019) use (3, 2),
        with 1,000 periods and random loadings.
    factor_ar, own_ar
        The AR(1) coefficients of the factors and of the series' own parts. Shocks are N(0, 1).
    random_loadings
        Whether loadings are N(0, 1) instead of 1.
    early_volatility
        Multiplies all shocks in the first 40% of the sample.

    Examples
    --------
    >>> small_block(group_sizes=(4, 4)).shape
    (720, 8)
    """
    rng = np.random.default_rng(seed)
    n_factors, n_series = len(group_sizes), sum(group_sizes)
    shocks = rng.standard_normal((BURN_IN + n_periods, n_factors + n_series))
    shocks[: BURN_IN + round(0.4 * n_periods)] *= early_volatility
    parts = autoregression(shocks, np.repeat([factor_ar, own_ar], [n_factors, n_series]))
    loadings = rng.standard_normal(n_series) if random_loadings else np.ones(n_series)
    return np.repeat(parts[:, :n_factors], group_sizes, axis=1) * loadings + parts[:, n_factors:]
