"""The layout with a row for each series and the periods across, as in Eurostat's TSV."""

import numpy as np

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.arrays import Integers, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.axis import Axis
from prefect_factorwatch.readers.columns import are_marks, holds_text, is_filler
from prefect_factorwatch.readers.descriptions import from_labels
from prefect_factorwatch.readers.grid import Grid, NoTableError, clean, find_columns, quote
from prefect_factorwatch.readers.keys import KeyColumns, dimension_name
from prefect_factorwatch.readers.numbers import is_number, is_text
from prefect_factorwatch.readers.printed import (
    column_blocks,
    with_inherited_labels,
    without_remarks,
)
from prefect_factorwatch.readers.rows import PERIOD_REMEDY, check_widths
from prefect_factorwatch.readers.table import Table


def read_across(grid: Grid, axis: Axis, settings: ReadingSettings) -> Table:
    """Read a grid whose `axis` was found in its transpose."""
    header = max(axis.columns)
    columns = np.flatnonzero(axis.is_period)
    block, headings = column_blocks(grid, axis, columns)
    rows, flag_rows = without_remarks(grid, _series_rows(grid, header, columns), columns, block)
    width = (
        grid.cells.shape[1] if grid.widths is None else int(grid.widths[list(axis.columns)].max())
    )
    findings = check_widths(grid, rows, width)
    names = _names(grid, axis, rows[0])
    others, flags = _other_columns(grid, axis, rows, names)
    for row in flag_rows:
        flags[np.searchsorted(rows, row - 1)] = grid.cells[row, columns]
    cells = with_inherited_labels(grid.cells[rows], [k for k in others if k < columns[0]])
    keys = _keys(grid, cells, names, [k for k in others if k < columns[0]] or others, settings)
    positions, own = _series(grid, rows, cells, names, keys)
    series = [(above | codes, row) for above in headings for codes, row in own]
    table = Table(
        grid,
        [".".join(filter(None, codes.values())) or grid.line(row) for codes, row in series],
        axis.periods,
        series=(positions[:, None] + block * len(own)).ravel(),
        period=np.tile(axis.positions[columns], len(rows)),
        rows=np.repeat(rows, len(columns)),
        columns=np.tile(columns, len(rows)),
        header=names,
        flags=flags.ravel(),
        findings=findings + _skipped(grid, rows, [k for k in others if k not in keys], names),
        how={"layout": "across", "header_row": str(grid.lines[min(axis.columns)])},
    )
    if keys:
        table.how["key_columns"] = ", ".join(names[k] or str(k + 1) for k in keys)
    _describe(table, series, keys, others)
    return table


def _series_rows(grid: Grid, header: int, columns: Integers) -> Integers:
    """The rows with values, down to the last that holds a number. Notes and legends follow it."""
    values = grid.cells[header + 1 :, columns]
    rows = list(np.flatnonzero((values != "").any(axis=1)))
    while rows and _is_note(values[rows[-1]]):
        rows.pop()
    if not rows:
        raise NoTableError(f"{grid.name} has periods but no values; check what was asked for")
    found = header + 1 + np.array(rows)
    # The World Bank lists series that have no value at all, and they should be reported.
    labels = grid.cells[found[0] : found[-1], : columns[0]]
    blank = found[0] + np.flatnonzero((labels != "").all(axis=1) & (columns[0] > 1))
    return np.union1d(found, blank)


def _is_note(cells: Texts) -> bool:
    is_flags = are_marks(cells) and 2 * np.count_nonzero(cells != "") > len(cells)
    return any(map(is_text, cells)) and not any(map(is_number, cells)) and not is_flags


def _names(grid: Grid, axis: Axis, first_row: int) -> list[str]:
    """Eurostat's workbooks name the key columns in the row below the periods."""
    rows = grid.cells[min(axis.columns) : first_row]
    return [next(filter(None, map(clean, column[::-1])), "") for column in rows.T]


def _other_columns(
    grid: Grid, axis: Axis, rows: Integers, names: list[str]
) -> tuple[list[int], Texts]:
    """The columns that are no period, and the flags that stand beside the values."""
    columns = np.flatnonzero(axis.is_period)
    flags = np.full((len(rows), len(columns)), "", dtype=object)
    others = []
    for k in map(int, np.flatnonzero(~axis.is_period)):
        cells = grid.cells[rows, k]
        inside = columns[0] < k < columns[-1]
        if any(map(is_number, cells)) and (inside or names[k][:4].isdecimal()):
            raise PanelError(
                f"{grid.place(axis.columns[0])}, column {k + 1}: {quote(axis.text(k))} is not a "
                f"period; {PERIOD_REMEDY}, or remove the column"
            )
        if k and axis.is_period[k - 1] and not names[k] and (inside or max(map(len, cells)) < 5):
            flags[:, np.searchsorted(columns, k - 1)] = cells
        elif holds_text(cells) or not is_filler(cells, words.fold(names[k]), k):
            others.append(k)
    return others, flags


def _keys(
    grid: Grid, cells: Texts, names: list[str], others: list[int], settings: ReadingSettings
) -> list[int]:
    if settings.key_columns is not None:
        return find_columns(settings.key_columns, names, "key_columns", grid.name)
    usable = [k for k in others if words.fold(names[k]) not in words.CODE | words.GROUP]
    if packed := [k for k in usable if "\\" in names[k] and "," in names[k]]:
        return packed
    candidates = [
        k
        for k in usable
        if holds_text(cells[:, k]) or words.stem(words.fold(names[k])) in words.KEY
    ]
    return KeyColumns(cells, names, np.zeros(len(cells), np.int64)).choose(candidates or usable[:1])


def _series(
    grid: Grid, rows: Integers, cells: Texts, names: list[str], keys: list[int]
) -> tuple[Integers, list[tuple[dict[str, str], int]]]:
    """Each row's series, and the dimensions and the first row of each series."""
    if not keys:
        return np.arange(len(rows)), [({}, row) for row in rows]
    series = KeyColumns(cells, names, np.zeros_like(rows)).name(keys)
    dimensions = [_dimensions(names, keys, codes) for codes in series.codes]
    return series.positions, list(zip(dimensions, rows[series.first_rows], strict=True))


def _dimensions(names: list[str], keys: list[int], codes: tuple[str, ...]) -> dict[str, str]:
    """Eurostat packs every key into one cell, under a header like "freq,unit,geo\\TIME_PERIOD"."""
    dimensions: dict[str, str] = {}
    for k, code in zip(keys, codes, strict=True):
        name = dimension_name(names[k]) or f"column {k + 1}"
        if "\\" in names[k] and name.count(",") == code.count(","):
            dimensions.update(zip(name.split(","), map(str.strip, code.split(",")), strict=True))
        else:
            dimensions[f"{name} {k + 1}" if name in dimensions else name] = code
    return dimensions


def _describe(
    table: Table, series: list[tuple[dict[str, str], int]], keys: list[int], others: list[int]
) -> None:
    header = [words.fold(name) if k in others else "" for k, name in enumerate(table.header)]
    firsts = table.grid.cells[[row for _, row in series]]
    labels = from_labels(firsts, header, keys, paired=False)
    table.descriptions = dict(zip(table.names, labels, strict=True))
    for name, (codes, row), cells in zip(table.names, series, firsts, strict=True):
        if codes:
            table.dimensions[name] = codes
        for dimension, code in codes.items():
            if words.stem(words.fold(dimension)) in words.AREA:
                table.groups[name] = code
        for k in others:
            if header[k] in words.CODE:
                table.codes[name] = cells[k], row
            elif header[k] in words.GROUP:
                table.groups[name] = clean(cells[k])


def _skipped(grid: Grid, rows: Integers, unused: list[int], names: list[str]) -> list[Finding]:
    known = words.CODE | words.GROUP | words.ATTRIBUTE
    skipped = [
        names[k] or f"column {k + 1}"
        for k in unused
        if words.fold(names[k]) not in known and any(map(is_number, grid.cells[rows, k]))
    ]
    message = (
        f"Skipped {counted(len(skipped), 'column')} of numbers without a period in {grid.name}: "
        f"{name_some(skipped)}. If one tells series apart, set {setting('key_columns')}."
    )
    return [Finding("skipped-columns", message, count=len(skipped))] if skipped else []
