"""Further columns of periods beside the axis, which repeat it or contradict it."""

import datetime
from collections.abc import Iterable
from functools import partial

import numpy as np

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.arrays import Integers, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.spellings import MONTHS_IN_PERIOD, part_of_year, read_spelling
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.axis import Axis, make_axis, probe
from prefect_factorwatch.readers.columns import Roles
from prefect_factorwatch.readers.days import ordinals
from prefect_factorwatch.readers.grid import Grid, quote

# No series equals its own period in so many rows by chance.
_ROWS_COMPARED = 50


def refuse_tables_side_by_side(grid: Grid, axis: Axis, roles: Roles, names: list[str]) -> None:
    """Market data often gives each series its own column of dates, which need not agree."""
    if roles.keys or not axis.columns:
        return
    suspects = [
        k
        for k in range(roles.values[-1])
        if k not in axis.columns
        and (k not in roles.values or k in roles.texts)
        and words.fold(names[k]) not in words.ATTRIBUTE
        and max(k, axis.columns[0]) > roles.values[0]
    ]
    if clash := _other_periods(grid.cells, axis, suspects):
        row, column = clash
        raise PanelError(
            f"{grid.place(row)}: column {column + 1} has the period "
            f"{quote(grid.cells[row, column])}, but column {axis.columns[0] + 1} has "
            f"{quote(axis.text(row))}; align the series on one column of periods"
        )


def _other_periods(cells: Texts, axis: Axis, columns: Iterable[int]) -> tuple[int, int] | None:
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
    spans_years = (max(days) - min(days)).days > 366

    def is_copy(column: Texts) -> bool:
        # Within one year, a series such as 1, 2, 3 could pass for the months.
        is_telling = spans_years or len(column[0]) > 3
        return is_telling and all(map(tells, column, days)) and len(set(column)) > 2

    return [k for k, each in enumerate(cells[sample].T) if k not in axis.columns and is_copy(each)]


def copy_findings(grid: Grid, copies: list[int], roles: Roles, names: list[str]) -> list[Finding]:
    """Tell of the copies that were skipped, unless their names say what they are."""
    expected = words.PERIOD | words.CALENDAR | words.OTHER_DATES
    skipped = [
        names[k] or f"column {k + 1}"
        for k in copies
        if words.fold(names[k]) not in expected and k not in (*roles.keys, *roles.values)
    ]
    message = f"Skipped what only repeats the period in {grid.name}: {name_some(skipped)}."
    return [Finding("period-columns", message, count=len(skipped))] if skipped else []


def _tells(text: str, day: datetime.date, span: int) -> bool:
    """`span` is the number of months in the period of `day`."""
    quarter, spelling = (day.month + 2) // 3, read_spelling(text)
    if spelling is None:
        part = part_of_year(text) or text.strip().removesuffix(".0").lstrip("0")
        return part in (str(day.month), f"M{day.month}", str(quarter), f"Q{quarter}")
    for parts in spelling.meanings.values():
        months = max(span, MONTHS_IN_PERIOD.get(parts.frequency, 1))
        same_year = parts.year in (day.year, day.year % 100)
        if same_year and (parts.month - 1) // months == (day.month - 1) // months:
            return True
    return False
