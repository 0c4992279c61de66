"""The designs on which the methods of q and the generalized dynamic factor model are tried."""

from typing import Literal, NamedTuple

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.options import check_choice
from prefect_factorwatch.simulation.static import BURN_IN, Seed, autoregression


class DynamicPanel(NamedTuple):
    """A simulated panel, periods in rows, and its true common component."""

    values: Floats
    common: Floats


def moving_average(shocks: Floats, loadings: Floats) -> Floats:
    """Σ_k u_{t−k}·B_k, less the first `BURN_IN` periods."""
    terms = [shocks[BURN_IN - lag : len(shocks) - lag] @ each for lag, each in enumerate(loadings)]
    return np.asarray(np.sum(terms, axis=0))


def autoregressive_loadings(rng: np.random.Generator, shocks: Floats, n_series: int) -> Floats:
    """Σ_k b_ik / (1 − c_ik·L) u_kt, with b standard normal and c uniform on (−0.8, 0.8)."""
    shape = (shocks.shape[1], n_series)
    impacts = shocks[:, :, None] * rng.standard_normal(shape)
    return np.asarray(autoregression(impacts, rng.uniform(-0.8, 0.8, shape)).sum(axis=1))


def hallin_liska_panel(
    loadings: Literal["AR", "MA"], q: int, n_series: int, n_periods: int, seed: Seed = 0
) -> DynamicPanel:
    """The design of Hallin and Liška (2007), with q shocks loaded by AR(1) or MA(2) filters.

    The errors are y_it + 0.1·y_{i,t−1} + 0.1·y_{i+1,t}, times a scale uniform on (0.9, 1.1). The
    common part and the unscaled errors each have variance 0.5 in every series.
    """
    check_choice("loadings", loadings, ("AR", "MA"))
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((BURN_IN + n_periods, q))
    if loadings == "AR":
        common = autoregressive_loadings(rng, shocks, n_series)
    else:
        common = moving_average(shocks, rng.standard_normal((3, q, n_series)))
    if q:
        common *= np.sqrt(0.5) / common.std(axis=0)
    noise = rng.standard_normal((n_periods + 1, n_series + 1))
    errors = noise[1:, :-1] + 0.1 * noise[:-1, :-1] + 0.1 * noise[1:, 1:]
    errors *= np.sqrt(0.5) / errors.std(axis=0)
    return DynamicPanel(common + rng.uniform(0.9, 1.1, n_series) * errors, common)


def forni_panel(
    model: Literal["M1", "M2", "M3", "M4"], n_series: int, n_periods: int, seed: Seed = 0
) -> DynamicPanel:
    """The designs of Forni, Hallin, Lippi and Reichlin (2000), each with two shocks.

    M1 is static. In M2 every other series lags by one period. M3 has MA(1) loadings, and M4 has
    AR(1) loadings. The errors are white.
    """
    noise_variances = {"M1": 2.0, "M2": 2.0, "M3": 4.0, "M4": 2.5}
    check_choice("model", model, noise_variances)
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((BURN_IN + n_periods, 2))
    if model == "M4":
        common = autoregressive_loadings(rng, shocks, n_series)
    else:
        loadings = rng.standard_normal((1 if model == "M1" else 2, 2, n_series))
        if model == "M2":
            loadings[0, :, ::2] = loadings[1, :, 1::2] = 0
        common = moving_average(shocks, loadings)
    noise = np.sqrt(noise_variances[model]) * rng.standard_normal(common.shape)
    return DynamicPanel(common + noise, common)
