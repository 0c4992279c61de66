"""The drift score: do the latest periods share a direction that the past does not explain?"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from prefect_factorwatch.findings import counted
from prefect_factorwatch.methods.panel import Floats
from prefect_factorwatch.methods.results import Diagnostic
from prefect_factorwatch.monitoring.fading import Fade, weakest_factor
from prefect_factorwatch.monitoring.reference import Reference
from prefect_factorwatch.periods import format_period, frequency_of

_FEWEST_SERIES = 5
_MAD_OF_NORMAL = 0.6745
# Overlapping windows give few independent past values, whose spread is too small by chance.
_LEAST_SPREAD = 0.10


@dataclass(frozen=True)
class _Spans:
    """Lengths in periods. `reference` and `past` are the least, the preferred and the most."""

    recent: int
    reference: tuple[int, int, int]
    past: tuple[int, int, int]
    refit: int

    @property
    def shortest_panel(self) -> int:
        return self.reference[0] + self.past[0] + 2 * self.recent - 1


_SPANS = {
    "monthly": _Spans(recent=12, reference=(36, 96, 240), past=(24, 48, 120), refit=6),
    "quarterly": _Spans(recent=8, reference=(24, 48, 120), past=(16, 32, 60), refit=2),
    "annual": _Spans(recent=4, reference=(20, 30, 60), past=(12, 20, 40), refit=1),
}


class _Score(NamedTuple):
    value: float
    span: int


def drift(transformed: pd.DataFrame, *, path_length: int = 24) -> Diagnostic:
    """Score how far the latest periods depart from the panel's earlier factor structure.

    The latest periods are stripped of each series' own dynamics and of every correlation seen
    before them. What they still share is measured by the largest eigenvalue of their Gram matrix,
    and the score says by how many robust standard deviations its logarithm exceeds its own past.
    The fade score watches for the opposite: a strong factor that explains nothing any more.

    Parameters
    ----------
    transformed
        Stationary series, periods in rows, with their gaps and outliers.
    path_length
        How many of the last periods to score. Each score uses no later period.

    Returns
    -------
    Diagnostic
        `values` holds ``score``, the ``span`` of periods that gave it and the ``longest_span``
        and, where the past has a strong factor, ``fade_score``, ``fade_span``,
        ``fade_share_before`` and ``fade_share_now``. It is empty for a panel too small.
        `by_series` holds the ``share`` and ``fade_share`` of the series that carry more than an
        equal part of each direction. `curves` holds ``period``, ``score`` and ``fade_score``,
        with None where there is no score.
    """
    watch = _Watch(transformed)
    n_periods = len(transformed)
    if n_periods < watch.spans.shortest_panel:
        return Diagnostic(
            "drift",
            f"No drift score: it needs {watch.spans.shortest_panel} periods, "
            f"and the sample has {n_periods}.",
        )
    stops = range(max(n_periods - path_length + 1, watch.spans.shortest_panel), n_periods + 1)
    scores = [watch.score(stop) for stop in stops]
    if (score := scores[-1]) is None:
        return Diagnostic(
            "drift",
            f"No drift score: it needs {_FEWEST_SERIES} series that vary and have few gaps "
            f"over the last {watch.spans.shortest_panel} periods.",
        )
    fades = [watch.fade(stop) for stop in stops]
    values = {"score": score.value, "span": score.span, "longest_span": watch.spans.recent}
    by_series = {"share": watch.carriers(score.span)}
    if fade := fades[-1]:
        values |= {
            "fade_score": fade.score,
            "fade_span": watch.fade_span,
            "fade_share_before": fade.share_before,
            "fade_share_now": fade.share_now,
        }
        by_series["fade_share"] = watch.fading_series(fade)
    return Diagnostic(
        "drift",
        f"The drift score is {score.value:.1f}, over the last {counted(score.span, 'period')}.",
        values={name: float(value) for name, value in values.items()},
        by_series=by_series,
        curves={
            "period": [format_period(transformed.index[stop - 1]) for stop in stops],
            "score": [None if score is None else score.value for score in scores],
            "fade_score": [None if fade is None else fade.score for fade in fades],
        },
    )


class _Watch:
    """The scores of one panel. A `stop` is a number of rows: the score of row `stop` − 1."""

    def __init__(self, transformed: pd.DataFrame) -> None:
        index = transformed.index
        dated = isinstance(index, pd.PeriodIndex) and len(index) > 0
        self.spans = _SPANS.get(frequency_of(index) if dated else "", _SPANS["monthly"])
        self.fade_span = 2 * self.spans.recent
        self._windows = (self.spans.recent, self.spans.recent // 2)
        self._first_ordinal = int(index[0].ordinal) if dated else 0
        self._names = [str(name) for name in transformed.columns]
        values = transformed.to_numpy(dtype=float)
        self._values = np.where(np.isfinite(values), values, np.nan)
        self._fits: dict[int, tuple[Reference, Floats, Floats] | None] = {}
        self._statistics: dict[int, Floats] = {}

    def score(self, stop: int) -> _Score | None:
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
        spread = np.median(np.abs(past - centre), axis=0) / _MAD_OF_NORMAL
        scores = (now - centre) / np.maximum(spread, _LEAST_SPREAD)
        return _Score(float(scores.max()), self._windows[scores.argmax()])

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
            if len(reference.columns) >= _FEWEST_SERIES:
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
