"""Cells as text, whatever format they came from."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from prefect_factorwatch.config.reading import setting
from prefect_factorwatch.core.arrays import Floats, Integers, Mask, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import name_some

Decimal = Literal["point", "comma"]

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff]")


class NoTableError(PanelError):
    """The cells hold no panel at all, as with a workbook's sheet of notes."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A rectangle of strings, with what messages need in order to point at one.

    Attributes
    ----------
    lines
        The number of each row in the file, from 1.
    numbers
        The cells that the format stores as numbers, and NaN for the others. These are the values:
        their text in `cells` serves only to find the layout.
    usual_decimal
        The decimal mark that goes with the format, for when the numbers do not tell.
    widths
        The number of cells that each line of a text file has.
    titles
        The descriptions that the format keeps for its columns, by their names.
    ends_mid_line
        Whether a text file lacks its last line end.
    """

    name: str
    cells: Texts
    lines: Integers
    row_word: str = "line"
    numbers: Floats | None = None
    usual_decimal: Decimal | None = None
    widths: Integers | None = None
    ends_mid_line: bool = False
    how: Mapping[str, str] = field(default_factory=dict)
    titles: Mapping[str, str] = field(default_factory=dict)

    def line(self, row: int | np.integer[Any]) -> str:
        return f"{self.row_word} {self.lines[row]}"

    def place(self, row: int | np.integer[Any]) -> str:
        return f"{self.name}, {self.line(row)}"

    def take(self, rows: Mask) -> "Grid":
        if rows.all():
            return self
        return replace(
            self,
            cells=self.cells[rows],
            lines=self.lines[rows],
            numbers=None if self.numbers is None else self.numbers[rows],
            widths=None if self.widths is None else self.widths[rows],
        )

    def without_blank_rows(self) -> "Grid":
        return self.take(np.array([any(map(str.strip, row)) for row in self.cells], dtype=bool))

    def row_at(self, line: int) -> int:
        """The row on the line that the user gave as the header."""
        rows = np.flatnonzero(self.lines == line)
        if not rows.size:
            raise PanelError(
                f"{self.name}: {self.row_word} {line} is empty; correct {setting('header_row')}"
            )
        return int(rows[0])


def clean(text: str) -> str:
    """A name without stray spaces, line breaks and invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def quote(text: str) -> str:
    """A cell as messages show it."""
    text = clean(text)
    return repr(text if len(text) <= 40 else text[:39] + "…")


def spread(texts: Texts, limit: int) -> list[str]:
    """Up to `limit` cells that are not empty, from all over a column."""
    sample = texts[:: len(texts) // (2 * limit) + 1]
    filled = sample[sample != ""]
    if len(filled) < limit / 2:
        filled = texts[texts != ""]
    return list(filled[:: -(-len(filled) // limit) or 1])


def renumber(numbers: Integers) -> tuple[Integers, Integers]:
    """`np.unique` with its inverse, without sorting, for small numbers from 0."""
    present = np.bincount(numbers) > 0
    return np.flatnonzero(present), (present.cumsum() - 1)[numbers]


def find_columns(wanted: Iterable[str], names: Sequence[str], key: str, file: str) -> list[int]:
    """The columns that a setting names, by their header or by their number from 1."""
    folded = [clean(name).casefold() for name in names]
    columns = []
    for text in wanted:
        if clean(text).casefold() in folded:
            columns.append(folded.index(clean(text).casefold()))
        elif text.isdecimal() and 1 <= int(text) <= len(names):
            columns.append(int(text) - 1)
        else:
            raise PanelError(
                f"{file} has no column {text!r}, only {name_some(filter(None, names), 10)}; "
                f"correct {setting(key)}"
            )
    return columns
