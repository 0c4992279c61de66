"""The designs on which the alert rules are judged: four stable ones, and three that change."""

import numpy as np
import pandas as pd

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.simulation.static import autoregression

STABLE_DESIGNS = ("normal", "heavy-tails", "doubled-scale", "two-wild-periods")
CHANGING_DESIGNS = ("new-factor", "new-loadings", "vanished-factor")

_BURN_IN = 50
_N_FACTORS = 3


def monitoring_panel(
    design: str, seed: int, *, n_series: int = 100, n_periods: int = 360, frequency: str = "M"
) -> pd.DataFrame:
    """Draw a panel with three AR(1) factors, and errors correlated over time and across series.

    The factors have coefficient 0.5 and unit shocks, and the loadings are N(0, 0.55²). The errors
    are AR(1) with ρ_i ~ U(0, 0.6), driven by u_it + 0.2·(u_{i−1,t} + u_{i+1,t}).

    Parameters
    ----------
    design
        ``normal``; ``heavy-tails``, with all shocks t(4); ``doubled-scale``, in the last quarter of
        the periods; ``two-wild-periods``, ten times as large, where that quarter starts. Or, from
        row `change_row` on: a ``new-factor``; ``new-loadings`` on one factor; a
        ``vanished-factor``.
    """
    if design not in STABLE_DESIGNS + CHANGING_DESIGNS:
        choices = ", ".join(STABLE_DESIGNS + CHANGING_DESIGNS)
        raise ConfigError(f"there is no design {design!r}; choose from {choices}")
    rng = np.random.default_rng(seed)
    shape = (_BURN_IN + n_periods, _N_FACTORS + 1 + n_series + 2)
    shocks = rng.standard_t(4, shape) if design == "heavy-tails" else rng.standard_normal(shape)
    common, own = np.hsplit(shocks, [_N_FACTORS + 1])
    factors = autoregression(common, 0.5, _BURN_IN)
    driving = own[:, 1:-1] + 0.2 * (own[:, :-2] + own[:, 2:])
    errors = autoregression(driving, rng.uniform(0, 0.6, n_series), _BURN_IN)
    loadings = rng.normal(0, 0.55, (_N_FACTORS + 1, n_series))
    values = factors[:, :_N_FACTORS] @ loadings[:_N_FACTORS] + errors

    late, changed = 3 * n_periods // 4, slice(change_row(n_periods), None)
    if design == "doubled-scale":
        values[late:] *= 2
    elif design == "two-wild-periods":
        values[late : late + 2] *= 10
    elif design == "new-factor":
        values[changed] += np.outer(factors[changed, -1], loadings[-1])
    elif design == "new-loadings":
        values[changed] += np.outer(factors[changed, 0], loadings[-1] - loadings[0])
    elif design == "vanished-factor":
        values[changed] -= np.outer(factors[changed, 0], loadings[0])
    periods = pd.period_range(end=pd.Period("2024-12-31", frequency), periods=n_periods)
    return pd.DataFrame(values, periods, [f"S{number + 1:03}" for number in range(n_series)])


def change_row(n_periods: int = 360) -> int:
    """The first row of a changing design's new structure: five sixths of the way through."""
    return 5 * n_periods // 6
