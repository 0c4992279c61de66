"""CSV, TSV and their like to a grid."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import setting
from prefect_factorwatch.errors import PanelError
from prefect_factorwatch.sources.reading.grid import Decimal, Grid, Texts, rectangle
from prefect_factorwatch.sources.reading.limits import check_cells

_NAMED = {"tab": "\t", "\\t": "\t", "space": " "}
_NAMES = {"\t": "tab", " ": "space"}
_USUAL_DECIMAL: dict[str, Decimal] = {",": "point", " ": "point", "|": "point", ";": "comma"}
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)
_NUMBER_LIKE = re.compile(r"[\W\d]*+[^\W\d]?[\W\d]*+")
_ROWS_AT_ONCE = 20_000


def delimited_grid(text: str, name: str, delimiter: str | None, encoding: str) -> Grid:
    if declared := _SEP_LINE.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = _NAMED.get(delimiter, delimiter) if delimiter else _guess_delimiter(text)
    check_cells(1, text.count(delimiter) if delimiter != " " else 0, name)
    lines: list[int] = []
    widths: list[int] = []
    rows = _split(text, name, delimiter, lines)
    blocks, width = [], 0
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        widths.extend(map(len, batch))
        width = max(width, *widths[-len(batch) :])
        check_cells(len(widths), width, name)
        block = rectangle(batch, width)
        blocks.append(_sharing_strings(block) if len(batch) == _ROWS_AT_ONCE else block)
    cells = np.full((len(widths), width), "", dtype=object)
    for number, block in enumerate(blocks):
        cells[number * _ROWS_AT_ONCE :][: len(block), : block.shape[1]] = block
    usual = _USUAL_DECIMAL.get(delimiter, "point")
    return Grid(
        name,
        cells,
        np.array(lines, dtype=np.int64),
        # German exports of Eurostat come in a code page, with commas between cells like 14.847.
        usual_decimal=usual if usual == "comma" or encoding.lower().startswith("utf") else None,
        widths=np.array(widths, dtype=np.int64),
        ends_mid_line=not text.rstrip(" ").endswith("\n"),
        how={"encoding": encoding, "delimiter": _NAMES.get(delimiter, delimiter)},
    )


def _split(text: str, name: str, delimiter: str, lines: list[int]) -> Iterator[list[str]]:
    """The rows that are not blank. The line on which each starts is added to `lines`."""
    ending = " \n" if delimiter == " " else ""
    source = (line.rstrip(ending) + "\n" for line in text.split("\n"))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start or (row and row[-1].endswith("\n")):
                _check_quotes(row, f"{name}, line {start}", delimiter)
            if any(map(str.strip, row)):
                lines.append(start)
                yield row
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


def _sharing_strings(block: Texts) -> Texts:
    """Long files repeat their labels, which would take most of the memory."""
    positions, distinct = pd.factorize(block.ravel())
    shared: Texts = distinct[positions].reshape(block.shape)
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
