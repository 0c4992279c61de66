"""Detect and remove fixed seasonal patterns, which would otherwise pass for a factor."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import fdtrc

from prefect_factorwatch.methods.panel import Floats
from prefect_factorwatch.periods import PERIODS_PER_YEAR, frequency_of
from prefect_factorwatch.preparation.outliers import quartiles

MIN_YEARS = 3
_FALSE_DISCOVERY_RATE = 0.01
_CLIP_IQR = 3


def detect_seasonal(frame: pd.DataFrame) -> dict[str, bool]:
    """Whether each transformed series is seasonal. Those under three years long are left out.

    The test is an F test of equal calendar means. It runs on ranks, so that a few extreme periods
    neither make nor hide a pattern, after an AR(1) filter, so that persistence does not either.
    Benjamini and Hochberg's (1995) rule keeps false discoveries to 1%.
    """
    seasons = _seasons(frame)
    long_enough = frame.count() >= MIN_YEARS * len(seasons)
    frame = frame.loc[:, long_enough]
    ranks = frame.rank().to_numpy()
    deviations = np.nan_to_num(ranks - _calendar_means(ranks, seasons))
    slope = _ratio((deviations[1:] * deviations[:-1]).sum(axis=0), (deviations**2).sum(axis=0))
    p_values = _p_values(ranks[1:] - slope * ranks[:-1], seasons[:, 1:])

    ordered = np.sort(p_values)
    passing = ordered <= _FALSE_DISCOVERY_RATE * np.arange(1, len(ordered) + 1) / len(ordered)
    seasonal = p_values <= ordered[passing].max(initial=-1.0)
    return dict(zip(frame.columns.tolist(), seasonal.tolist(), strict=True))


def remove_seasonal(frame: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Subtract its calendar means from each named series.

    The means are taken after clipping at three interquartile ranges from the season's median.
    Otherwise April 2020 would leave a dent in every other April.
    """
    values, seasons = frame.to_numpy(dtype=float, copy=True), _seasons(frame)
    columns = frame.columns.isin(names)
    series = values[:, columns]
    medians = np.empty_like(series)
    for rows in seasons:
        medians[rows] = quartiles(series[rows])[1]
    low, _, high = quartiles(series - medians)
    reach = _CLIP_IQR * (high - low)
    means = _calendar_means(np.clip(series, medians - reach, medians + reach), seasons)
    # Of a purely seasonal series only rounding error is left, which must not pass for data.
    rounding = 1e-10 * np.abs(means).max(axis=0)
    values[:, columns] = np.where(np.abs(series - means) <= rounding, 0.0, series - means)
    return pd.DataFrame(values, frame.index, frame.columns)


def _seasons(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """A row for each month or quarter of the year, marking its periods."""
    n_seasons = PERIODS_PER_YEAR[frequency_of(frame.index)]
    return np.asarray(np.arange(len(frame)) % n_seasons == np.arange(n_seasons)[:, None])


def _calendar_means(values: Floats, seasons: NDArray[np.bool_]) -> Floats:
    """For each cell, the mean of its series in its season."""
    dummies = seasons.astype(float)
    return dummies.T @ _ratio(dummies @ np.nan_to_num(values), dummies @ ~np.isnan(values))


def _p_values(values: Floats, seasons: NDArray[np.bool_]) -> Floats:
    sizes = (~np.isnan(values)).sum(axis=0)
    total = np.nansum((values - _ratio(np.nansum(values, axis=0), sizes)) ** 2, axis=0)
    within = np.nansum((values - _calendar_means(values, seasons)) ** 2, axis=0)
    explained = np.clip(_ratio(total - within, total), 0, 1 - 1e-12)
    between_df, within_df = len(seasons) - 1, np.maximum(sizes - len(seasons) - 1, 1)
    statistic = explained / (1 - explained) * within_df / between_df
    return np.asarray(fdtrc(between_df, within_df, statistic))


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """A quotient that is 0 where there is nothing to divide by."""
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.inf))
