"""The rows without a period that say something of each series: its code, group or title."""

import re
from itertools import cycle

import numpy as np

from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.axis import Axis
from prefect_factorwatch.readers.columns import Roles
from prefect_factorwatch.readers.descriptions import title_row
from prefect_factorwatch.readers.grid import clean
from prefect_factorwatch.readers.header import is_numbering
from prefect_factorwatch.readers.table import Table

# Haver labels its rows of details .DESC, .T1, .MAG and so on.
_DOTTED = re.compile(r"\.[A-Za-z]")


def read_labelled_rows(
    table: Table, axis: Axis, headers: list[int], start: int, roles: Roles
) -> list[int]:
    """Take what those rows say, and return the unexplained rows below the header."""
    cells = table.grid.cells
    rows = [
        *range(0 if headers else start, start),
        *start + np.flatnonzero(~axis.is_period[start:]),
    ]
    margin = min(roles.values) > 0
    texts = {
        int(row): axis.text(row).strip() or (cells[row, 0].strip() if margin else "")
        for row in rows
        if row not in headers
    }
    labels = {row: words.fold(text) for row, text in texts.items()}
    at_top = {row: label for row, label in labels.items() if row < start}
    titles = None if roles.keys else title_row(table.grid, at_top, roles.values)
    others = []
    for row, label in labels.items():
        own = cells[row, roles.values]
        is_detail = row < start and (
            label in words.DETAIL or _DOTTED.match(texts[row]) or is_numbering(own)
        )
        by_series = zip(table.names, cycle(own))
        if label in words.CODE:
            table.codes = {name: (text, row) for name, text in by_series}
        elif label in words.GROUP:
            table.groups = {name: clean(text) for name, text in by_series}
        elif row == titles:
            table.descriptions = {name: clean(text) for name, text in by_series}
        # FRED-QD's row "factors" marks the series of Stock and Watson's factors.
        elif row > max(headers, default=-1) and label != "factors" and not is_detail:
            others.append(row)
    return others
