"""The designs on which the rule for r is measured."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.simulation.ghs import ghs_panel
from prefect_factorwatch.simulation.kapetanios import kapetanios_panel
from prefect_factorwatch.simulation.static import BURN_IN, Seed, autoregression, with_neighbours


@dataclass(frozen=True)
class Design:
    """A way to draw panels from a seed, and their true count: r, or in a suite for q, q."""

    n_factors: int
    draw: Callable[[Seed], Floats]


@dataclass(frozen=True)
class Model:
    """AR(1) factors and AR(1) errors, both with shocks of unit scale.

    Attributes
    ----------
    strengths
        The standard deviation of each global factor's normal loadings.
    regions
        The number of further factors, each of which loads on its own equal part of the series.
    error_persistence
        The range of the errors' uniform AR(1) coefficients.
    spillover
        The weight of each of the two neighbours' shocks in an error.
    tails
        The degrees of freedom of Student's t for every shock; None for normal shocks.
    volatility
        The standard deviation of the log of a persistent scale that all shocks share.
    """

    n_series: int
    n_periods: int
    strengths: tuple[float, ...] = ()
    regions: int = 0
    factor_persistence: float = 0.5
    error_persistence: tuple[float, float] = (0.0, 0.5)
    spillover: float = 0.0
    tails: float | None = None
    volatility: float = 0.0

    @property
    def design(self) -> Design:
        return Design(len(self.strengths) + self.regions, self.draw)

    def draw(self, seed: Seed) -> Floats:
        rng = np.random.default_rng(seed)
        loadings = self._loadings(rng)
        shape = (BURN_IN + self.n_periods, len(loadings) + self.n_series)
        shocks = rng.standard_t(self.tails, shape) if self.tails else rng.standard_normal(shape)
        if self.volatility:
            steps = rng.normal(0, self.volatility * 0.6, (BURN_IN + len(shocks), 1))
            shocks *= np.exp(autoregression(steps, 0.8))
        common, own = np.split(shocks, [len(loadings)], axis=1)
        persistence = rng.uniform(*self.error_persistence, self.n_series)
        errors = autoregression(with_neighbours(own, self.spillover, 1), persistence)
        return autoregression(common, self.factor_persistence) @ loadings + errors

    def _loadings(self, rng: np.random.Generator) -> Floats:
        region = np.arange(self.n_series) * self.regions // self.n_series
        scales = [np.full(self.n_series, strength) for strength in self.strengths]
        scales += [region == number for number in range(self.regions)]
        return rng.normal(0, np.reshape(scales, (-1, self.n_series)))


CORE_SUITE = {
    "GHS case 3, 50 × 50": Design(2, partial(ghs_panel, 3, 50, 50)),
    "GHS case 4, 100 × 100": Design(2, partial(ghs_panel, 4, 100, 100)),
    "GHS case 4, 25 × 100": Design(2, partial(ghs_panel, 4, 25, 100)),
    "Kapetanios A, θ = 1, 100 × 100": Design(4, partial(kapetanios_panel, "A", 1, 100, 100)),
    "Kapetanios A, θ = 9, 100 × 100": Design(4, partial(kapetanios_panel, "A", 9, 100, 100)),
    "Kapetanios A, θ = 19, 200 × 200": Design(4, partial(kapetanios_panel, "A", 19, 200, 200)),
    "Kapetanios B, θ = 9, 100 × 200": Design(4, partial(kapetanios_panel, "B", 9, 100, 200)),
    "Kapetanios C, θ = 1, 100 × 100": Design(4, partial(kapetanios_panel, "C", 1, 100, 100)),
    "one dominant factor, 120 × 240": Model(120, 240, (1.5, 0.5, 0.4, 0.4)).design,
    "no factor, 100 × 120": Model(100, 120).design,
}
"""Published designs with persistent errors or weak factors, a dominant factor, and none."""

_THREE = (0.7, 0.7, 0.7)
_HARD = {
    "short, 100 × 30": Model(100, 30, _THREE),
    "small, 30 × 40": Model(30, 40, (1.0, 1.0)),
    "narrow, 15 × 200": Model(15, 200, (1.0, 1.0)),
    "wide, 500 × 40": Model(500, 40, (0.5, 0.5, 0.5)),
    "t(3) shocks, 100 × 120": Model(100, 120, _THREE, tails=3),
    "t(3) shocks, 200 × 50": Model(200, 50, _THREE, tails=3),
    "shared volatility, 100 × 120": Model(100, 120, _THREE, volatility=0.5),
    "two global and four regional factors, 120 × 150": Model(120, 150, (1.0, 1.0), regions=4),
    "one global and six regional factors, 90 × 120": Model(90, 120, (1.0,), regions=6),
    "persistent factors, 100 × 120": Model(100, 120, (0.3, 0.3, 0.3), factor_persistence=0.95),
    "persistent factors and errors, 100 × 100": Model(
        100, 100, (0.5, 0.5, 0.5), factor_persistence=0.9, error_persistence=(0.5, 0.9)
    ),
    "uneven persistence, 100 × 200": Model(100, 200, _THREE, error_persistence=(-0.5, 0.95)),
    "correlated neighbours, 100 × 240": Model(
        100, 240, (0.55, 0.55, 0.55), error_persistence=(0.0, 0.6), spillover=0.2
    ),
    "slight noise, 60 × 120": Model(60, 120, (10.0, 10.0, 10.0)),
    "eight factors, 150 × 200": Model(150, 200, (0.5,) * 8),
    "no factor, 30 × 40": Model(30, 40),
    "no factor, t(3) shocks, 100 × 60": Model(100, 60, tails=3),
    "no factor, shared volatility, 100 × 120": Model(100, 120, volatility=0.5),
    "no factor, persistent errors, 100 × 100": Model(100, 100, error_persistence=(0.0, 0.95)),
}
WIDER_SUITE = {name: model.design for name, model in _HARD.items()}
"""Shapes, tails and structures that the published designs leave out."""
