"""The designs of Greenaway-McGrevy, Han and Sul (2012): errors that are persistent."""

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.simulation.static import BURN_IN, Seed, autoregression, with_neighbours

N_FACTORS = {1: 1, 2: 2, 3: 2, 4: 2}
"""The number of factors in each case."""


def ghs_panel(
    case: int, n_series: int, n_periods: int, seed: Seed, parameter_seed: int | None = None
) -> Floats:
    """One draw of a case.

    Case 1 has one AR(1) factor (0.9) and white noise. The others have two factors (0.5), and
    errors of uneven variance that spill over to ⌊n^(1/3)⌋ neighbours on each side. Their AR(1)
    coefficients are U(0.5, 0.7) in case 2, U(−0.1, 0.9) in case 3, and in case 4 U(−0.1, 0.1) for
    half of the series and U(0.7, 0.9) for the rest. The paper draws those coefficients and
    variances once for all replications, as a fixed `parameter_seed` does; without one, each draw
    has its own.
    """
    rng = np.random.default_rng(seed)
    n_factors, length = N_FACTORS[case], BURN_IN + n_periods
    factors = autoregression(rng.standard_normal((length, n_factors)), 0.9 if case == 1 else 0.5)
    common = factors @ rng.normal(0, n_factors**-0.25, (n_factors, n_series))
    if case == 1:
        return common + rng.standard_normal(common.shape)
    parameters = rng if parameter_seed is None else np.random.default_rng([parameter_seed, case])
    shocks = rng.standard_normal((length, n_series)) * parameters.uniform(0.5, 1.5, n_series)
    shocks = with_neighbours(shocks, 0.1, int(np.cbrt(n_series)))
    if case == 4:
        centres = np.where(np.arange(n_series) < n_series // 2, 0.0, 0.8)
        persistence = centres + parameters.uniform(-0.1, 0.1, n_series)
    else:
        persistence = parameters.uniform(*{2: (0.5, 0.7), 3: (-0.1, 0.9)}[case], n_series)
    return common + autoregression(shocks, persistence)
