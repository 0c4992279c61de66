"""Which periods and series make the sample: its start, its ragged end and its coverage."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.periods import (
    PANDAS_FREQUENCY,
    PERIODS_PER_YEAR,
    format_period,
    frequency_of,
)

MIN_SERIES = 3
MIN_PERIODS = {"monthly": 24, "quarterly": 24, "annual": 15}
# A differenced panel loses two periods whatever its codes, as McCracken and Ng's does.
LOST_PERIODS = 2

# More empty periods than this mean a wrong frequency or a break in the data, not scattered gaps.
_MAX_EMPTY_SHARE = 0.25
# Counts on under three quarters of the series may no longer describe the user's panel.
_MANY_SPARSE = 0.25
# `choose_start` scores a series by its periods beyond a share of the sample. At 1 none would score.
_HIGHEST_BASELINE = 0.9


def span(frame: pd.DataFrame) -> str:
    """The periods of a frame for a sentence: "2020-01 to 2024-07", or "2024-07"."""
    return " to ".join(dict.fromkeys(format_period(frame.index[at]) for at in (0, -1)))


def from_first_value(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame without the periods before its first value."""
    return frame.loc[np.logical_or.accumulate(frame.notna().to_numpy().any(axis=1))]


def to_last_value(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame without the periods after its last value."""
    return frame.iloc[: len(from_first_value(frame.iloc[::-1]))]


def closing_periods(frame: pd.DataFrame, frequency: str) -> pd.PeriodIndex:
    """The period of `frequency` in which each row ends: a quarter's third month, say."""
    return pd.PeriodIndex(frame.index).asfreq(PANDAS_FREQUENCY[frequency], how="E")


def can_be_tested(frame: pd.DataFrame) -> bool:
    """Whether a panel is large enough for choices that will bind its later vintages."""
    needed = MIN_PERIODS[frequency_of(frame.index)]
    long_series = int((2 * frame.count() >= needed).sum())
    return len(to_last_value(frame)) >= needed and long_series >= MIN_SERIES


def choose_start(frame: pd.DataFrame, min_observed: float) -> pd.Period | None:
    """The start, among those of the series, that keeps the most data.

    A series that is kept counts with the periods by which it exceeds `min_observed`. Counting all
    its periods would reach back until the late series are only just kept, and so open the sample
    with years of filled values.
    """
    observed = frame.notna().to_numpy()
    observed = observed[:, observed.any(axis=0)]
    if not observed.size:
        return None
    firsts, ends = observed.argmax(axis=0), len(frame) - observed[::-1].argmax(axis=0)
    # Series that are too patchy for any sample have no say.
    dense = observed.sum(axis=0) >= _needed_share(observed, min_observed) * (ends - firsts)
    starts = np.unique(firsts)
    lengths = (int(np.median(ends)) - starts)[:, None]
    covered = np.minimum(ends, int(np.median(ends))) - np.maximum(firsts, starts[:, None])
    kept = dense & (covered >= min_observed * lengths)
    surplus = (kept * (covered - min(min_observed, _HIGHEST_BASELINE) * lengths)).sum(axis=1)
    enough_periods = lengths[:, 0] >= MIN_PERIODS[frequency_of(frame.index)] + LOST_PERIODS
    usable = enough_periods & (kept.sum(axis=1) >= MIN_SERIES)
    start: pd.Period = frame.index[starts[np.argmax(surplus * usable)]]
    return start


def trim_ragged_edge(
    frame: pd.DataFrame, max_missing: float, min_observed: float, window: int | None
) -> tuple[pd.DataFrame, list[Finding]]:
    """Drop end periods while more than `max_missing` of the series are missing.

    Series that ended too long ago to meet `min_observed` do not count, or they would hold the
    sample's end back for ever.
    """
    observed = frame.notna().to_numpy()
    if not observed.any():
        return frame, []
    per_year = PERIODS_PER_YEAR[frequency_of(frame.index)]
    by_period = observed.sum(axis=1)
    usual_end = np.flatnonzero(2 * by_period >= by_period.max())[-1]
    patience = max(int((1 - min_observed) * min(window or len(frame), len(frame))), per_year, 2)
    alive = observed[max(usual_end - patience, 0) :].any(axis=0)
    missing = ~observed & alive
    full_enough = (missing.sum(axis=1) / alive.sum() <= max_missing) & (by_period > 0)
    if not full_enough.any():
        raise PanelError(
            f"more than {max_missing:.0%} of the series are missing in every period of "
            f"{span(frame)}; raise `max_missing_at_end`, or list the patchy ones under `exclude`"
        )
    stop = np.flatnonzero(full_enough)[-1] + 1
    if stop == len(frame):
        return frame, []

    count, late = int(len(frame) - stop), tuple(frame.columns[missing[stop]])
    message = (
        f"The counts leave out the ragged edge ({span(frame.iloc[stop:])}): "
        f"{len(late):,} of {alive.sum():,} series are missing in "
        f"{format_period(frame.index[stop])}."
    )
    if long := count > max(per_year // 2, 2):
        message += (
            f" To keep the recent periods, list {name_some(late)} under `exclude`, "
            "or raise `max_missing_at_end`."
        )
    return frame.iloc[:stop], [Finding("ragged-edge", message, late, count, warning=long)]


def check_empty_periods(frame: pd.DataFrame) -> None:
    """Refuse a sample in which over a quarter of the periods have no value at all."""
    empty = frame.index[frame.isna().all(axis=1)]
    if len(empty) > _MAX_EMPTY_SHARE * len(frame):
        raise PanelError(
            f"no series has a value in {len(empty):,} of the {len(frame):,} periods of "
            f"{span(frame)}, the first being {format_period(empty[0])}; check that the data are "
            f"{frequency_of(frame.index)}, or set `start` after the gap"
        )


def drop_sparse(frame: pd.DataFrame, min_observed: float) -> tuple[pd.DataFrame, list[Finding]]:
    """Drop the series observed in less than `min_observed` of the periods that have any value.

    Series with no value at all are left for `drop_unusable` to name.
    """
    observed = frame.notna().to_numpy()
    if not observed.any():
        return frame, []
    check_empty_periods(frame)
    observed = observed[observed.any(axis=1)]
    shares, needed = observed.mean(axis=0), _needed_share(observed, min_observed)
    sparse = (shares > 0) & (shares < needed)
    if not sparse.any():
        return frame, []
    names = tuple(frame.columns[sparse])
    message = (
        f"The counts leave out {len(names):,} series observed in under {needed:.0%} of the sample: "
        f"{name_some(names)}. A later `start` or a lower `min_observed` brings more in."
    )
    many = bool(sparse.mean() > _MANY_SPARSE)
    return frame.loc[:, ~sparse], [Finding("sparse-series", message, names, len(names), many)]


def _needed_share(observed: NDArray[np.bool_], min_observed: float) -> float:
    """`min_observed`, allowing for the gaps that the median series has between its own ends.

    Otherwise gaps scattered over the panel, which differencing doubles, would drop most of it.
    """
    if min_observed == 1:
        return 1.0
    observed = observed[:, observed.any(axis=0)]
    lengths = len(observed) - observed[::-1].argmax(axis=0) - observed.argmax(axis=0)
    return min_observed * float(np.median(observed.sum(axis=0) / lengths))
