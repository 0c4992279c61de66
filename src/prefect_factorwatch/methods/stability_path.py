"""Hallin and Liška's choice of the penalty's constant c, from counts on nested subsamples."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from prefect_factorwatch.core.arrays import Floats, Indices

GRID = np.arange(1, 301) / 100  # The paper's values of c.
_ROUNDING = 1e-9


class Choice(NamedTuple):
    """A count, and the first and last c of its stability interval if it has one."""

    n_factors: int
    interval: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class StabilityPath:
    """The minimisers of fit(k) + c·k·penalty as c grows, for one ordering of the series.

    `fits` has a column for each k = 0…qmax and a row for each subsample, the whole panel last.
    """

    fits: Floats
    penalties: Floats

    @property
    def bound(self) -> int:
        return int(self.fits.shape[1]) - 1

    def _on_grid(self) -> tuple[Indices, Floats]:
        """The whole panel's count, and the standard deviation of the subsamples' counts."""
        prices = GRID[:, None, None] * self.penalties[:, None] * np.arange(self.bound + 1)
        counts = np.argmin(self.fits + prices, axis=2)
        return counts[:, -1], counts.std(axis=1).round(9)

    def second_interval(self, min_width: float) -> Choice:
        """The first stable count below qmax on `GRID`, or failing that the least unstable one."""
        counts, spread = self._on_grid()
        candidates = np.where((spread == 0) & (counts < self.bound), counts, -1)
        for count, run in groupby(zip(candidates, GRID, strict=True), key=lambda point: point[0]):
            constants = [float(constant) for _, constant in run]
            if count >= 0 and constants[-1] >= min_width * constants[0] - _ROUNDING:
                return Choice(int(count), (constants[0], constants[-1]))
        return Choice(int(counts[np.argmin(np.where(counts < self.bound, spread, np.inf))]), None)

    def stable_count(self, min_width: float) -> int | None:
        """The count of the second interval, if there is one."""
        count, interval = self.second_interval(min_width)
        return count if interval else None

    def curves(self, interval: tuple[float, float] | None) -> dict[str, Any]:
        counts, spread = self._on_grid()
        return {
            "c": GRID.tolist(),
            "n_factors": counts.tolist(),
            "spread": spread.round(3).tolist(),
            "interval": list(interval or ()),
        }


def median_position(choices: list[Choice]) -> int:
    """The place of a choice whose count is the (lower) median; a stable one if there is one."""
    median = sorted(choice.n_factors for choice in choices)[(len(choices) - 1) // 2]
    ranks = [(choice.n_factors != median, choice.interval is None) for choice in choices]
    return ranks.index(min(ranks))


def mostly_unstable(choices: list[Choice]) -> bool:
    return 2 * sum(choice.interval is None for choice in choices) > len(choices)
