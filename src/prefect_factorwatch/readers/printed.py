"""What a table with the periods across has when it is laid out for the eye, as on a web page."""

from itertools import pairwise

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Integers, Texts
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.axis import Axis
from prefect_factorwatch.readers.columns import are_marks
from prefect_factorwatch.readers.grid import Grid, clean
from prefect_factorwatch.readers.header import carried, heading_rows
from prefect_factorwatch.readers.keys import dimension_name
from prefect_factorwatch.readers.numbers import is_number, is_text


def column_blocks(
    grid: Grid, axis: Axis, columns: Integers
) -> tuple[Integers, list[dict[str, str]]]:
    """Each column's block, and each block's headings, where the periods start again and again."""
    periods = axis.positions[columns]
    rows = heading_rows(grid, min(axis.columns), columns[0])
    if not rows or len(pd.unique(periods)) == len(periods):
        return np.zeros_like(columns), [{}]
    stubs = (clean(" ".join(grid.cells[row, : columns[0]])).rstrip("0123456789 ") for row in rows)
    dimensions = [
        dimension_name(stub) or grid.line(row) for stub, row in zip(stubs, rows, strict=True)
    ]
    headings = list(zip(*(carried(grid.cells[row, columns]) for row in rows), strict=True))
    numbers = {each: number for number, each in enumerate(dict.fromkeys(headings))}
    blocks = np.array([numbers[each] for each in headings])
    return blocks, [dict(zip(dimensions, each, strict=True)) for each in numbers]


def without_remarks(
    grid: Grid, rows: Integers, columns: Integers, blocks: Integers
) -> tuple[Integers, list[int]]:
    """The rows of series without those of units, and the rows that flag the values above them."""
    kept, flags = list[int](), []
    firsts = np.diff(blocks, prepend=-1) != 0
    for row in rows.tolist():
        cells = grid.cells[row, columns]
        if any(map(is_number, cells)) or not any(map(is_text, cells)):
            kept.append(row)
            continue
        label = words.fold("".join(grid.cells[row, : columns[0]]))
        is_flags = label in words.FLAG | words.MAYBE_FLAG and are_marks(cells)
        if is_flags and kept[-1:] == [row - 1]:
            flags.append(row)
        elif label and not is_flags and any(map(str.strip, cells[~firsts])):
            kept.append(row)  # A series of text, which is reported as such.
    return np.array(kept or rows), flags


def with_inherited_labels(cells: Texts, labels: list[int]) -> Texts:
    """Where rows would be alike, a label holds for the indented rows below it. Changes `cells`."""
    if len(set(map(tuple, cells[:, labels]))) == len(cells):
        return cells
    for above, row in pairwise(cells):
        blank = labels[: next((n for n, k in enumerate(labels) if row[k].strip()), 0)]
        row[blank] = above[blank]
    return cells
