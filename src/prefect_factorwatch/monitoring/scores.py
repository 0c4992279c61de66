"""The drift score and the fade score of any period of a panel, from the periods up to it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.periods import frequency_of
from prefect_factorwatch.methods.quartiles import MAD_OF_NORMAL
from prefect_factorwatch.monitoring.fading import Fade, weakest_factor
from prefect_factorwatch.monitoring.reference import FEWEST_SERIES, Reference

# 1.5 times the statistic's spread under pure noise, in a panel of this many series or more.
_LEAST_SPREAD, _WIDE_PANEL = 0.10, 100


@dataclass(frozen=True)
class Spans:
    """Lengths in periods. `reference` and `past` are the least, the preferred and the most."""

    recent: int
    reference: tuple[int, int, int]
    past: tuple[int, int, int]
    refit: int

    @property
    def shortest_panel(self) -> int:
        return self.reference[0] + self.past[0] + 2 * self.recent - 1


_SPANS = {
    "monthly": Spans(recent=12, reference=(36, 96, 240), past=(24, 48, 120), refit=6),
    "quarterly": Spans(recent=8, reference=(24, 48, 120), past=(16, 32, 60), refit=2),
    "annual": Spans(recent=4, reference=(20, 30, 60), past=(12, 20, 40), refit=1),
}


class Score(NamedTuple):
    value: float
    span: int


class Scorer:
    """The scores of one panel. A `stop` is a number of rows: the score of row `stop` − 1."""

    def __init__(self, transformed: pd.DataFrame) -> None:
        index = transformed.index
        dated = isinstance(index, pd.PeriodIndex) and len(index) > 0
        self.spans = _SPANS.get(frequency_of(index) if dated else "", _SPANS["monthly"])
        self.fade_span = 2 * self.spans.recent
        self._windows = [self.spans.recent * quarters // 4 for quarters in (4, 3, 2)]
        self._first_ordinal = int(index[0].ordinal) if dated else 0
        self._names = [str(name) for name in transformed.columns]
        values = transformed.to_numpy(dtype=float)
        self._values = np.where(np.isfinite(values), values, np.nan)
        self._fits: dict[int, tuple[Reference, Floats, Floats] | None] = {}
        self._statistics: dict[int, Floats] = {}

    def score(self, stop: int) -> Score | None:
        spans = self.spans
        # A short sample gives two periods to the reference for each one to the past values.
        spare = stop - spans.shortest_panel
        shortest_reference = min(spans.reference[0] + 2 * spare // 3, spans.reference[1])
        last = stop - spans.recent
        first = max(shortest_reference + spans.recent, last - spans.past[2] + 1)
        past = np.array([self._statistic(earlier) for earlier in range(first, last + 1)])
        past, now = past[np.isfinite(past).all(axis=1)], self._statistic(stop)
        if len(past) < spans.past[0] or np.isnan(now).any():
            return None
        centre = np.median(past, axis=0)
        spread = np.median(np.abs(past - centre), axis=0) / MAD_OF_NORMAL
        scores = (now - centre) / np.maximum(spread, self._least_spread(stop))
        return Score(float(scores.max()), self._windows[scores.argmax()])

    def fade(self, stop: int) -> Fade | None:
        end = self._reference_end(stop - self.fade_span)
        if (fit := self._fit(end)) is None:
            return None
        reference, surprises, _ = fit
        rows = surprises[: stop - end][-self.fade_span :]
        return weakest_factor(reference, min(end, self.spans.reference[2]), rows)

    def carriers(self, span: int) -> dict[str, float]:
        """The series that carry what the last `span` periods share."""
        end = self._reference_end(len(self._values) - self.spans.recent)
        fit = self._fit(end)
        assert fit is not None
        direction = np.linalg.svd(fit[2][-span:], full_matrices=False)[2][0]
        return self._leading(fit[0], direction)

    def fading_series(self, fade: Fade) -> dict[str, float]:
        fit = self._fit(self._reference_end(len(self._values) - self.fade_span))
        assert fit is not None
        return self._leading(fit[0], fade.direction)

    def _least_spread(self, stop: int) -> float:
        """Overlapping windows give few independent values, whose spread may be small by chance.

        The floor follows the spread under pure noise, which grows as n^(−1/4) in small panels.
        """
        fit = self._fit(self._reference_end(stop - self.spans.recent))
        assert fit is not None
        return _LEAST_SPREAD * max(1.0, math.pow(_WIDE_PANEL / len(fit[0].columns), 0.25))

    def _leading(self, reference: Reference, direction: Floats) -> dict[str, float]:
        shares = direction**2
        return {
            self._names[reference.columns[position]]: float(shares[position])
            for position in np.argsort(-shares)
            if shares[position] * len(shares) >= 1
        }

    def _reference_end(self, start: int) -> int:
        """The last refit before row `start`. Refits keep to the calendar, as samples move."""
        return start - (self._first_ordinal + start) % self.spans.refit

    def _fit(self, end: int) -> tuple[Reference, Floats, Floats] | None:
        """The reference that ends at `end`, and the surprises and unexplained part after it."""
        if end not in self._fits:
            reference = Reference(self._values[max(0, end - self.spans.reference[2]) : end])
            self._fits[end] = None
            if len(reference.columns) >= FEWEST_SERIES:
                stop = end + self.fade_span + self.spans.refit
                surprises = reference.surprises(self._values, end, stop)
                self._fits[end] = reference, surprises, reference.unexplained(surprises)
        return self._fits[end]

    def _statistic(self, stop: int) -> Floats:
        """For each window h, log s_h: the share of the last h periods along one direction."""
        if stop not in self._statistics:
            end = self._reference_end(stop - self.spans.recent)
            largest = np.zeros(len(self._windows))
            if fit := self._fit(end):
                rows = fit[2][: stop - end][-self.spans.recent :]
                gram = rows @ rows.T
                largest[:] = [np.linalg.eigvalsh(gram[-h:, -h:])[-1] / h for h in self._windows]
            self._statistics[stop] = np.log(np.where(largest > 0, largest, np.nan))
        return self._statistics[stop]
