"""Checks on the rows of a table, so that none is misread or lost unnoticed."""

from collections.abc import Sequence

import numpy as np

from prefect_factorwatch.config.reading import setting
from prefect_factorwatch.core.arrays import Integers
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.readers.axis import Axis
from prefect_factorwatch.readers.grid import Grid, clean, quote
from prefect_factorwatch.readers.numbers import is_number, is_text

PERIOD_REMEDY = "write it like 2024-07, 2024-Q2, 2024 or 2024-07-31"


def expected_width(
    grid: Grid, header: int | None, names: list[str], rows: Integers, is_long: bool
) -> int:
    """The number of cells that each of the `rows` of data should have."""
    if grid.widths is None:
        return len(names)
    if header is None:
        return int(np.bincount(grid.widths[rows]).argmax())
    width = max(int(grid.widths[header]), *(k + 1 for k, name in enumerate(names) if name), 0)
    # Where every row has a few cells more, the header has lost names. Decimal commas between
    # commas would add a cell for most columns.
    extra = int(grid.widths[rows].min()) - width
    return width + extra if 0 < 2 * extra < width - 1 and len(rows) > 1 and not is_long else width


def check_widths(grid: Grid, rows: Integers, width: int) -> list[Finding]:
    """Refuse rows with more cells than the header has, or cut off; report other short ones."""
    if grid.widths is None:
        return []
    beyond = np.flatnonzero((grid.cells[rows, width:] != "").any(axis=1))
    if beyond.size:
        row = rows[beyond[0]]
        raise PanelError(
            f"{grid.place(row)} has {grid.widths[row]} cells, but the header has {width}; put "
            f"quotation marks around cells that hold the delimiter, or set {setting('delimiter')}"
        )
    while width and not (grid.cells[:, width - 1] != "").any():
        width -= 1
    short = rows[grid.widths[rows] < width]
    last = len(grid.cells) - 1
    if not short.size:
        message = f"{grid.place(last)} has no line end. Check that its last value is not cut off."
        return (
            [Finding("no-last-line-end", message)]
            if grid.ends_mid_line and rows[-1] == last
            else []
        )
    if (
        grid.ends_mid_line
        and short[-1] == last
        and grid.widths[last] < grid.widths[rows[:-1]].min(initial=width)
    ):
        raise cut_off(grid)
    if grid.how["delimiter"] == "space":
        raise PanelError(
            f"{grid.place(short[0])} has {grid.widths[short[0]]} cells of {width}, and spaces do "
            "not show which are missing; write NA for each missing value"
        )
    message = (
        f"{grid.name} has {counted(short.size, 'line')} with fewer cells than the header, first "
        f"{grid.line(short[0])}. The last cells count as missing; check that no other was left out."
    )
    # The ECB's portal shortens many lines. A lone short line is more likely an accident, and
    # if all are short, a column may be lost under its name.
    is_odd = short.size <= 2 or short.size == len(rows)
    return [Finding("short-lines", message, count=short.size, warning=is_odd)]


def cut_off(grid: Grid) -> PanelError:
    return PanelError(
        f"{grid.place(-1)} stops short, so the file seems cut off; fetch it again, "
        "or complete or remove that line"
    )


def check_other_rows(
    grid: Grid,
    axis: Axis,
    rows: Sequence[int],
    data: Integers,
    columns: Sequence[int],
    names: list[str],
) -> list[Finding]:
    """Rows without a period: notes are skipped, and values that may belong to a period refused."""
    notes, with_numbers = [], []
    for row in rows:
        label, cells = clean(axis.text(row)), [c for c in grid.cells[row, columns] if c.strip()]
        inside = data[0] < row < data[-1]
        if _is_stump(grid, row, label):
            raise cut_off(grid)
        n_numbers = sum(map(is_number, cells))
        if n_numbers and (inside or _is_like_period(label)):
            problem = f"{quote(label)} is not a period" if label else "values have no period"
            raise PanelError(f"{grid.place(row)}: {problem}; {PERIOD_REMEDY}, or remove the row")
        if n_numbers * 2 >= len(columns):
            with_numbers.append(row)
        elif inside and _is_other_header(grid, row, columns, names):
            raise PanelError(
                f"{grid.place(row)} begins a second table with other columns; "
                "keep one table to a file"
            )
        elif cells:
            notes.append(row)
    return [
        _skipped(grid, axis, found, warning)
        for found, warning in ((notes, False), (with_numbers, True))
        if found
    ]


def _is_like_period(label: str) -> bool:
    """Digits with few letters, unlike "Average 1998-2000"."""
    return any(map(str.isdecimal, label)) and sum(map(str.isalpha, label)) < 5


def _is_stump(grid: Grid, row: int, label: str) -> bool:
    """Whether the file ends in the first few characters of a row like the one before."""
    if not grid.ends_mid_line or row != len(grid.cells) - 1 or grid.widths is None:
        return False
    begins_alike = grid.cells[row - 1, 0].startswith(grid.cells[row, 0])
    is_short = grid.widths[row] < grid.widths[row - 1]
    return bool(is_short and (begins_alike or (label[:1].isdecimal() and " " not in label)))


def _is_other_header(grid: Grid, row: int, columns: Sequence[int], names: list[str]) -> bool:
    cells = [clean(text) for text in grid.cells[row, columns]]
    return all(map(is_text, cells)) and len(set(cells)) > 1 and cells != [names[k] for k in columns]


def _skipped(grid: Grid, axis: Axis, rows: list[int], warning: bool) -> Finding:
    places = (f"{grid.line(row)} ({quote(axis.text(row))})" for row in rows)
    message = (
        f"Skipped {counted(len(rows), 'row')} without a period in {grid.name}: {name_some(places)}."
    )
    if warning:
        message += " If a row holds data, give it a period; a row of codes begins with 'transform'."
    return Finding("skipped-rows", message, count=len(rows), warning=warning)
