"""The designs of Kapetanios (2010): two shocks with one lag, so four static factors."""

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.simulation.static import BURN_IN, Seed, autoregression

_PERSISTENCE = {"A": 0.0, "B": 0.5, "C": 0.95, "D": 0.95}
_COVARIANCES = {"B": (-0.1, 0.1), "C": (-0.1, 0.1), "D": (0.0, 0.199)}
_NEIGHBOURS = 5


def kapetanios_panel(
    design: str, theta: float, n_series: int, n_periods: int, seed: Seed
) -> Floats:
    """One draw of a design, with r = 4 and q = 2.

    The errors' shocks have variance 2θ. In design A they are white. In B, C and D they are AR(1)
    (0.5, 0.95 and 0.95), and correlated with five neighbours on each side.
    """
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((n_periods + 1, 2))
    common = np.hstack([shocks[1:], shocks[:-1]]) @ rng.standard_normal((4, n_series))
    noise = rng.normal(0, np.sqrt(2 * theta), (BURN_IN + n_periods, n_series))
    errors = autoregression(noise, _PERSISTENCE[design])
    if design == "A":
        return np.asarray(common + errors)
    band = np.tril(
        np.triu(rng.uniform(*_COVARIANCES[design], (n_series, n_series)), 1), _NEIGHBOURS
    )
    values, vectors = np.linalg.eigh(np.eye(n_series) + band + band.T)
    return np.asarray(common + errors @ (vectors * np.sqrt(values.clip(0))) @ vectors.T)
