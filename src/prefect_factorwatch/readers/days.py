"""Arithmetic on arrays of days, which are counted from 1970-01-01."""

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Integers
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY
from prefect_factorwatch.core.spellings import DAILY, MONTHS_IN_PERIOD, WEEKLY

FREQUENCIES = list(PANDAS_FREQUENCY)  # fastest first

# The shortest distance in days between two dates of a weekly, monthly, quarterly and annual series.
_SHORTEST_GAPS = (5, 21, 76, 301)
_RANK_OF_GAP = np.searchsorted(_SHORTEST_GAPS, np.arange(366), side="right")
_WEEKDAYS_FROM_DAY_0 = ("THU", "FRI", "SAT", "SUN", "MON", "TUE", "WED")


def frequency_by_gaps(gaps: Integers, series: Integers, n_series: int) -> Integers:
    """For each series, the fastest frequency that a fifth of its gaps reach; -1 if it has no gap.

    So neither skipped periods nor a stray date change it.
    """
    ranks = _RANK_OF_GAP.take(gaps, mode="clip")
    counts = np.bincount(series * 5 + ranks, minlength=n_series * 5).reshape(n_series, 5)
    total = counts.sum(axis=1, keepdims=True)
    return np.where(total[:, 0] > 0, (counts.cumsum(axis=1) * 5 > total).argmax(axis=1), -1)


def ordinals(days: Integers, frequency: int) -> Integers:
    """The number of each day's period. A date that a holiday moved still falls in its week."""
    if frequency == DAILY:
        return days
    if frequency == WEEKLY:
        return (days - _usual_weekday(days) + 3) // 7
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return months // MONTHS_IN_PERIOD[frequency]


def period_index(numbers: Integers, frequency: int, days: Integers) -> pd.PeriodIndex:
    """The periods that `ordinals` numbered for `days`. A week ends on their usual weekday."""
    if frequency != WEEKLY:
        return pd.PeriodIndex.from_ordinals(numbers, freq=PANDAS_FREQUENCY[FREQUENCIES[frequency]])
    weekday = _usual_weekday(days)
    ends = pd.PeriodIndex.from_ordinals(numbers * 7 + weekday, freq="D")
    return ends.asfreq(f"W-{_WEEKDAYS_FROM_DAY_0[weekday]}")


def _usual_weekday(days: Integers) -> int:
    return int(np.bincount(days % 7, minlength=7).argmax())
