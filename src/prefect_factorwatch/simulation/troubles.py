"""What goes wrong in real panels. Each function adds one trouble to a panel, and no factor."""

import numpy as np
from numpy.random import Generator

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.simulation.static import BURN_IN, autoregression


def slow_means(values: Floats, rng: Generator) -> Floats:
    """Give each series a random walk of its own, with 0.7 times its standard deviation."""
    walks = rng.standard_normal(values.shape).cumsum(axis=0)
    return np.asarray(values + 0.7 * values.std(axis=0) * walks / walks.std(axis=0))


def mean_shifts(values: Floats, rng: Generator) -> Floats:
    """Shift each series once, at a date of its own, by a normal multiple of its deviation."""
    n_periods, n_series = values.shape
    after = np.arange(n_periods)[:, None] > rng.uniform(0.15, 0.85, n_series) * n_periods
    return np.asarray(values + after * rng.standard_normal(n_series) * values.std(axis=0))


def pandemic(values: Floats, rng: Generator) -> Floats:
    """Magnify four late periods, and add a collapse and a rebound with loadings of their own."""
    first = int(0.85 * len(values))
    exposures = rng.standard_normal(values.shape[1]) * values.std(axis=0)
    struck = values.copy()
    struck[first : first + 4] *= np.array([[4.0], [8.0], [6.0], [3.0]])
    struck[first : first + 4] += np.outer([-3.0, -10.0, 6.0, 3.0], exposures)
    return struck


def shared_volatility(values: Floats, rng: Generator) -> Floats:
    """Multiply all series by one scale, whose log is AR(1) with a standard deviation of 0.6."""
    steps = rng.normal(0, 0.6 * np.sqrt(1 - 0.9**2), (BURN_IN + len(values), 1))
    return np.asarray(values * np.exp(autoregression(steps, 0.9)))


def near_copies(values: Floats, rng: Generator, originals: int = 3, copies: int = 1) -> Floats:
    """Replace the last series with `copies` of each of the first, correlated 0.97 with them."""
    repeated = np.tile(values[:, :originals], copies)
    noise = 0.25 * repeated.std(axis=0) * rng.standard_normal(repeated.shape)
    return np.hstack([values[:, : -repeated.shape[1]], repeated + noise])


def totals(values: Floats, rng: Generator) -> Floats:
    """Make every sixth series a weighted sum of the five before it."""
    summed = values.copy()
    for total in range(5, values.shape[1], 6):
        summed[:, total] = values[:, total - 5 : total] @ rng.uniform(0.5, 1.5, 5)
    return summed


def year_on_year(values: Floats, _: Generator) -> Floats:
    """Sum each series over twelve periods, which uses up the first eleven."""
    return np.asarray(np.lib.stride_tricks.sliding_window_view(values, 12, axis=0).sum(axis=2))


def over_differenced(values: Floats, _: Generator) -> Floats:
    """Difference series that are stationary already."""
    return np.diff(values, axis=0)


def gaps(values: Floats, rng: Generator) -> Floats:
    """Blank 5% of the cells at random, and the last one or two periods of most series."""
    ends = len(values) - rng.integers(0, 3, values.shape[1])
    missing = (rng.random(values.shape) < 0.05) | (np.arange(len(values))[:, None] >= ends)
    return np.where(missing, np.nan, values)


def late_starts(values: Floats, rng: Generator) -> Floats:
    """Blank up to the first half of every third series."""
    starts = rng.uniform(0.1, 0.5, values.shape[1]) * len(values)
    late = np.arange(values.shape[1]) % 3 == 2
    return np.where(late & (np.arange(len(values))[:, None] < starts), np.nan, values)
