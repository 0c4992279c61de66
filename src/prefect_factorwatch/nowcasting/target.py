"""One target's nowcasts: from the smoothed factors, and from its own past."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from prefect_factorwatch.core.arrays import Floats, Mask
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, frequency_of
from prefect_factorwatch.methods.quartiles import MAD_OF_NORMAL
from prefect_factorwatch.nowcasting.aggregation import aggregate
from prefect_factorwatch.nowcasting.indicators import OUTLIER_SIZE, Indicators
from prefect_factorwatch.nowcasting.smoothing import Smoothed

# A regression needs this many values more than it has factors.
MIN_VALUES = 10
_AR_LAGS = 2
# Half-lives in years. Trend growth moves within a decade, and slopes and volatility over several.
_TREND_HALF_LIFE = 3
_FIT_HALF_LIFE = 10


@dataclass(frozen=True, eq=False)
class Forecast:
    """The value and the standard error for each period that the target lacks."""

    values: Floats
    standard_errors: Floats


class Target:
    """A transformed series, dated in the last of the panel's periods that each of its own covers.

    Parameters
    ----------
    series
        Up to the last period to nowcast.
    weights
        Those that tie it to the factors.
    """

    def __init__(self, series: pd.Series, weights: Floats, indicators: Indicators) -> None:
        periods, fast = pd.PeriodIndex(series.index), indicators.periods
        rows = periods.asfreq(fast.freqstr, how="END").asi8 - fast[0].ordinal
        inside = rows >= len(weights) - 1
        self._rows, self._weights = rows[inside], weights
        self._per_year = PERIODS_PER_YEAR[frequency_of(periods)]

        values = series.to_numpy(dtype=float)[inside]
        seen = np.flatnonzero(~np.isnan(values))
        values = values[: seen[-1] + 1] if seen.size else values[:0]
        self.wanted = periods[inside][len(values) :]
        touches_wild = aggregate((~indicators.calm).astype(float), weights)[self._rows] > 0
        quiet = ~touches_wild[: len(values)]
        self._calm = quiet & _are_ordinary(values)
        # A leap that the indicators do not share is more likely a slip than something to carry on.
        steps = np.diff(values, prepend=np.nan)
        lone = quiet & ~self._calm & ~np.isnan(steps) & ~_are_ordinary(steps)
        self.ends_in_leap = bool(lone[-1:].any())
        values = np.where(lone, np.nan, values)
        calm = values[self._calm]
        self.varies = bool(calm.size and np.ptp(calm) > 0)
        self._centre = float(calm.mean()) if self.varies else 0.0
        self._unit = float(np.ptp(calm)) if self.varies else 1.0
        self._values = (values - self._centre) / self._unit

    @property
    def n_calm(self) -> int:
        """The number of values on which the regressions are fitted."""
        return int(self._calm.sum())

    def from_factors(self, smoothed: Smoothed) -> Forecast:
        """Regress on the aggregated factors, and carry on what is persistent in the residuals."""
        n_known = len(self._values)
        sums = aggregate(smoothed.means, self._weights)[self._rows]
        regressors = np.column_stack([np.ones(len(sums)), sums])
        past, future = regressors[:n_known], regressors[n_known:]
        inverse = self._least_squares(past, self._calm)
        slopes = inverse @ self._values[self._calm]
        residuals = self._carry_on(self._values - past @ slopes, len(slopes))

        # The residuals already hold what stays unknown of the factors when all data are in.
        rows = [self._rows[:n_known][self._calm][-1], *self._rows[n_known:]]
        settled, *open_ = smoothed.variances(np.outer(self._weights, slopes[1:]), rows)
        of_factors = np.maximum(np.array(open_) - settled, 0.0)
        of_slopes = residuals.standard_errors[0] ** 2 * ((future @ inverse) ** 2).sum(axis=1)
        variances = residuals.standard_errors**2 + of_slopes + of_factors
        return self._in_units(future @ slopes + residuals.values, np.sqrt(variances))

    def from_own_past(self) -> Forecast:
        """An AR(2) with a constant; the mean alone where gaps leave too little to fit one."""
        usable = np.asarray(sliding_window_view(self._calm, _AR_LAGS + 1).all(axis=1))
        lags = _AR_LAGS if usable.sum() >= MIN_VALUES else 0
        usable = usable if lags else self._calm
        stretches = sliding_window_view(self._values, lags + 1)
        regressors = np.column_stack([np.ones(len(stretches)), stretches[:, :-1]])
        inverse = self._least_squares(regressors, usable)
        slopes = inverse @ stretches[usable, -1]
        error = self._recent_size(stretches[:, -1] - regressors @ slopes, usable, len(slopes))

        last = np.nan_to_num(stretches[-1, 1:])
        path = _iterate(slopes[0], slopes[1:], last, len(self.wanted))
        # The slopes' uncertainty is that of an ordinary period, also after a wild one.
        of_slopes = np.sum((regressors[usable] @ inverse) ** 2) / usable.sum()
        return self._in_units(path, error * np.sqrt(1 + of_slopes) * self._widening(slopes[1:]))

    def _in_units(self, values: Floats, standard_errors: Floats) -> Forecast:
        return Forecast(self._centre + self._unit * values, self._unit * standard_errors)

    def _carry_on(self, residuals: Floats, n_fitted: int) -> Forecast:
        """Forecast the residuals: their recent mean, and an AR(1) around it if they have one."""
        calm = pd.Series(np.where(self._calm, residuals, np.nan))
        recent = calm.ewm(halflife=_TREND_HALF_LIFE * self._per_year, ignore_na=True).mean()
        # Both start a period early, so that `[:-1]` is what was known before each residual.
        trend = np.r_[0.0, recent.fillna(0.0)]
        departures = np.r_[0.0, np.nan_to_num(residuals - trend[1:])]
        surprises = residuals - trend[:-1]

        pairs = self._calm & np.r_[False, self._calm[:-1]]
        persistence = _persistence(surprises[pairs], departures[:-1][pairs])
        usable = pairs if persistence else self._calm
        error = self._recent_size(surprises - persistence * departures[:-1], usable, n_fitted)
        fading = persistence ** np.arange(1, len(self.wanted) + 1)
        widening = self._widening(np.array([persistence]))
        return Forecast(trend[-1] + fading * departures[-1], error * widening)

    def _recency(self, usable: Mask) -> Floats:
        """A weight for each usable period, which fades with its age. They sum to 1."""
        weights = 0.5 ** (-np.flatnonzero(usable) / (_FIT_HALF_LIFE * self._per_year))
        return np.asarray(weights / weights.sum())

    def _least_squares(self, regressors: Floats, usable: Mask) -> Floats:
        """The matrix that turns the usable values into slopes, with more weight on recent ones."""
        roots = np.sqrt(self._recency(usable))
        return np.asarray(np.linalg.pinv(regressors[usable] * roots[:, None]) * roots)

    def _recent_size(self, errors: Floats, usable: Mask, n_fitted: int) -> float:
        """The standard deviation of the usable errors, with more weight on recent ones."""
        weights = self._recency(usable)
        worth = 1 / float(weights @ weights)  # in equally weighted periods
        return float(np.sqrt(weights @ errors[usable] ** 2 * worth / max(worth - n_fitted, 1)))

    def _widening(self, slopes: Floats) -> Floats:
        """An autoregression's error in each wanted period, as a multiple of that in the first."""
        shock = np.eye(1, len(slopes), len(slopes) - 1)[0]
        responses = np.r_[1.0, _iterate(0.0, slopes, shock, len(self.wanted) - 1)]
        return np.asarray(np.sqrt(np.cumsum(responses**2)))


def _iterate(constant: float, slopes: Floats, last: Floats, n_steps: int) -> Floats:
    """The next values of an autoregression. Its `slopes` and `last` values run oldest first."""
    path = np.r_[last, np.zeros(n_steps)]
    for step in range(n_steps):
        path[len(last) + step] = constant + slopes @ path[step : len(last) + step]
    return np.asarray(path[len(last) :])


def _are_ordinary(values: Floats) -> Mask:
    """Whether each value is there, and no outlier."""
    seen = ~np.isnan(values)
    if not seen.any():
        return seen
    distances = np.abs(values - np.median(values[seen]))
    # The mean stands in for a series that mostly stands still.
    scale = max(np.median(distances[seen]) / MAD_OF_NORMAL, distances[seen].mean())
    return np.asarray(distances <= OUTLIER_SIZE * scale)


def _persistence(now: Floats, before: Floats) -> float:
    """The slope of `now` on `before`, from −1 to 1; 0 unless it lowers the BIC."""
    if len(now) < MIN_VALUES or not before.any():
        return 0.0
    slope = now @ before / (before @ before)
    left = np.sum((now - slope * before) ** 2)
    return float(np.clip(slope, -1, 1)) if left * len(now) ** (1 / len(now)) < now @ now else 0.0
