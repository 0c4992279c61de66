"""CSV, TSV and their like to a grid."""

import csv
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import setting
from prefect_factorwatch.core.arrays import Integers, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers.grid import Grid
from prefect_factorwatch.readers.limits import check_cells

_NAMED = {"tab": "\t", "\\t": "\t", "space": " "}
_NAMES = {"\t": "tab", " ": "space"}
# Eurostat's older German exports put commas between cells such as 14.847, meaning 14847.
_GERMAN_EXPORT = re.compile(
    r"\W?(TIME|GEO)\W?,.*\b(Deutschland|Belgien|Frankreich|Euroraum|Insgesamt|Österreich|Europäische)\b",
    re.DOTALL,
)
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)
_NUMBER_LIKE = re.compile(r"[\W\d]*+[^\W\d]?[\W\d]*+")
_CELLS_AT_ONCE = 250_000


def delimited_grid(text: str, name: str, delimiter: str | None, encoding: str) -> Grid:
    if declared := _SEP_LINE.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = _NAMED.get(delimiter, delimiter) if delimiter else _guess_delimiter(text)
    cells, lines, widths = _split(text, name, delimiter)
    is_continental = delimiter == ";" or _GERMAN_EXPORT.match(text[:20_000])
    return Grid(
        name,
        cells,
        lines,
        usual_decimal="comma" if is_continental else "point",
        widths=widths,
        ends_mid_line=not text.rstrip(" ").endswith("\n"),
        how={"encoding": encoding, "delimiter": _NAMES.get(delimiter, delimiter)},
    )


def _split(text: str, name: str, delimiter: str) -> tuple[Texts, Integers, Integers]:
    """The cells of the rows that are not blank, and the line and the width of each row."""
    if delimiter != " ":
        check_cells(text.count(delimiter), 1, name)
    lines, widths, blocks, flat = [], [], [], list[str]()
    for line, row in _rows(text, name, delimiter):
        lines.append(line)
        widths.append(len(row))
        flat += row
        if len(flat) > _CELLS_AT_ONCE:
            check_cells(len(lines), len(row), name)
            blocks.append(_sharing_strings(flat))
            flat.clear()
    width = max(widths, default=0)
    check_cells(len(lines), width, name)
    cells = np.concatenate([*blocks, np.array(flat, dtype=object)])
    if cells.size < len(lines) * width:
        present, cells = cells, np.full((len(lines), width), "", dtype=object)
        cells[np.arange(width) < np.array(widths)[:, None]] = present
    return cells.reshape(len(lines), width), np.array(lines), np.array(widths)


def _rows(text: str, name: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    ending = " " if delimiter == " " else ""
    source = (line.rstrip(ending) + "\n" for line in text.split("\n"))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start or (row and row[-1].endswith("\n")):
                _check_quotes(row, f"{name}, line {start}", delimiter)
            if any(map(str.strip, row)):
                yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise PanelError(
            f"{name}, line {start}: a cell does not end; close its quotation mark, "
            f"or set {setting('delimiter')}"
        ) from None


def _check_quotes(row: list[str], place: str, delimiter: str) -> None:
    """An open quotation mark swallows the following rows, or runs to the end of the file."""
    rows_inside = re.compile(rf"\n[^\n]*\d{re.escape(delimiter)}-?\d")
    swallows = any(len(rows_inside.findall(cell)) > 1 for cell in row)
    if swallows or (row[-1].endswith("\n") and any(map(str.isdigit, row[-1]))):
        raise PanelError(
            f"{place}: a quotation mark is never closed; close it or, if the file is cut off, "
            "fetch it again"
        )


def _sharing_strings(cells: list[str]) -> Texts:
    """Long files repeat their labels, which would take most of the memory."""
    positions, distinct = pd.factorize(np.array(cells, dtype=object))
    shared: Texts = distinct[positions]
    return shared


def _guess_delimiter(text: str) -> str:
    """The comma comes last, because it also stands in numbers and in Eurostat's keys."""
    head = re.sub(r'"[^"\n]*"', "0", text[:200_000])
    lines = [line[:500] for line in head.split("\n")[:300] if re.search(r"\d", line)]
    votes = {mark: sum(_sets_off_a_number(line, mark) for line in lines) for mark in "\t;|,"}
    most = max(votes.values())
    if not most or most < sum(_sets_off_a_number(line.strip(), " ") for line in lines) / 4:
        return " " if lines else max(",;\t", key=head.count)
    return next(mark for mark, count in votes.items() if count >= 0.6 * most)


def _sets_off_a_number(line: str, mark: str) -> bool:
    return mark in line and any(_NUMBER_LIKE.fullmatch(cell) for cell in line.split(mark))
