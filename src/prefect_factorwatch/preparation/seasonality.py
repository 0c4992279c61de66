"""Detect and remove fixed seasonal patterns, which would otherwise pass for a factor."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import fdtrc

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, frequency_of
from prefect_factorwatch.methods.quartiles import quartiles

# With fewer values for each season, its mean is mostly the series' own noise.
_MIN_YEARS = 3
# Strict, because adjusting a series that has no pattern takes a part of the factors from it.
_FALSE_DISCOVERY_RATE = 0.01
# Official adjustment leaves traces that are significant in long series, but far smaller than this.
_STRONG_SHARE = 1 / 3
# Tukey's fence for values that are far out.
_CLIP_IQR = 3
# A pattern that is weaker than a dozen other components will not be counted as a factor.
_MAX_COMPONENTS = 12
# See `are_widespread`.
_WIDESPREAD_SHARE = 0.1


def detect_seasonal(frame: pd.DataFrame) -> dict[str, bool]:
    """Whether each transformed series is seasonal. Those under three years long are left out.

    A pattern must be significant, and large enough to matter: either it explains a third of its
    series' variance, or the fainter ones together hold more variance than the largest principal
    component of pure noise, (1 + √(n/T))². Less cannot pass for a factor, so the traces that
    remain in adjusted data are left as published. If the other series still share a pattern, too
    faint to show in any one of them, all are seasonal. All of it runs on ranks, so that a few
    extreme periods neither make nor hide a pattern.
    """
    seasons = season_marks(frame)
    frame = with_enough_years(frame)
    if frame.empty:
        return {}
    ranks = frame.rank().to_numpy()
    seasonal, shares = _significant(ranks, seasons), _explained(ranks, seasons)
    faint = shares < _STRONG_SHARE
    if shares[seasonal & faint].sum() < (1 + np.sqrt(frame.shape[1] / len(frame))) ** 2:
        seasonal &= ~faint
    if _share_a_pattern(ranks[:, ~seasonal], seasons):
        seasonal[:] = True
    return dict(zip(frame.columns.tolist(), seasonal.tolist(), strict=True))


def with_enough_years(frame: pd.DataFrame) -> pd.DataFrame:
    """The series that are long enough to show a seasonal pattern; of annual ones, none."""
    n_seasons = PERIODS_PER_YEAR[frequency_of(frame.index)]
    return frame.loc[:, (frame.count() >= _MIN_YEARS * n_seasons) & (n_seasons > 1)]


def marked(setting: str | Sequence[str], detected: Mapping[str, bool]) -> set[str]:
    """The series that the setting `seasonal` lists, or under "auto" those found to be seasonal."""
    if setting == "auto":
        return {name for name, seasonal in detected.items() if seasonal}
    return set() if setting == "none" else set(setting)


def are_widespread(seasonal: Mapping[str, bool]) -> bool:
    """Whether so many series are seasonal that the others must be adjusted with them.

    Calendar means take a part of the factors with them. Taken from one block of series and left in
    the rest, that part counts as further factors.
    """
    return sum(seasonal.values()) >= _WIDESPREAD_SHARE * len(seasonal)


def remove_seasonal(frame: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Subtract its calendar means from each named series."""
    values, columns = frame.to_numpy(dtype=float, copy=True), frame.columns.isin(names)
    series = values[:, columns]
    means = _robust_means(series, season_marks(frame))
    # Of a purely seasonal series only rounding error is left, which must not pass for data.
    rounding = 1e-10 * np.abs(means).max(axis=0)
    values[:, columns] = np.where(np.abs(series - means) <= rounding, 0.0, series - means)
    return pd.DataFrame(values, frame.index, frame.columns)


def remove_pattern(frame: pd.DataFrame, names: Sequence[str], last: pd.Period) -> pd.DataFrame:
    """Subtract the calendar means up to the period `last`, but for their average.

    A series keeps its mean, so that a nowcast of it is a growth rate and not a deviation from one.
    """
    if not names:
        return frame
    values, columns = frame.to_numpy(dtype=float, copy=True), frame.columns.isin(names)
    seasons, fitted = season_marks(frame), frame.index <= last
    year = _robust_means(values[fitted][:, columns], seasons[:, fitted])[: len(seasons)]
    values[:, columns] -= seasons.T @ (year - year.mean(axis=0))
    return pd.DataFrame(values, frame.index, frame.columns)


def _robust_means(series: Floats, seasons: NDArray[np.bool_]) -> Floats:
    """Calendar means after clipping, or April 2020 would leave a dent in every other April."""
    medians = np.empty_like(series)
    for rows in seasons:
        medians[rows] = quartiles(series[rows])[1]
    low, _, high = quartiles(series - medians)
    reach = _CLIP_IQR * (high - low)
    return _calendar_means(np.clip(series, medians - reach, medians + reach), seasons)


def season_marks(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """A row for each month or quarter of the year, marking its periods."""
    n_seasons = PERIODS_PER_YEAR[frequency_of(frame.index)]
    return np.asarray(np.arange(len(frame)) % n_seasons == np.arange(n_seasons)[:, None])


def _calendar_means(values: Floats, seasons: NDArray[np.bool_]) -> Floats:
    """For each cell, the mean of its series in its season."""
    dummies = seasons.astype(float)
    means = _ratio(dummies @ np.nan_to_num(values), dummies @ ~np.isnan(values))
    return np.asarray(dummies.T @ means)


def _share_a_pattern(ranks: Floats, seasons: NDArray[np.bool_]) -> bool:
    """Whether a leading principal component of the series is strongly seasonal."""
    centred = np.nan_to_num(ranks - np.nanmean(ranks, axis=0))
    standard = _ratio(centred, np.linalg.norm(centred, axis=0))
    n_components = min(_MAX_COMPONENTS, min(standard.shape) // 5)
    if not n_components:
        return False
    components = np.linalg.svd(standard, full_matrices=False)[0][:, :n_components]
    strong = _explained(components, seasons) >= _STRONG_SHARE
    return bool((strong & _significant(components, seasons)).any())


def _significant(values: Floats, seasons: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """F tests of equal calendar means, after an AR(1) filter that takes persistence out.

    Benjamini and Hochberg's (1995) rule bounds the share of false discoveries.
    """
    # scipy.stats takes half a second to import, and most runs have no series left to test.
    from scipy.stats import false_discovery_control

    deviations = np.nan_to_num(values - _calendar_means(values, seasons))
    slope = _ratio((deviations[1:] * deviations[:-1]).sum(axis=0), (deviations**2).sum(axis=0))
    filtered = values[1:] - slope * values[:-1]
    explained = _explained(filtered, seasons[:, 1:])
    between = len(seasons) - 1
    within = np.maximum((~np.isnan(filtered)).sum(axis=0) - len(seasons) - 1, 1)
    p_values = fdtrc(between, within, explained / (1 - explained) * within / between)
    return np.asarray(false_discovery_control(p_values) <= _FALSE_DISCOVERY_RATE)


def _explained(values: Floats, seasons: NDArray[np.bool_]) -> Floats:
    """The share of each series' variance that its calendar means explain, kept below 1."""
    means = _ratio(np.nansum(values, axis=0), (~np.isnan(values)).sum(axis=0))
    total = np.nansum((values - means) ** 2, axis=0)
    within = np.nansum((values - _calendar_means(values, seasons)) ** 2, axis=0)
    return np.clip(_ratio(total - within, total), 0, 1 - 1e-12)


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """A quotient that is 0 where there is nothing to divide by."""
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.inf))
