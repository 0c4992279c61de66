"""The vector autoregression of the factors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from prefect_factorwatch.core.arrays import Floats, Mask
from prefect_factorwatch.methods.quartiles import MAD_OF_NORMAL

MAX_LAGS = 4
# Normal factors hardly ever have a root mean square of this many standard deviations.
_WILD_SIZE = 3.5
# With fewer periods for each coefficient of an equation, the BIC rewards a perfect fit.
_PERIODS_PER_COEFFICIENT = 3
# Added to moments of factors of variance 1, so that an exact relation leaves them invertible.
_RIDGE = 1e-8


@dataclass(frozen=True, eq=False)
class Var:
    """F_t = A_1 F_{t−1} + … + A_p F_{t−p} + u_t.

    Attributes
    ----------
    coefficients
        A_p, …, A_1 side by side: the oldest lag first, as the periods stand in a sample.
    covariance
        That of u_t.
    """

    coefficients: Floats
    covariance: Floats

    @property
    def order(self) -> int:
        return int(self.coefficients.shape[1] // len(self.covariance))


def var_order(factors: pd.DataFrame | Floats) -> int:
    """The lags of a VAR of the factors (columns): from 1 to 4, by the BIC, without wild periods."""
    values = np.asarray(factors, dtype=float)
    if not values.size or len(values) <= MAX_LAGS:
        return 1
    values = values - np.median(values, axis=0)
    scales = np.median(np.abs(values), axis=0) / MAD_OF_NORMAL
    values /= np.where(scales > 0, scales, 1.0)
    calm = np.mean(values**2, axis=1) <= _WILD_SIZE**2
    return fit_var(values - values[calm].mean(axis=0), calm).order if calm.any() else 1


def fit_var(factors: Floats, calm: Mask) -> Var:
    """Fit centred factors by least squares on stretches of calm periods, with the BIC's lags."""
    n_factors = factors.shape[1]
    affordable = int(calm.sum()) // (_PERIODS_PER_COEFFICIENT * n_factors)
    max_lags = min(MAX_LAGS, max(1, affordable))
    usable = sliding_window_view(calm, max_lags + 1).all(axis=1)
    stretches = sliding_window_view(factors, (max_lags + 1, n_factors))[usable]
    stacked = stretches.reshape(-1, (max_lags + 1) * n_factors)
    n_periods = max(1, len(stacked))
    moments = stacked.T @ stacked / n_periods + _RIDGE * np.eye(stacked.shape[1])

    def fit(order: int) -> Var:
        past, now = slice(-(order + 1) * n_factors, -n_factors), slice(-n_factors, None)
        coefficients = np.asarray(np.linalg.solve(moments[past, past], moments[past, now]).T)
        return Var(coefficients, moments[now, now] - coefficients @ moments[past, now])

    def bic(var: Var) -> float:
        penalty = var.coefficients.size * np.log(n_periods) / n_periods
        return float(np.linalg.slogdet(var.covariance)[1] + penalty)

    return min(map(fit, range(1, max_lags + 1)), key=bic)
