"""The designs on which the rule for q is measured."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.simulation.dynamic import (
    DynamicPanel,
    autoregressive_loadings,
    forni_panel,
    hallin_liska_panel,
    moving_average,
)
from prefect_factorwatch.simulation.r_suite import Design, Model
from prefect_factorwatch.simulation.static import BURN_IN, Seed, autoregression, with_neighbours


def _values(simulate: Callable[[Seed], DynamicPanel], seed: Seed) -> Floats:
    return simulate(seed).values


def _hallin_liska(loadings: Literal["AR", "MA"], q: int, n_series: int, n_periods: int) -> Design:
    simulate = partial(hallin_liska_panel, loadings, q, n_series, n_periods)
    return Design(q, partial(_values, simulate))


def _lagged_panel(
    q: int,
    n_series: int,
    n_periods: int,
    seed: Seed,
    *,
    lags: int | None = 1,
    persistence: float = 0.0,
    tails: float | None = None,
    spillover: float = 0.0,
    weakest: float = 1.0,
    noise: float = 1.0,
) -> Floats:
    """q AR(1) factors loaded at lags 0 to `lags`, or through AR(1) filters where that is None.

    Their scales fall evenly from 1 to `weakest`. The errors are AR(1) with coefficients uniform on
    (0, 0.5), and `noise` times the common variance. `tails` and `spillover` are as in `Model`.
    """
    rng = np.random.default_rng(seed)
    shape = (2 * BURN_IN + n_periods, q + n_series)
    shocks = rng.standard_t(tails, shape) if tails else rng.standard_normal(shape)
    factors = autoregression(shocks[:, :q], persistence) * np.linspace(1, weakest, q)
    if lags is None:
        common = autoregressive_loadings(rng, factors, n_series)
    else:
        common = moving_average(factors, rng.standard_normal((lags + 1, q, n_series)))
    own = with_neighbours(shocks[BURN_IN:, q:], spillover, 1)
    errors = autoregression(own, rng.uniform(0, 0.5, n_series))
    return np.asarray(common / common.std() + np.sqrt(noise) * errors / errors.std())


def lagged(q: int, n_series: int, n_periods: int, **options: Any) -> Design:
    return Design(q, partial(_lagged_panel, q, n_series, n_periods, **options))


_LOADINGS: tuple[Literal["AR", "MA"], ...] = ("AR", "MA")
CORE_SUITE = {
    **{
        f"{loadings}, q = {q}, {n} × {t}": _hallin_liska(loadings, q, n, t)
        for loadings in _LOADINGS
        for q in (1, 2, 3)
        for n, t in ((90, 90), (150, 120))
    },
    "M4, 100 × 200": Design(2, partial(_values, partial(forni_panel, "M4", 100, 200))),
    "no factor, 100 × 120": Model(100, 120).design,
}
"""The designs of Hallin and Liška (2007), one of Forni and others (2000), and pure noise."""

_THREE = (0.7, 0.7, 0.7)
WIDER_SUITE = {
    "short, AR, 60 × 40": _hallin_liska("AR", 2, 60, 40),
    "short, MA, 70 × 60": _hallin_liska("MA", 3, 70, 60),
    "short, one shock, 100 × 30": lagged(1, 100, 30),
    "short and static, 100 × 30": Model(100, 30, _THREE).design,
    "narrow, 20 × 200": lagged(2, 20, 200),
    "small, 30 × 60": lagged(2, 30, 60),
    "t(3) shocks, 100 × 120": lagged(2, 100, 120, tails=3),
    "t(3) shocks, AR, 60 × 200": lagged(3, 60, 200, lags=None, tails=3),
    "shared volatility, 80 × 120": Model(80, 120, _THREE, volatility=0.5).design,
    "one global and three regional factors, 90 × 150": Model(90, 150, (1.0,), regions=3).design,
    "two global and four regional factors, 120 × 150": Model(120, 150, (1, 1), regions=4).design,
    "persistent factors, 80 × 120": lagged(2, 80, 120, persistence=0.9),
    "persistent and static, 80 × 120": Model(80, 120, (0.3,) * 3, factor_persistence=0.95).design,
    "persistent errors, 80 × 120": Model(80, 120, _THREE, error_persistence=(0.5, 0.9)).design,
    "correlated neighbours, 80 × 160": lagged(2, 80, 160, spillover=0.3),
    "uneven shocks, 80 × 200": lagged(3, 80, 200, weakest=0.5),
    "three lags, 80 × 160": lagged(2, 80, 160, lags=3),
    "little noise, one shock, 80 × 100": lagged(1, 80, 100, lags=2, noise=0.4),
    "little noise, two shocks, 80 × 120": lagged(2, 80, 120, persistence=0.5, noise=0.1),
    "uneven and persistent shocks, 80 × 120": lagged(3, 80, 120, persistence=0.8, weakest=0.4),
    "static and weak, 60 × 100": Model(60, 100, (0.3,) * 3).design,
    "five shocks, 100 × 200": lagged(5, 100, 200),
    "static, 80 × 120": Model(80, 120, _THREE).design,
    "static, one dominant factor, 80 × 240": Model(80, 240, (1.5, 0.5, 0.4, 0.4)).design,
    "no factor, t(3) shocks, 100 × 60": Model(100, 60, tails=3).design,
    "no factor, persistent errors, 60 × 100": Model(60, 100, error_persistence=(0, 0.95)).design,
}
"""Shapes, tails and structures that the published designs leave out."""
