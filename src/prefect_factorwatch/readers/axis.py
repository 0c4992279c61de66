"""Find the column that holds the periods. To find a row of periods, pass the cells transposed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.arrays import Integers, Mask, Texts
from prefect_factorwatch.core.spellings import (
    ANNUAL,
    MONTHLY,
    part_of_year,
    read_spelling,
)
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.grid import spread
from prefect_factorwatch.readers.numbers import is_number
from prefect_factorwatch.readers.periods import Periods, read_periods

TOP = 60
"""The header is looked for in this many rows."""

_MAX_DISTINCT_NUMBERS = 50_000
_REGULAR_GAPS = ((1, 3), (7, 7), (28, 31), (89, 92), (365, 366))


@dataclass(frozen=True)
class Axis:
    """The periods of the rows: row i has `texts[positions[i]]`, which `periods` has read."""

    columns: tuple[int, ...]
    texts: list[str]
    positions: Integers
    periods: Periods
    named: bool = False
    only_numbers: bool = False

    @property
    def is_period(self) -> Mask:
        return self.periods.known[self.positions]

    def text(self, row: int) -> str:
        return self.texts[int(self.positions[row])]


def find_axis(cells: Texts, settings: ReadingSettings, everywhere: bool = False) -> Axis | None:
    """A column whose header says so, else one of dates, else one of numbers such as years."""
    headers = _header_words(cells)
    named = [k for k, found in enumerate(headers) if any(map(_names_periods, found))]
    unnamed = [
        k
        for k, found in enumerate(headers)
        if k not in named
        and (everywhere or k < 4 or found & words.CALENDAR or _may_hold_periods(cells[:, k]))
    ]
    unlikely = [k for k in unnamed if k and headers[k] & words.OTHER_DATES]
    likely = [k for k in unnamed if k not in unlikely]
    for columns, numbers in product((named, likely, unlikely), (False, True)):
        axes = [
            axis
            for k in columns
            if probe(cells[:, k]) is numbers
            and (axis := _try_column(cells, k, headers[k], numbers, settings))
        ]
        if axes:
            best = max(axes, key=lambda axis: _preference(axis, headers[axis.columns[0]]))
            return _with_part_of_year(cells, best, headers, settings) or best
    return None


def axis_at(cells: Texts, columns: Sequence[int], settings: ReadingSettings) -> Axis:
    """The axis in the columns that the user named: the year first, if there are several."""
    if len(columns) == 1:
        return make_axis(tuple(columns), cells[:, columns[0]], settings)
    headers = _header_words(cells)
    return _joined(cells, tuple(columns), headers[columns[1]], settings)


def make_axis(columns: tuple[int, ...], texts: Texts, settings: ReadingSettings) -> Axis:
    positions, distinct = pd.factorize(texts)
    return Axis(columns, list(distinct), positions, read_periods(list(distinct), settings))


def _header_words(cells: Texts) -> list[set[str]]:
    # Digits and signs sort before the letters.
    return [set(map(words.fold, column[column >= "A"])) for column in cells[:TOP].T]


def _names_periods(word: str) -> bool:
    return word in words.PERIOD or word.endswith(("geotime", "timeperiod"))


def _may_hold_periods(column: Texts) -> bool:
    text = column[len(column) * 2 // 3]
    spelling = read_spelling(text)
    return spelling is not None and not (spelling.is_number and "." in text)


def probe(column: Texts) -> bool | None:
    """Whether a column's periods are bare numbers; None if it has too few periods."""
    sample = spread(column, 15) + list(column[-1:])
    found = [spelling for text in sample if (spelling := read_spelling(text))]
    if len(found) < (1 if len(column) < 2 * TOP else len(sample) / 3):
        return None
    return sum(spelling.is_number for spelling in found) > len(found) / 2


def _try_column(
    cells: Texts, column: int, header: set[str], numbers: bool, settings: ReadingSettings
) -> Axis | None:
    named = any(map(_names_periods, header)) or bool(header & words.YEAR)
    if numbers and len(pd.unique(cells[:, column])) > _MAX_DISTINCT_NUMBERS:
        return None
    axis = replace(
        make_axis((column,), cells[:, column], settings), named=named, only_numbers=numbers
    )
    rows = np.flatnonzero(axis.is_period)
    if not rows.size or (len(axis.periods.numbers) < 2 and not named):
        return None
    if rows.size < 0.5 * np.count_nonzero(cells[rows[0] : rows[-1] + 1, column] != ""):
        return None
    known = axis.periods.known
    strays = sum(
        is_number(text) for text, found in zip(axis.texts, known, strict=True) if not found
    )
    if strays > max((0.1 if numbers else 0.5) * known.sum(), named):
        return None
    return axis if not numbers or _counts_time(axis) else None


def _counts_time(axis: Axis) -> bool:
    """Values can look like years or serial dates, but they do not advance in even steps."""
    known = axis.periods.known
    gaps = np.diff(np.unique(axis.periods.days[known]))
    even = max(np.count_nonzero((gaps >= low) & (gaps <= high)) for low, high in _REGULAR_GAPS)
    if axis.named:
        return bool(axis.periods.frequency == ANNUAL or even >= 0.5 * gaps.size)
    days = axis.periods.days[axis.positions][axis.is_period]
    steps = np.sign(np.diff(days))
    in_order = abs(steps.sum()) >= 0.5 * np.count_nonzero(steps)
    return bool(in_order and even >= 0.8 * gaps.size and axis.periods.density >= 0.6)


def _preference(axis: Axis, header: set[str]) -> tuple[bool, int, bool, int]:
    periods = axis.periods
    stated = bool(periods.spelled.max() >= MONTHLY)
    return "timeperiod" in header, len(periods.numbers), stated, -axis.columns[0]


def _with_part_of_year(
    cells: Texts, years: Axis, headers: list[set[str]], settings: ReadingSettings
) -> Axis | None:
    """Years with their month or quarter, and perhaps their day, in further columns."""
    if (years.periods.spelled[years.periods.known] != ANNUAL).any():
        return None
    column = years.columns[0]
    named = [
        k for group in (words.MONTH, words.QUARTER, words.PERIOD) for k in _under(group, headers)
    ]
    for k in [*named, column + 1, column - 1]:
        if k == column or not 0 <= k < len(headers):
            continue
        if _is_part_of_year(pd.unique(cells[years.is_period.argmax() :, k]), k in named):
            axis = _joined(
                cells, (column, k, *_under(words.DAY, headers)[:1]), headers[k], settings
            )
            if axis.is_period.sum() >= 0.8 * years.is_period.sum():
                return replace(axis, named=years.named)
    return None


def _under(group: frozenset[str], headers: list[set[str]]) -> list[int]:
    return [k for k, found in enumerate(headers) if found & group]


def _is_part_of_year(texts: Iterable[str], named: bool) -> bool:
    texts = [text.strip() for text in texts if text.strip()]
    if len(texts) > 60:
        return False
    parts = {part_of_year(text) for text in texts} - {None}
    numbers = {int(text) for text in map(_whole, texts) if text.isdecimal() and len(text) < 3}
    if named:
        return bool(parts) or (bool(numbers) and max(numbers) <= 13)
    # M1, M2 and M3 are more often money than months.
    return len(parts) >= 12 or parts >= {"Q1", "Q2", "Q3", "Q4"}


def _joined(
    cells: Texts, columns: tuple[int, ...], header: set[str], settings: ReadingSettings
) -> Axis:
    """A year that is written once holds until the next."""
    years, parts, *days = (
        pd.Series(cells[:, k], dtype=str).str.strip().str.removesuffix(".0") for k in columns
    )
    years = years.mask((years == "") & (parts != "")).ffill().fillna("")
    numbers = {int(text) for text in parts.unique() if text.isdecimal() and len(text) < 3}
    in_quarters = max(numbers, default=0) <= 4 and not (header & words.MONTH or days)
    letter = "Q" if in_quarters else "M"
    spelled = {text: _spell_part(text, letter) for text in parts.unique()}
    texts = years + parts.map(spelled)
    if days:
        texts += " D" + days[0]
    return make_axis(columns, texts.to_numpy(dtype=object), settings)


def _spell_part(text: str, letter: str) -> str:
    part = letter + text if text.isdecimal() else part_of_year(text) or text
    # The Bureau of Labor Statistics calls the annual average M13.
    return "" if part in ("", "M13") else f" {part}"


def _whole(text: str) -> str:
    return text.removesuffix(".0")
