"""The rows above the data: the one that names the columns, and those beside it."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from prefect_factorwatch.core.arrays import Texts
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.axis import Axis
from prefect_factorwatch.readers.grid import Grid, clean
from prefect_factorwatch.readers.numbers import is_number, is_text

_DETAILS = words.ATTRIBUTE | words.DESCRIPTION | words.GROUP


def first_data_row(grid: Grid, axis: Axis) -> int:
    """The first row of periods, passing over the dates in a title or in export details."""
    is_period = axis.is_period
    start = int(is_period.argmax())
    while not is_period[start : start + 5].all():
        end = start + int(is_period[start:].argmin())
        others = np.delete(grid.cells[start:end], axis.columns, axis=1)
        if any(map(is_number, others.ravel())) or not is_period[end:].any():
            break
        start = end + int(is_period[end:].argmax())
    return start


def find_header(grid: Grid, axis: Axis, start: int) -> int | None:
    """The row above `start` that names most columns, each differently."""
    sample = grid.cells[start:][:: (len(grid.cells) - start) // 200 + 1]
    used = (sample != "").any(axis=0)
    used[list(axis.columns)] = False
    scores = {}
    for row in range(start):
        label = words.fold(grid.cells[row, axis.columns[0]])
        names = [name for name in map(str.strip, grid.cells[row, used]) if name]
        labelled = label in words.PERIOD | words.CALENDAR | words.SERIES
        if label in words.CODE or len(names) < max(0.25 * used.sum(), used.any()):
            continue
        if not labelled and label[:1].isdecimal() and all(map(is_number, names)):
            continue
        adjoins = grid.lines[start] - grid.lines[row] == start - row
        # "Source:" or "Unit:" begins a line of details.
        is_detail = grid.cells[row, 0].rstrip().endswith(":") or label in _DETAILS
        scores[row] = (labelled, len(set(names)), not is_detail, adjoins, -row)
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    if ranked and words.fold(grid.cells[ranked[0], axis.columns[0]]) not in words.PERIOD:
        # Numbers above the columns give way to any row that names them as well.
        full = [row for row in ranked if scores[row][1] >= scores[ranked[0]][1]]
        if is_numbering(grid.cells[ranked[0], used]):
            ranked = [row for row in full if all(map(is_text, grid.cells[row, used]))] or ranked
    return ranked[0] if ranked else None


def is_numbering(cells: Texts) -> bool:
    """Whether a row counts its columns: 1, 2, 3 or (1), (2), (3), perhaps with a few left out."""
    texts = [text.strip("()[] -") for text in cells if text.strip()]
    if len(texts) < 2 or not all(text.isdecimal() and len(text) < 5 for text in texts):
        return False
    return bool(np.median(np.diff(list(map(int, texts)))) == 1)


def column_names(grid: Grid, header: int | None, axis: Axis, start: int) -> list[str]:
    if header is None:
        return [""] * grid.cells.shape[1]
    names = list(map(clean, grid.cells[header]))
    if _lacks_first_cell(grid, header, axis, start):
        return ["", *names[:-1]]
    return names


def _lacks_first_cell(grid: Grid, header: int, axis: Axis, start: int) -> bool:
    """R's write.table gives the row names no cell in the header."""
    if grid.widths is None or (axis.columns and axis.named):
        return False
    widths = grid.widths[start:]
    one_more = bool((widths == grid.widths[header] + 1).all())
    return one_more and bool((grid.cells[start:, widths[0] - 1] != "").any())


def tell_apart(
    grid: Grid, header: int, start: int, names: list[str], columns: Sequence[int]
) -> tuple[list[str], list[int]]:
    """Join further rows to the header where one row leaves series blank or alike.

    Returns the names, and the rows that make them.
    """
    if _are_distinct([names[k] for k in columns]):
        return names, [header]
    options = [[header - 1, header], [header, header + 1]]
    options += [heading_rows(grid, end, columns[0]) for end in range(header + 1, start + 1)]
    for rows in options:
        if len(rows) < 2 or not (rows[0] >= 0 and rows[-1] < start):
            continue
        *upper, lower = grid.cells[rows][:, columns]
        parts = zip(*map(carried, upper), map(clean, lower), strict=True)
        joined = [".".join(each) if all(each) else "" for each in parts]
        has_codes = any(words.fold(grid.cells[row, 0]) in words.CODE for row in rows)
        if _are_distinct(joined) and not has_codes and not any(map(is_number, lower)):
            renamed = dict(zip(columns, joined, strict=True))
            return [renamed.get(k, name) for k, name in enumerate(names)], rows
    return names, [header]


def heading_rows(grid: Grid, end: int, column: int) -> list[int]:
    """The rows just above `end` that have a heading over the first `column` of values."""
    above = range(end - 1, -1, -1)
    return list(takewhile(lambda row: grid.cells[row, column].strip(), above))[::-1]


def _are_distinct(names: list[str]) -> bool:
    return len(set(names) - {""}) == len(names)


def carried(row: Texts) -> list[str]:
    """A heading over several columns stands in the first of them."""
    headings = [""]
    for text in row:
        headings.append(clean(text) or headings[-1])
    return headings[1:]
