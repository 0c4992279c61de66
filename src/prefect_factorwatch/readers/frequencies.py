"""The frequency of each series, and a frame of values for each frequency."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import setting
from prefect_factorwatch.core.arrays import Floats, Integers, Mask, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.core.spellings import ANNUAL, DAILY, MONTHLY
from prefect_factorwatch.readers.days import (
    FREQUENCIES,
    frequency_by_gaps,
    ordinals,
    period_index,
)
from prefect_factorwatch.readers.grid import renumber
from prefect_factorwatch.readers.limits import MAX_PERIODS, check_cells
from prefect_factorwatch.readers.table import Table

_TEN_YEARS = 3653


@dataclass
class Arranged:
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    flags: dict[tuple[str, pd.Period], str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def arrange(table: Table, values: Floats, flags: Texts | None, stated: str | None) -> Arranged:
    """Put each value in its period. Series without a value are left out."""
    result = Arranged()
    observed = ~np.isnan(values)
    days = table.periods.days[table.period]
    cells = _cells_in_order(table, observed, days, result.findings)
    _refuse_repeats(table, cells, days[cells], None)
    _refuse_stray_period(table, cells, days[cells])
    of_rows = _frequency_of_rows(table, cells, days, stated)
    of_values = (
        of_rows if stated else _frequency_of_values(table, cells[observed[cells]], days, of_rows)
    )
    # The blank rows between quarterly values in a monthly grid are no periods of that series.
    cells = cells[observed[cells] | (of_values == of_rows)[table.series[cells]]]
    frequencies = of_values[table.series[cells]]
    for frequency in np.flatnonzero(np.bincount(frequencies)).tolist():
        _add_frame(result, table, cells[frequencies == frequency], frequency, values, flags)
    return result


def _cells_in_order(
    table: Table, observed: Mask, days: Integers, findings: list[Finding]
) -> Integers:
    """By series and day. Of a series that lists years or quarters too, the fastest cells."""
    scale = np.maximum(table.periods.spelled, MONTHLY)[table.period]
    fastest = np.full(len(table.names), ANNUAL + 1)
    np.minimum.at(fastest, table.series[observed], scale[observed])
    kept = scale == fastest[table.series]
    if (slower := np.flatnonzero(observed & ~kept)).size:
        names = [table.names[k] for k in np.unique(table.series[slower])]
        message = (
            f"Skipped {counted(slower.size, 'value')} for whole years or quarters, since "
            f"{name_some(names)} also have faster ones; first in {table.place(slower[0])}."
        )
        findings.append(Finding("slower-values", message, tuple(names), slower.size, warning=True))
    cells = np.flatnonzero(kept)
    return cells[np.argsort(table.series[cells] * 10**7 + days[cells], kind="stable")]


def _by_gaps(table: Table, cells: Integers, days: Integers) -> Integers:
    series = table.series[cells]
    same = series[1:] == series[:-1]
    return frequency_by_gaps(np.diff(days[cells])[same], series[1:][same], len(table.names))


def _frequency_of_rows(
    table: Table, cells: Integers, days: Integers, stated: str | None
) -> Integers:
    spelled = np.full(len(table.names), DAILY)
    np.maximum.at(spelled, table.series[cells], table.periods.spelled[table.period[cells]])
    if stated:
        if spelled.max() > FREQUENCIES.index(stated):
            raise PanelError(
                f"{table.grid.name} has {FREQUENCIES[spelled.max()]} periods, which cannot be "
                f"{stated}; correct {setting('source_frequency')}"
            )
        return np.full_like(spelled, FREQUENCIES.index(stated))
    own, of_file = _by_gaps(table, cells, days), table.periods.frequency
    of_dates = np.where(own < 0, of_file, np.minimum(own, max(of_file, MONTHLY)))
    # Spelled months stay months unless the values themselves prove a slower rhythm.
    return np.where(spelled > DAILY, spelled, of_dates)


def _frequency_of_values(
    table: Table, cells: Integers, days: Integers, of_rows: Integers
) -> Integers:
    """A series is slower than its rows if its values keep that rhythm throughout."""
    result, suggested = of_rows.copy(), _by_gaps(table, cells, days)
    bounds = np.searchsorted(table.series[cells], np.arange(len(of_rows) + 1))
    for k in np.flatnonzero(suggested > of_rows):
        own = days[cells[bounds[k] : bounds[k + 1]]]
        steps = np.diff(ordinals(own, suggested[k]))
        in_step = suggested[k] <= MONTHLY or (np.diff(ordinals(own, MONTHLY)) % 3 == 0).all()
        if steps.size >= 2 and in_step and steps.all() and (steps == 1).mean() >= 0.5:
            result[k] = suggested[k]
    return result


def _add_frame(
    result: Arranged,
    table: Table,
    cells: Integers,
    frequency: int,
    values: Floats,
    flags: Texts | None,
) -> None:
    used, period = renumber(table.period[cells])
    days = table.periods.days[used]
    numbers = ordinals(days, frequency)
    if np.ptp(numbers) >= MAX_PERIODS:
        first, last = days.min().astype("datetime64[D]"), days.max().astype("datetime64[D]")
        raise PanelError(
            f"{table.grid.name} runs from {first} to {last}, and the limit is {MAX_PERIODS:,} "
            "periods; correct the mistyped date"
        )
    # Days without trading are no gaps, so daily frames hold the listed days alone.
    grid = np.unique(numbers) if frequency == DAILY else np.arange(numbers.min(), numbers.max() + 1)
    index = period_index(grid, frequency, days)
    rows = np.searchsorted(grid, numbers)[period]
    series, columns = renumber(table.series[cells])
    check_cells(len(index), len(series), table.grid.name)
    observed = ~np.isnan(values[cells])
    _refuse_repeats(table, cells[observed], rows[observed], index)
    matrix = np.full((len(index), len(series)), np.nan)
    matrix[rows[observed], columns[observed]] = values[cells[observed]]
    names = [table.names[k] for k in series]
    result.frames[FREQUENCIES[frequency]] = pd.DataFrame(matrix, index=index, columns=names)
    if flags is not None and (flagged := np.flatnonzero(flags[cells] != "")).size:
        periods = list(index)
        result.flags.update(
            {(names[columns[k]], periods[rows[k]]): flags[cells[k]] for k in flagged}
        )
    if (skipped := index[~np.isin(grid, numbers)]).size:
        message = (
            f"{table.grid.name} skips {counted(len(skipped), 'period')}, which count as missing: "
            f"{name_some(map(format_period, skipped))}. Check the file if that is not intended."
        )
        result.findings.append(
            Finding("skipped-periods", message, count=len(skipped), warning=True)
        )


def _refuse_repeats(
    table: Table, cells: Integers, when: Integers, index: pd.PeriodIndex | None
) -> None:
    """`when` holds each cell's position in `index`, or without one its day."""
    repeats = np.flatnonzero((np.diff(when) == 0) & (np.diff(table.series[cells]) == 0))
    if not repeats.size:
        return
    first, second = cells[repeats[0]], cells[repeats[0] + 1]
    if index is None:
        period = table.period_of(first)
        remedy = f"if they are different series, set {setting('key_columns')}"
    else:
        period = index[when[repeats[0]]]
        remedy = f"if the series is faster, set {setting('source_frequency')}"
    same_row = table.rows[first] == table.rows[second]
    other = f"column {table.columns[first] + 1}" if same_row else table.grid.line(table.rows[first])
    place = table.place(second) if same_row else table.grid.place(table.rows[second])
    raise PanelError(
        f"{place} repeats the period {format_period(period)} of {other} for "
        f"{table.names[table.series[first]]}; remove or correct one of them or, {remedy}"
    )


def _refuse_stray_period(table: Table, cells: Integers, days: Integers) -> None:
    """A mistyped year, such as 2204, lies further from the rest than the rest are long."""
    distinct = np.unique(table.periods.days[np.flatnonzero(np.bincount(table.period[cells]))])
    if len(distinct) < 6:
        return
    for stray, rest in ((distinct[0], distinct[1:]), (distinct[-1], distinct[:-1])):
        if np.abs(rest - stray).min() > max(np.ptp(rest), _TEN_YEARS):
            year, first, last = np.array([stray, rest[0], rest[-1]], "datetime64[D]").astype(
                "datetime64[Y]"
            )
            raise PanelError(
                f"{table.grid.place(table.rows[cells[(days == stray).argmax()]])} has a period in "
                f"{year}, but all others lie between {first} and {last}; correct or remove it"
            )
