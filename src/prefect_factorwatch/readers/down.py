"""Layouts whose periods run down: wide, long, and a row for each period and country."""

import numpy as np

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.arrays import Integers
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.readers import sdmx, words
from prefect_factorwatch.readers.axis import Axis
from prefect_factorwatch.readers.columns import Roles, assign_roles
from prefect_factorwatch.readers.descriptions import from_labels
from prefect_factorwatch.readers.grid import Grid, NoTableError, clean, quote
from prefect_factorwatch.readers.header import (
    column_names,
    find_header,
    first_data_row,
    tell_apart,
)
from prefect_factorwatch.readers.keys import KeyColumns, Keys, dimension_name
from prefect_factorwatch.readers.labelled_rows import read_labelled_rows
from prefect_factorwatch.readers.rows import check_other_rows, check_widths, expected_width
from prefect_factorwatch.readers.second_axis import (
    copy_findings,
    period_copies,
    refuse_tables_side_by_side,
)
from prefect_factorwatch.readers.table import Table
from prefect_factorwatch.readers.year_by_month import spread_over_year

# `KeyColumns` takes no negative periods, and the days before 1970 are.
_DAY_OFFSET = 10**6


def read_down(grid: Grid, axis: Axis, settings: ReadingSettings) -> Table:
    header, start = _top(grid, axis, settings)
    rows = start + np.flatnonzero(axis.is_period[start:])
    if not rows.size:
        raise NoTableError(f"{grid.name} has no period below its header; check the file")
    names = column_names(grid, header, axis, start)
    cells = grid.cells[rows]
    key_columns = KeyColumns(cells, names, axis.periods.days[axis.positions[rows]] + _DAY_OFFSET)
    copies = period_copies(grid.cells, axis, rows)
    roles = assign_roles(cells, names, [*axis.columns, *copies], key_columns, settings, grid.name)
    if copies and not roles.values:  # The only column of numbers is a series, whatever it holds.
        roles = assign_roles(cells, names, axis.columns, key_columns, settings, grid.name)
    findings = check_widths(grid, rows, expected_width(grid, header, names, rows, roles.is_long))
    if not roles.values:
        raise NoTableError(
            f"{grid.name} has periods but no column of values; check the file, "
            f"or set {setting('delimiter')} or {setting('value_column')}"
        )
    refuse_tables_side_by_side(grid, axis, roles, names)
    headers: list[int] = []
    if header is not None:
        names, headers = tell_apart(grid, header, start, names, roles.values)
    table = _table(grid, axis, rows, roles, names, key_columns)
    others = read_labelled_rows(table, axis, headers, start, roles)
    table.findings += copy_findings(grid, copies, roles, names)
    table.findings += _column_findings(grid, roles, names) + findings
    table.findings += check_other_rows(grid, axis, others, rows, roles.values, names)
    table.how = _how(grid, axis, header, roles, names)
    return spread_over_year(table, axis, [names[k] for k in roles.values], settings)


def _top(grid: Grid, axis: Axis, settings: ReadingSettings) -> tuple[int | None, int]:
    """The row of the header, and the first row of data."""
    if settings.header_row:
        header = grid.row_at(settings.header_row)
        return header, header + 1 + int(np.append(axis.is_period[header + 1 :], True).argmax())
    start = first_data_row(grid, axis)
    if not axis.columns:
        return (start - 1 if start else None), start
    return (None if settings.header_row == 0 else find_header(grid, axis, start)), start


def _table(
    grid: Grid, axis: Axis, rows: Integers, roles: Roles, names: list[str], key_columns: KeyColumns
) -> Table:
    header = [words.fold(name) for name in names]
    keys = key_columns.name(roles.keys)
    titles = _titles(grid, roles, names)
    if roles.is_long and "key" in header and "obsvalue" in header:
        prefixes = [clean(grid.cells[row, header.index("key")]) for row in rows[keys.first_rows]]
    else:
        prefixes = keys.names
    if roles.keys and "" in prefixes:
        raise PanelError(
            f"{grid.place(rows[keys.first_rows[prefixes.index('')]])} names no series; "
            f"fill in {name_some(names[k] or f'column {k + 1}' for k in roles.keys)} on every row"
        )
    width = len(titles)
    table = Table(
        grid,
        [".".join(filter(None, (prefix, title))) for prefix in prefixes for title in titles],
        axis.periods,
        series=(keys.positions[:, None] * width + np.arange(width)).ravel(),
        period=np.repeat(axis.positions[rows], width),
        rows=np.repeat(rows, width),
        columns=np.tile(roles.values, len(rows)),
        header=names,
        dataset=sdmx.dataset_of(header, grid.cells[rows[0]]),
        is_fred_md=any(header[k] == "sasdate" for k in axis.columns),
        is_sdmx="obsvalue" in header,
    )
    if roles.flags:
        flags = np.full((len(rows), width), "", dtype=object)
        for value, flag in roles.flags.items():
            flags[:, roles.values.index(value)] = grid.cells[rows, flag]
        table.flags = flags.ravel()
    if roles.keys:
        _describe(table, keys, rows[keys.first_rows], roles, names)
    else:
        table.descriptions = dict(sdmx.key_and_title(names[k]) for k in roles.values)
    return table


def _titles(grid: Grid, roles: Roles, names: list[str]) -> list[str]:
    """What each column of values adds to the name of a series."""
    if roles.is_long and roles.keys:
        return [""]
    seen: dict[str, int] = {}
    for k in roles.values:
        title = sdmx.key_and_title(names[k])[0] or f"column {k + 1}"
        if seen.setdefault(title, k) != k:
            raise PanelError(
                f"{grid.name}: columns {seen[title] + 1} and {k + 1} are both named "
                f"{quote(title)}; rename or remove one, or set {setting('header_row')}"
            )
    return list(seen)


def _describe(
    table: Table, keys: Keys, first_rows: Integers, roles: Roles, names: list[str]
) -> None:
    dimensions = [dimension_name(names[k]) or f"column {k + 1}" for k in roles.keys]
    areas = [name for name in dimensions if words.stem(words.fold(name)) in words.AREA]
    header = [words.fold(name) for name in names]
    labels = from_labels(table.grid.cells[first_rows], header, roles.keys, roles.paired)
    for number, series in enumerate(table.names):
        key, column = divmod(number, len(roles.values))
        row, title = first_rows[key], "" if roles.is_long else f", {names[roles.values[column]]}"
        table.descriptions[series] = labels[key] and labels[key] + title
        table.dimensions[series] = dict(zip(dimensions, keys.codes[key], strict=True))
        if roles.group is not None:
            table.groups[series] = clean(table.grid.cells[row, roles.group])
        elif areas or not roles.is_long:
            table.groups[series] = table.dimensions[series][(areas or dimensions)[0]]
        if roles.code is not None:
            table.codes[series] = table.grid.cells[row, roles.code], row


def _column_findings(grid: Grid, roles: Roles, names: list[str]) -> list[Finding]:
    findings = []
    if ignored := [names[k] or f"column {k + 1}" for k in roles.ignored]:
        message = (
            f"Skipped {counted(len(ignored), 'column')} of {grid.name}: {name_some(ignored)}. "
            f"To use one, set {setting('key_columns')} or {setting('value_column')}."
        )
        findings.append(Finding("skipped-columns", message, count=len(ignored)))
    unnamed = [f"column {k + 1}" for k in roles.values if not names[k] and k not in roles.texts]
    if unnamed and not roles.is_long:
        kind, why = "unnamed-series", "for want of a header"
        if lost := any(names[k] for k in roles.values):
            kind, why = "nameless-column", "since the header has no name there"
        message = (
            f"Named {counted(len(unnamed), 'series')} of {grid.name} by position, {why}: "
            f"{name_some(unnamed)}."
        )
        if lost:
            message += (
                " If a name was lost further left, every later series has the values of another; "
                "complete the header."
            )
        findings.append(Finding(kind, message, tuple(unnamed), len(unnamed), any(names)))
    return findings


def _how(
    grid: Grid, axis: Axis, header: int | None, roles: Roles, names: list[str]
) -> dict[str, str]:
    def listed(columns: tuple[int, ...] | list[int]) -> str:
        return ", ".join(names[k] or str(k + 1) for k in columns)

    how = {
        "layout": roles.layout,
        "header_row": "0" if header is None else str(grid.lines[header]),
        "period_columns": listed(axis.columns),
        "key_columns": listed(roles.keys),
        "value_column": listed(roles.values) if roles.is_long else "",
    }
    return {key: guess for key, guess in how.items() if guess}
