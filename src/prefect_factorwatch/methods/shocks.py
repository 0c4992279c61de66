"""What the methods of q share: the bound of the search, and the static factors they start from."""

import math

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.options import check_integer
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.recommended_r import recommended_r
from prefect_factorwatch.methods.scree import ROUNDING

DEFAULT_BOUND = 8


def shock_bound(max_factors: int | None, room: int) -> int:
    """The largest q to report: 8 unless set, and no more than the panel has `room` for."""
    if max_factors is None:
        return min(DEFAULT_BOUND, room)
    check_integer("max_factors", max_factors, 1)
    return min(int(max_factors), room)


def static_count(panel: StandardPanel, r: int | None, max_factors: int | None = None) -> int:
    """The given r, checked against the panel, or else the recommended one."""
    if r is None:
        return recommended_r(panel, perturbations=0, max_factors=max_factors).n_factors or 0
    check_integer("r", r, 0)
    rank = int((panel.eigenvalues > ROUNDING * panel.eigenvalues.sum()).sum())
    if r > rank:
        raise MethodError(f"r = {r}, but the panel's rank is {rank}; choose a lower r")
    return int(r)


def innovations(values: Floats, factors: Floats, lags: int) -> Floats:
    """The residuals of `values` on a constant and `lags` lags of `factors`."""
    n_periods, r = factors.shape
    needed = lags + (r * lags + 1) + r + 1
    if n_periods < needed:
        raise MethodError(
            f"needs {needed} periods for {lags} lags of {r} factors, and the panel has {n_periods}"
        )
    past = [factors[lags - lag : n_periods - lag] for lag in range(1, lags + 1)]
    regressors = np.column_stack([np.ones(n_periods - lags), *past])
    coefficients = np.linalg.pinv(regressors, rtol=1e-10) @ values[lags:]
    residuals: Floats = values[lags:] - regressors @ coefficients
    if values.size and np.vdot(residuals, residuals) <= ROUNDING * np.vdot(values, values):
        raise MethodError("the past of the factors predicts them exactly, so there is no shock")
    return residuals


def two_sided_window(panel: StandardPanel, window: int | None) -> int:
    """The given window, or else that of Forni, Hallin, Lippi and Reichlin (2000)."""
    if window is None:
        return round(2 / 3 * math.cbrt(panel.n_periods))
    check_integer("window", window, 0)
    return int(window)
