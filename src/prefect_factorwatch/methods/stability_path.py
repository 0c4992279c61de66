"""Hallin and Liška's choice of the penalty's constant c, from counts on nested subsamples."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from prefect_factorwatch.methods.panel import Floats, Indices

GRID = np.arange(1, 301) / 100


@dataclass(frozen=True, eq=False)
class StabilityPath:
    """Over `GRID`, the whole panel's count and the standard deviation of the subsamples' counts.

    `interval` holds the first and the last c of the chosen stability interval, if there is one.
    """

    counts: Indices
    spread: Floats
    n_factors: int
    interval: tuple[float, float] | None

    def curves(self) -> dict[str, Any]:
        return {
            "c": GRID.tolist(),
            "n_factors": self.counts.tolist(),
            "spread": self.spread.round(3).tolist(),
            "interval": list(self.interval or ()),
        }


def stability_path(fits: Floats, penalties: Floats, min_width: float) -> StabilityPath:
    """Minimise fit(k) + c·k·penalty for each c, and choose the first stable count below the bound.

    `fits` has a column for each k and a row for each subsample, the whole panel last.
    """
    bound = fits.shape[1] - 1
    prices = GRID[:, None, None] * penalties[:, None] * np.arange(bound + 1)
    by_subsample = np.argmin(fits + prices, axis=2)
    counts, spread = by_subsample[:, -1], by_subsample.std(axis=1)
    candidates = np.where((spread == 0) & (counts < bound), counts, -1)
    for count, run in groupby(zip(candidates, GRID, strict=True), key=lambda point: point[0]):
        constants = [float(constant) for _, constant in run]
        if count >= 0 and constants[-1] >= min_width * constants[0] - 1e-9:
            return StabilityPath(counts, spread, int(count), (constants[0], constants[-1]))
    calmest = np.argmin(np.where(counts < bound, spread.round(9), np.inf))
    return StabilityPath(counts, spread, int(counts[calmest]), None)


def median_path(paths: Sequence[StabilityPath]) -> StabilityPath:
    """A path whose count is the (lower) median, a stable one if there is one."""
    median = sorted(path.n_factors for path in paths)[(len(paths) - 1) // 2]
    return min(paths, key=lambda path: (path.n_factors != median, path.interval is None))


def mostly_unstable(paths: Sequence[StabilityPath]) -> bool:
    return 2 * sum(path.interval is None for path in paths) > len(paths)
