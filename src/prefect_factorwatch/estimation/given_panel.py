"""Check a table that a caller passes, and turn it into a frame of numbers."""

from typing import Any

import numpy as np
import pandas as pd

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY, format_period
from prefect_factorwatch.preparation.gaps import fill_gaps
from prefect_factorwatch.preparation.sample import MIN_SERIES
from prefect_factorwatch.preparation.screening import drop_unusable
from prefect_factorwatch.preparation.stationarity import is_in_levels

MIN_PERIODS = 10


def complete_frame(data: object) -> tuple[pd.DataFrame, list[Finding]]:
    """A copy of the data in the order of time, without unusable series and without gaps."""
    frame = _as_frame(data)
    _check_size(frame, [])
    _check_labels(frame)
    frame = _numbers(frame.set_axis(_periods(frame.index)))
    findings = []
    dated = isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex)
    if dated and not frame.index.is_monotonic_increasing:
        frame = frame.sort_index()
        findings.append(Finding("periods-sorted", "Put the periods in order, the oldest first."))
    frame, dropped = drop_unusable(frame)
    _check_size(frame, dropped)
    if len(empty := frame.index[frame.isna().all(axis=1)]):
        raise PanelError(
            f"no series has a value in {counted(len(empty), 'period')}: "
            f"{name_some(map(format_period, empty))}; fill such rows or leave them out"
        )
    filled = fill_gaps(frame)
    return filled.values, [*findings, *dropped, *filled.findings, *_doubts(filled.values)]


def _doubts(frame: pd.DataFrame) -> list[Finding]:
    """Warnings about data that can be estimated on, but is probably not what was meant."""
    findings = []
    if isinstance(frame.index, pd.PeriodIndex):
        skipped = pd.period_range(frame.index[0], frame.index[-1]).difference(frame.index)
        if len(skipped):
            message = (
                f"The index skips {counted(len(skipped), 'period')}: "
                f"{name_some(map(format_period, skipped))}. The rows count as consecutive, which "
                "can move q; add the missing rows, or use the longest stretch without a hole."
            )
            findings.append(Finding("skipped-periods", message, count=len(skipped), warning=True))
    if is_in_levels(frame.to_numpy()):
        message = (
            "Most series look non-stationary, and the methods assume stationary data. Take "
            "differences or growth rates; `factorwatch estimate FILE` chooses them by default."
        )
        findings.append(Finding("non-stationary", message, warning=True))
    return findings


def _as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    try:
        if np.ndim(data) == 2:
            return pd.DataFrame(data)
    except ValueError:
        pass  # Rows of different lengths.
    raise PanelError(
        f"the data (a {type(data).__name__}) is not a table; "
        "pass a DataFrame or a 2-D array, with periods in rows and series in columns"
    )


def _check_size(frame: pd.DataFrame, dropped: list[Finding]) -> None:
    n_periods, n_series = frame.shape
    if n_series < MIN_SERIES or n_periods < MIN_PERIODS:
        problem = (
            f"the panel has {n_series} usable series and {counted(n_periods, 'period')}, and needs "
            f"at least {MIN_SERIES} series (columns) and {MIN_PERIODS} periods (rows)"
        )
        raise PanelError(". ".join([problem, *(found.message.rstrip(".") for found in dropped)]))


def _check_labels(frame: pd.DataFrame) -> None:
    dated = pd.PeriodIndex | pd.DatetimeIndex
    if isinstance(frame.columns, dated) and not isinstance(frame.index, dated):
        raise PanelError("the periods are in the columns, and must be in the rows; pass `frame.T`")
    names = pd.Index([str(name) for name in frame.columns])
    if names.has_duplicates:
        repeated = name_some(names[names.duplicated()].unique())
        raise PanelError(f"more than one series is called {repeated}; give each its own name")


def _periods(index: pd.Index) -> pd.Index:
    """Months, quarters or years where the labels are such dates; other labels stay."""
    if isinstance(index, pd.PeriodIndex) and str(index.freqstr)[0] not in PANDAS_FREQUENCY.values():
        index = index.to_timestamp()
    if index.inferred_type in ("string", "date", "datetime"):
        try:
            index = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
        except ValueError:
            return index
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return index
    if index.hasnans:
        row = np.flatnonzero(index.isna())[0] + 1
        raise PanelError(f"row {row} has no date; give it one or leave it out")
    if index.has_duplicates:
        repeated = name_some(map(format_period, index[index.duplicated()].unique()))
        raise PanelError(f"more than one row is dated {repeated}; keep one row for each period")
    if isinstance(index, pd.PeriodIndex):
        return index
    steps = np.diff(np.sort(12 * index.year + index.month))
    frequency = {1: "M", 3: "Q", 12: "Y"}.get(int(np.gcd.reduce(steps)))
    return index.tz_localize(None).to_period(frequency) if frequency and steps.all() else index


def _numbers(frame: pd.DataFrame) -> pd.DataFrame:
    other = [position for position, dtype in enumerate(frame.dtypes) if dtype.kind not in "biuf"]
    if other:
        frame = frame.copy()
    for position in other:
        frame.isetitem(position, _parsed(frame.iloc[:, position]).array)
    values = frame.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if len(infinite := np.argwhere(np.isinf(values))):
        row, column = infinite[0]
        raise PanelError(
            f"series {frame.columns[column]} is infinite in {format_period(frame.index[row])}; "
            "correct such values, or replace them with NaN to have them filled"
        )
    return pd.DataFrame(values, frame.index, frame.columns)


def _parsed(series: "pd.Series[Any]") -> "pd.Series[float]":
    numbers = pd.to_numeric(series.astype(str), errors="coerce")
    if len(wrong := series[numbers.isna() & series.notna()]):
        text, period = str(wrong.iloc[0]), format_period(wrong.index[0])
        raise PanelError(
            f"series {series.name} holds {text!r} in {period}, which is not a number; "
            "put dates in the index, and write missing values as NaN"
        )
    return numbers.astype(float)
