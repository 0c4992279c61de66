"""Faster series to a slower frequency, over complete periods only."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from prefect_factorwatch.core.periods import PANDAS_FREQUENCY, frequency_of

Rule = Literal["mean", "sum", "last"]

# Markets close for holidays, in places for over a week, so a daily series is never whole.
_SHARE_OF_WORKING_DAYS = 0.6
_SATURDAY = 5


def aggregate_series(
    frame: pd.DataFrame, frequency: str, rules: Mapping[str, Rule]
) -> pd.DataFrame:
    """Aggregate each series by its rule, and drop those that have no complete period."""
    letter = PANDAS_FREQUENCY[frequency]
    own = pd.PeriodIndex(frame.index)
    # A week belongs to the period of its last day, so the margin takes in one period more.
    first, last = own[0].asfreq(letter, "start") - 1, own[-1].asfreq(letter, "end") + 1
    grid = pd.period_range(first.asfreq(own.freqstr, "start"), last.asfreq(own.freqstr, "end"))
    frame = frame.reindex(grid)
    periods = grid.asfreq(letter, "E")
    grouped = frame.groupby(periods)
    result = grouped.mean()
    for rule in ("sum", "last"):
        if names := [name for name in frame.columns if rules.get(name) == rule]:
            result[names] = grouped[names].agg(rule)
    if frequency_of(own) == "daily":
        complete = _complete_in_days(frame, periods)
    else:
        complete = frame.notna().groupby(periods).all()
    result = result.where(complete).dropna(axis="columns", how="all")
    observed = np.flatnonzero(result.notna().any(axis="columns"))
    return result.iloc[observed[0] : observed[-1] + 1] if observed.size else result


def lost_periods(frame: pd.DataFrame, aggregated: pd.DataFrame) -> pd.DataFrame:
    """Mark the gaps of aggregated series in which `frame` has some values, but too few."""
    periods = pd.PeriodIndex(frame.index).asfreq(pd.PeriodIndex(aggregated.index).freqstr, "E")
    has_some = frame[aggregated.columns].notna().groupby(periods).any()
    complete = aggregated.notna()
    return _spanned(complete) & ~complete & has_some.reindex(aggregated.index, fill_value=False)


def _spanned(observed: pd.DataFrame) -> pd.DataFrame:
    return observed.cummax() & observed[::-1].cummax()[::-1]


def _complete_in_days(frame: pd.DataFrame, periods: pd.PeriodIndex) -> pd.DataFrame:
    """Whether a series spans a period's working days, and has a value on most of them."""
    days = pd.PeriodIndex(frame.index)
    observed = frame.notna()
    spanned = _spanned(observed)
    is_due = np.zeros(frame.shape, dtype=bool)
    is_due[(days.day_of_week < _SATURDAY) & (days.day_of_year != 1)] = True
    # Saturdays or Sundays are due if most of them have a value, unlike the odd working Saturday.
    for weekday in (days.day_of_week == _SATURDAY, days.day_of_week > _SATURDAY):
        is_due[weekday] = 2 * observed[weekday].sum() > spanned[weekday].sum()
    due = pd.DataFrame(is_due, index=days, columns=frame.columns)
    enough = observed.groupby(periods).sum() >= _SHARE_OF_WORKING_DAYS * due.groupby(periods).sum()
    return enough & (spanned | ~due).groupby(periods).all()
