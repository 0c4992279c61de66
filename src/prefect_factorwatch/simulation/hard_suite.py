"""Designs that mimic the troubles of real panels. Sizes are series × periods; gaps are NaN."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.preparation.gaps import fill_gaps
from prefect_factorwatch.simulation import troubles
from prefect_factorwatch.simulation.q_suite import lagged
from prefect_factorwatch.simulation.r_suite import Design, Model
from prefect_factorwatch.simulation.static import BURN_IN, Seed, autoregression

Trouble = Callable[[Floats, Generator], Floats]


def filled(design: Design, seed: Seed) -> pd.DataFrame:
    """One draw of a design, with any gaps filled as `estimate` fills them."""
    return fill_gaps(pd.DataFrame(design.draw(seed))).values


def troubled(design: Design, *added: Trouble) -> Design:
    """The design with each trouble added in turn."""
    return Design(design.n_factors, partial(_draw_troubled, design, added))


def _draw_troubled(design: Design, added: tuple[Trouble, ...], seed: Seed) -> Floats:
    rng = np.random.default_rng(seed)
    values = design.draw(rng)
    for trouble in added:
        values = trouble(values, rng)
    return values


def _yields(months: tuple[int, ...], seed: Seed) -> Floats:
    """Nelson and Siegel's level, slope and curvature over 360 months, with pricing errors."""
    rng = np.random.default_rng(seed)
    decay = 0.0609 * np.array(months)
    slope = (1 - np.exp(-decay)) / decay
    loadings = np.array([np.ones_like(slope), slope, slope - np.exp(-decay)])
    shocks = rng.normal(0, [0.3, 0.35, 0.7], (BURN_IN + 360, 3))
    factors = autoregression(shocks, np.array([0.99, 0.96, 0.9]))
    errors = autoregression(rng.normal(0, 0.03, (BURN_IN + 360, len(months))), 0.5)
    return np.asarray(factors @ loadings + errors)


def _one_persistent_factor(seed: Seed) -> Floats:
    """Three static factors in 80 × 200, of which the past predicts most of one."""
    rng = np.random.default_rng(seed)
    shocks = rng.normal(0, [0.7, 0.7, 0.25], (BURN_IN + 200, 3))
    factors = autoregression(shocks, np.array([0.3, 0.3, 0.95]))
    return np.asarray(factors @ rng.standard_normal((3, 80)) + Model(80, 200).draw(rng))


def _static(n_series: int, n_periods: int, r: int, strength: float = 0.7) -> Design:
    return Model(n_series, n_periods, (strength,) * r).design


_MATURITIES = (3, 6, 12, 24, 36, 60, 84, 120)
_MORE_MATURITIES = (*_MATURITIES, 9, 18, 48, 72, 96, 108)
_MIXED = (-0.3, 0.98)
_TRIPLETS = partial(troubles.near_copies, originals=2, copies=2)

R_SUITE = {
    "8 × 200, two factors": _static(8, 200, 2, 1.0),
    "8 × 200, three factors": _static(8, 200, 3, 1.0),
    "9 × 200, three factors": _static(9, 200, 3, 1.5),
    "12 × 120, three factors": _static(12, 120, 3, 1.0),
    "12 × 240, four factors": _static(12, 240, 4, 1.0),
    "18 × 200, four factors": _static(18, 200, 4, 1.0),
    "10 × 80, one factor": _static(10, 80, 1),
    "correlated neighbours, 16 × 240": Model(16, 240, (1.0, 1.0), spillover=0.15).design,
    "weak factors, 25 × 300": _static(25, 300, 2, 0.35),
    "yields, 8 × 360": Design(3, partial(_yields, _MATURITIES)),
    "yields, 14 × 360": Design(3, partial(_yields, _MORE_MATURITIES)),
    "no factor, 8 × 120": _static(8, 120, 0),
    "no factor, 15 × 360": _static(15, 360, 0),
    "no factor, 25 × 360": _static(25, 360, 0),
    "slow means, 30 × 240": troubled(_static(30, 240, 2), troubles.slow_means),
    "slow means, 100 × 360": troubled(_static(100, 360, 3), troubles.slow_means),
    "slow means, no factor, 60 × 240": troubled(_static(60, 240, 0), troubles.slow_means),
    "mean shifts, 30 × 240": troubled(_static(30, 240, 2), troubles.mean_shifts),
    "mean shifts, 100 × 120": troubled(_static(100, 120, 3), troubles.mean_shifts),
    "mixed persistence, 30 × 240": Model(30, 240, (0.7,) * 2, error_persistence=_MIXED).design,
    "mixed persistence, 120 × 300": Model(120, 300, (0.7,) * 3, error_persistence=_MIXED).design,
    "pandemic, 40 × 80": troubled(_static(40, 80, 2), troubles.pandemic),
    "pandemic, 12 × 240": troubled(_static(12, 240, 2, 1.0), troubles.pandemic),
    "pandemic and slow means, 100 × 240": troubled(
        _static(100, 240, 3), troubles.slow_means, troubles.pandemic
    ),
    "shared volatility, 30 × 200": troubled(_static(30, 200, 3), troubles.shared_volatility),
    "near copies in pairs, 30 × 240": troubled(_static(30, 240, 2), troubles.near_copies),
    "near copies in pairs, 100 × 360": troubled(_static(100, 360, 3), troubles.near_copies),
    "near copies in threes, 60 × 240": troubled(_static(60, 240, 3), _TRIPLETS),
    "totals beside their parts, 60 × 200": troubled(_static(60, 200, 3), troubles.totals),
    "year-on-year rates, 60 × 240": troubled(_static(60, 251, 3), troubles.year_on_year),
    "over-differenced, 60 × 200": troubled(_static(60, 201, 3), troubles.over_differenced),
    "short, 30 × 40": _static(30, 40, 3, 1.0),
    "gaps, 60 × 200": troubled(_static(60, 200, 3), troubles.gaps),
    "gaps, 12 × 200": troubled(_static(12, 200, 3, 1.0), troubles.gaps),
    "late starts, 60 × 200": troubled(_static(60, 200, 3), troubles.late_starts),
    "everything at once, 30 × 360": troubled(
        _static(30, 360, 2),
        troubles.slow_means,
        troubles.pandemic,
        troubles.late_starts,
        troubles.gaps,
    ),
}
"""For r."""

Q_SUITE = {
    "static, 9 × 200": _static(9, 200, 3, 1.5),
    "one shock, 10 × 200": lagged(1, 10, 200, noise=0.5),
    "two shocks, 16 × 240": lagged(2, 16, 240, noise=0.5),
    "yields, 8 × 360": Design(3, partial(_yields, _MATURITIES)),
    "one persistent factor among three, 80 × 200": Design(3, _one_persistent_factor),
    "pandemic, 40 × 120": troubled(lagged(2, 40, 120), troubles.pandemic),
    "pandemic, 80 × 240": troubled(lagged(2, 80, 240, persistence=0.5), troubles.pandemic),
    "pandemic, one shock, 30 × 240": troubled(lagged(1, 30, 240, lags=2), troubles.pandemic),
    "pandemic, static, 40 × 80": troubled(_static(40, 80, 2), troubles.pandemic),
    "shared volatility, 60 × 200": troubled(lagged(2, 60, 200), troubles.shared_volatility),
    "shared volatility, AR, 80 × 120": troubled(
        lagged(3, 80, 120, lags=None), troubles.shared_volatility
    ),
    "slow means, 60 × 240": troubled(lagged(2, 60, 240), troubles.slow_means),
    "mean shifts, 60 × 240": troubled(lagged(2, 60, 240), troubles.mean_shifts),
    "near copies in pairs, 40 × 240": troubled(lagged(2, 40, 240), troubles.near_copies),
    "totals beside their parts, 60 × 200": troubled(lagged(2, 60, 200), troubles.totals),
    "year-on-year rates, 60 × 240": troubled(lagged(2, 60, 251), troubles.year_on_year),
    "over-differenced, 60 × 200": troubled(lagged(2, 60, 201), troubles.over_differenced),
    "short, 40 × 40": lagged(2, 40, 40, noise=0.5),
    "gaps, 60 × 200": troubled(lagged(2, 60, 200), troubles.gaps),
    "late starts, 60 × 200": troubled(lagged(2, 60, 200), troubles.late_starts),
    "everything at once, 30 × 360": troubled(
        lagged(2, 30, 360, noise=0.5),
        troubles.slow_means,
        troubles.pandemic,
        troubles.late_starts,
        troubles.gaps,
    ),
}
"""For q. Unless it is static, a design loads its shocks with a lag too, so that q < r."""
