"""Further columns of periods beside the axis, which repeat it or contradict it."""

import datetime
from collections.abc import Iterable
from functools import partial

import numpy as np

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.spellings import MONTHS_IN_PERIOD, part_of_year, read_spelling
from prefect_factorwatch.readers.axis import Axis, make_axis, probe
from prefect_factorwatch.readers.days import ordinals
from prefect_factorwatch.readers.grid import Integers, Texts

# No series equals its own period in so many rows by chance.
_ROWS_COMPARED = 50


def second_axis(cells: Texts, axis: Axis, columns: Iterable[int]) -> tuple[int, int] | None:
    """The first row and column at which one of `columns` gives other periods than the axis."""
    own = ordinals(axis.periods.days, axis.periods.frequency)[axis.positions]
    for k in columns:
        if probe(cells[:, k]) is False:
            other = make_axis((k,), cells[:, k], ReadingSettings())
            theirs = ordinals(other.periods.days, axis.periods.frequency)[other.positions]
            differ = np.flatnonzero(other.is_period & (~axis.is_period | (theirs != own)))
            if differ.size and len(other.periods.numbers) * 2 > other.is_period.sum():
                return int(differ[0]), k
    return None


def period_copies(cells: Texts, axis: Axis, rows: Integers) -> list[int]:
    """The columns that give the periods of `rows` again, or their years, quarters or months."""
    sample = rows[np.unique(np.linspace(0, len(rows) - 1, _ROWS_COMPARED).astype(np.int64))]
    days = axis.periods.days[axis.positions[sample]].astype("datetime64[D]").tolist()
    tells = partial(_tells, span=MONTHS_IN_PERIOD.get(axis.periods.frequency, 1))
    return [
        k
        for k, column in enumerate(cells[sample].T)
        if k not in axis.columns and all(map(tells, column, days)) and len(set(column)) > 2
    ]


def _tells(text: str, day: datetime.date, span: int) -> bool:
    """`span` is the number of months in the period of `day`."""
    quarter, spelling = (day.month + 2) // 3, read_spelling(text)
    if spelling is None:
        numbers = (str(day.month), str(quarter))
        return text.strip().removesuffix(".0").lstrip("0") in numbers or part_of_year(text) in (
            f"M{day.month}",
            f"Q{quarter}",
        )
    for parts in spelling.meanings.values():
        months = max(span, MONTHS_IN_PERIOD.get(parts.frequency, 1))
        same_year = parts.year in (day.year, day.year % 100)
        if same_year and (parts.month - 1) // months == (day.month - 1) // months:
            return True
    return False
