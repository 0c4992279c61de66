"""Test a series for a unit root, and choose the code that makes it stationary.

The two statistics equal those of statsmodels' ``adfuller`` and ``kpss`` under their defaults, and
the tests hold them to that. They are computed here because ``adfuller`` fits a model for each lag
order, which is too slow for thousands of series.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.quartiles import quartiles

# 5% points with a constant: Kwiatkowski et al. (1992), and MacKinnon's (2010) polynomial in 1/T.
_KPSS_CRITICAL = 0.463
_ADF_CRITICAL = (-2.86154, -2.8903, -4.234, -40.040)
# First autocorrelations: above the one a unit root is suspected, and above the other likely.
_PERSISTENT, _VERY_PERSISTENT = 0.5, 0.9
# One random walk in a hundred has an autocorrelation below 1 − 20/T.
_RANDOM_WALK_BIAS = 20
# By how much, in logs, the less usual form must steady a series' changes to be preferred.
_LOG_MARGIN = 0.05
# A spike lasts at most so many periods, and exceeds so many interquartile ranges of the changes.
_SPIKE_PERIODS = 3
_SPIKE_IQR = 4


def is_nonstationary(series: Floats, seasons: Floats | None = None) -> bool:
    """Whether KPSS rejects stationarity and ADF does not reject a unit root, both at 5%.

    `seasons`, for a seasonal series, has a row for each value and a 0/1 column for each season.
    """
    series = _adjusted(series, seasons)
    return kpss_statistic(series) > _KPSS_CRITICAL and not _adf_rejects(series)


def is_in_levels(values: Floats) -> bool:
    """Whether most columns of a complete panel are both very persistent and non-stationary."""
    persistent = [series for series in values.T if _persistence(series) > _VERY_PERSISTENT]
    half = len(values.T) / 2
    return len(persistent) > half and sum(map(is_nonstationary, persistent)) > half


def choose_code(series: Floats, seasons: Floats | None = None) -> int:
    """The code for a series, without gaps, of a panel that is known to be in levels.

    There the burden of proof is reversed: some random walks escape one of the tests, and a few
    left in levels pass for factors. `seasons` is as in `is_nonstationary`.
    """
    logs = _prefers_logs(series, seasons)
    series = _adjusted(series, seasons)
    persistence = _persistence(series)
    doubtful = persistence > _PERSISTENT or (
        persistence > 0 and kpss_statistic(series) > _KPSS_CRITICAL
    )
    limit = np.clip(1 - _RANDOM_WALK_BIAS / len(series), _PERSISTENT, _VERY_PERSISTENT)
    if persistence <= limit and (not doubtful or _adf_rejects(series)):
        return 1
    changes = np.diff(np.log(series) if logs else series)
    twice = _persistence(changes) > _VERY_PERSISTENT and not _adf_rejects(changes)
    return (5 if logs else 2) + twice


def kpss_statistic(series: Floats) -> float:
    """KPSS for stationarity around a level, with the bandwidth of Hobijn et al. (1998)."""
    centred, size = _centred(series), len(series)

    def two_sided_covariances(n_lags: int) -> Floats:
        products = np.correlate(np.r_[centred, np.zeros(n_lags)], centred, "valid")
        return np.append(products[0], 2 * products[1:]) / size

    pilot = two_sided_covariances(int(size ** (2 / 9)))
    if pilot.sum() == 0:
        return 0.0
    ratio = np.arange(len(pilot)) @ pilot / pilot.sum()
    n_lags = int(min(1.1447 * (ratio**2 * size) ** (1 / 3), size - 1))
    long_run = (1 - np.arange(n_lags + 1) / (n_lags + 1)) @ two_sided_covariances(n_lags)
    return float(np.sum(centred.cumsum() ** 2) / size**2 / long_run)


def adf_statistic(series: Floats) -> float:
    """The augmented Dickey-Fuller t with a constant, and the number of lags chosen by AIC."""
    centred, size = _centred(series), len(series)
    most = min(math.ceil(12 * (size / 100) ** 0.25), size // 2 - 2)
    # The last column of R holds the residual sum of squares of every nested model.
    unexplained = np.cumsum(_adf_triangle(centred, most)[::-1, -1] ** 2)[::-1]
    exact = 1e-20 * unexplained[0] + 1e-300
    aic = (size - 1 - most) * np.log(unexplained[2:] + exact) + 2 * np.arange(most + 1)
    n_lags = int(np.argmin(aic))

    triangle = _adf_triangle(centred, n_lags, level_last=True)
    if triangle[-1, -1] ** 2 <= exact:
        return 0.0  # a deterministic path, such as a straight line
    degrees_of_freedom = size - 2 * n_lags - 3
    partial = np.sign(triangle[-2, -2]) * triangle[-2, -1] / abs(triangle[-1, -1])
    return float(partial * math.sqrt(degrees_of_freedom))


def _adf_triangle(series: Floats, n_lags: int, level_last: bool = False) -> Floats:
    """R in the QR decomposition of [1, level, lagged changes, change]."""
    changes = sliding_window_view(np.diff(series), n_lags + 1)[:, ::-1]
    level, lagged = series[n_lags:-1], changes[:, 1:]
    regressors = (lagged, level) if level_last else (level, lagged)
    table = np.column_stack([np.ones(len(level)), *regressors, changes[:, 0]])
    return np.asarray(np.linalg.qr(table, mode="r"), dtype=float)


def _adf_rejects(series: Floats) -> bool:
    critical = sum(term / len(series) ** power for power, term in enumerate(_ADF_CRITICAL))
    return adf_statistic(series) < critical


def _centred(series: Floats) -> Floats:
    scaled = series / (np.abs(series).max() or 1.0)
    return np.asarray(scaled - scaled.mean())


def _persistence(series: Floats) -> float:
    """The first autocorrelation, in the form 1 − var(Δx)/2var(x), which is near 1 for a trend."""
    centred = _centred(series)
    variance = centred.var()
    return float(1 - np.diff(centred).var() / (2 * variance)) if variance else 0.0


def _adjusted(series: Floats, seasons: Floats | None) -> Floats:
    """The series without seasonal swings and spikes, which would hide a random walk."""
    if seasons is not None and _prefers_logs(series, seasons):
        return _without_spikes(np.exp(_less_pattern(np.log(series), seasons)))
    return _without_spikes(_less_pattern(series, seasons))


def _without_spikes(series: Floats) -> Floats:
    """Put the running median in place of a brief excursion, such as spring 2020 or a typo."""
    windows = sliding_window_view(np.pad(series, _SPIKE_PERIODS, "edge"), 2 * _SPIKE_PERIODS + 1)
    usual = np.sort(windows)[:, _SPIKE_PERIODS]
    low, _, high = quartiles(np.diff(series)[:, None])
    return np.where(np.abs(series - usual) > _SPIKE_IQR * (high - low), usual, series)


def _less_pattern(series: Floats, seasons: Floats | None) -> Floats:
    """Subtract a fixed pattern, fitted to the changes so that a trend does not tilt it."""
    if seasons is None:
        return series
    steps = np.column_stack([np.diff(seasons, axis=0), np.ones(len(series) - 1)])
    pattern = np.linalg.lstsq(steps, np.diff(series), rcond=None)[0][:-1]
    return np.asarray(series - seasons @ pattern)


def _prefers_logs(series: Floats, seasons: Floats | None) -> bool:
    """Whether the changes are steadier in logs, by a Box-Cox comparison that ignores units.

    A near tie goes to logs for a series that grows, like a price or an index, and to levels for one
    that does not, like a rate, which may yet fall below zero.
    """
    if series.min() <= 0:
        return False
    logs = np.log(series)
    growth = np.diff(_less_pattern(logs, seasons))
    steps = np.diff(_less_pattern(series / np.exp(logs.mean()), seasons))
    in_levels, in_logs = (np.abs(each - np.median(each)).mean() for each in (steps, growth))
    grows = growth.mean() > growth.std() / math.sqrt(len(growth))
    return bool(in_logs * math.exp(-_LOG_MARGIN if grows else _LOG_MARGIN) < in_levels)
