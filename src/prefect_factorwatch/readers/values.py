"""A table's cells to a Reading. A bad cell or series is reported, and the others go on."""

from collections import Counter

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.arrays import Floats, Mask, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.preparation.codes import CODE_NAMES
from prefect_factorwatch.readers.frequencies import arrange
from prefect_factorwatch.readers.grid import NoTableError, clean, quote
from prefect_factorwatch.readers.numbers import Numbers, UsualMark, read_cell, read_numbers
from prefect_factorwatch.readers.reading import Reading
from prefect_factorwatch.readers.table import Table

_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -999999)
_NORMAL_VALUE = ("A", "A: Normal value", "A:Normal value", "Normal value")


def read_values(table: Table, settings: ReadingSettings) -> Reading:
    grid = table.grid
    _refuse_shared_names(table)
    numbers = numbers_in(table, settings)
    values = np.where(numbers.unreadable, np.nan, numbers.values)
    findings, dropped = _set_aside_text(table, values, numbers.unreadable)
    if np.isnan(values).all():
        detail = findings[0].message if findings else "Check what was asked for."
        raise NoTableError(f"{grid.name} has no values. {detail}")
    arranged = arrange(table, values, _flags(table.flags, numbers.flags), settings.source_frequency)
    kept = {name for frame in arranged.frames.values() for name in frame.columns}
    codes, code_findings = _codes(table, kept)
    findings += _empty(table, kept | dropped) + _sentinels(table, values) + _serial_dates(table)
    findings += _single_values(table, values)
    titles = [*grid.titles.items(), *table.descriptions.items()]
    how = {"decimal": numbers.decimal, "source_frequency": ", ".join(arranged.frames)}
    return Reading(
        grid.name,
        arranged.frames,
        codes=codes,
        groups={name: group for name, group in table.groups.items() if group and name in kept},
        flags=arranged.flags,
        vintage=_month_after(arranged.frames) if table.is_fred_md else None,
        findings=(*table.findings, *findings, *code_findings, *arranged.findings),
        dimensions={name: codes for name, codes in table.dimensions.items() if name in kept},
        dataset=table.dataset,
        descriptions={name: text for name, text in titles if text and name in kept},
        how={**grid.how, **table.how, **table.periods.how, **how},
    )


def numbers_in(table: Table, settings: ReadingSettings) -> Numbers:
    grid, at = table.grid, (table.rows, table.columns)
    stored = None if grid.numbers is None else grid.numbers[at]
    usual: UsualMark = "ungrouped" if table.is_sdmx else grid.usual_decimal
    return read_numbers(grid.cells[at], table.series, stored, usual, settings, table.place)


def _refuse_shared_names(table: Table) -> None:
    name, count = Counter(table.names).most_common(1)[0]
    if count > 1:
        raise PanelError(
            f"{table.grid.name}: different keys give the same name {name!r}; "
            f"rename one, or set {setting('key_columns')}"
        )


def _set_aside_text(
    table: Table, values: Floats, unreadable: Mask
) -> tuple[list[Finding], set[str]]:
    """Blank the series that are mostly text, in `values`, and report every unreadable cell."""
    if not unreadable.any():
        return [], set()
    n_bad = np.bincount(table.series, weights=unreadable)
    mostly_text = n_bad > np.bincount(table.series, weights=~np.isnan(values))
    in_dropped = mostly_text[table.series]
    values[in_dropped] = np.nan
    remedy = f"Correct the cells, or set {setting('missing_values')} or {setting('decimal')}."
    findings = []
    for kind, cells in (("text-series", in_dropped), ("unreadable-cells", ~in_dropped)):
        bad = np.flatnonzero(unreadable & cells)
        if not bad.size:
            continue
        series, first = np.unique(table.series[bad], return_index=True)
        names = tuple(table.names[k] for k in series)
        if kind == "text-series":
            count, shown = len(names), bad[first]
            opening = f"Dropped {counted(count, 'series')} with more text than numbers"
        else:
            count, shown = len(bad), bad
            opening = f"Took {counted(count, 'cell')} without a finite number as missing"
        examples = "; ".join(_example(table, cell) for cell in shown[:5])
        more = f"; and {count - 5:,} more" if count > 5 else ""
        message = f"{opening} in {table.grid.name}: {examples}{more}. {remedy}"
        findings.append(Finding(kind, message, names, count, warning=True))
    return findings, {table.names[k] for k in np.flatnonzero(mostly_text)}


def _example(table: Table, cell: int) -> str:
    text = table.grid.cells[table.rows[cell], table.columns[cell]]
    period = format_period(table.period_of(cell))
    name, line = table.names[table.series[cell]], table.grid.line(table.rows[cell])
    return f"{name} is {quote(text)} in {period} ({line})"


def _flags(in_column: Texts | None, in_cell: Texts | None) -> Texts | None:
    if in_column is None:
        return in_cell
    positions, distinct = pd.factorize(in_column)
    cleaned = ["" if flag in _NORMAL_VALUE else flag for flag in map(clean, distinct)]
    flags: Texts = np.array(cleaned, dtype=object)[positions]
    return flags if in_cell is None else np.where(flags == "", in_cell, flags)


def _codes(table: Table, kept: set[str]) -> tuple[dict[str, int], list[Finding]]:
    codes, invalid = {}, {}
    for name, (text, row) in table.codes.items():
        cell = read_cell(text)
        code = cell.with_comma if np.isnan(cell.with_point) else cell.with_point
        if name in kept and code in CODE_NAMES:
            codes[name] = int(code)
        elif name in kept:
            invalid[name] = f"{name} has {quote(text)} ({table.grid.line(row)})"
    if not invalid:
        return codes, []
    message = (
        f"Ignored {counted(len(invalid), 'transformation code')} in {table.grid.name}: "
        f"{name_some(invalid.values())}. Write a code from 1 to {max(CODE_NAMES)}, "
        "or set it in `codes`."
    )
    return codes, [Finding("invalid-codes", message, tuple(invalid), len(invalid), warning=True)]


def _empty(table: Table, accounted_for: set[str]) -> list[Finding]:
    names = tuple(name for name in table.names if name not in accounted_for)
    message = (
        f"Dropped {counted(len(names), 'series')} without any value in {table.grid.name}: "
        f"{name_some(names)}."
    )
    return [Finding("empty-series", message, names, len(names))] if names else []


def _single_values(table: Table, values: Floats) -> list[Finding]:
    """A key that changes with the period cuts every series into pieces of one value."""
    observed = ~np.isnan(values)
    counts = np.bincount(table.series[observed])
    single = int(np.count_nonzero(counts == 1))
    if 2 * single <= np.count_nonzero(counts) or len(pd.unique(table.period[observed])) < 3:
        return []
    message = (
        f"{counted(single, 'series')} of {table.grid.name} have one value each, such as "
        f"{table.names[int((counts == 1).argmax())]}. If their names hold something that changes "
        f"with the period, list the columns that name a series in {setting('key_columns')}."
    )
    return [Finding("single-values", message, count=single, warning=True)]


def _sentinels(table: Table, values: Floats) -> list[Finding]:
    """Numbers such as -999 that lie far below the rest of their series."""
    suspect = np.isin(values, _SENTINELS)
    if not suspect.any():
        return []
    lowest = np.zeros(len(table.names))
    np.fmin.at(lowest, table.series[~suspect], values[~suspect])
    cells = np.flatnonzero(suspect & (values < 3 * lowest[table.series]))
    if not cells.size:
        return []
    names = tuple(table.names[k] for k in np.unique(table.series[cells]))
    message = (
        f"Kept {counted(cells.size, 'value')} such as {values[cells[0]]:g} "
        f"({table.place(cells[0])}) in {name_some(names)}. If it marks a missing value, add it to "
        f"{setting('missing_values')}."
    )
    return [Finding("suspect-values", message, names, cells.size, warning=True)]


def _serial_dates(table: Table) -> list[Finding]:
    if table.periods.convention != "serial":
        return []
    first = table.periods.days[table.period].min().astype("datetime64[D]")
    message = (
        f"Read the periods of {table.grid.name} as the day numbers of a spreadsheet or of MATLAB, "
        f"from {first}. R and Stata count from other days: if it is wrong, export dates as text."
    )
    return [Finding("serial-dates", message)]


def _month_after(frames: dict[str, pd.DataFrame]) -> str:
    ends = (frame.dropna(how="all").index[-1] for frame in frames.values())
    return str(max(end.asfreq("M", "end") for end in ends) + 1)
