"""The sheets of a workbook as grids."""

import io
import re
import zipfile

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from prefect_factorwatch.config.reading import setting
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.readers.archives import DAMAGE
from prefect_factorwatch.readers.grid import Grid
from prefect_factorwatch.readers.limits import check_cells
from prefect_factorwatch.readers.typed import as_number, spell
from prefect_factorwatch.readers.unpacking import ZIP_MARK

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_XLS_MARK = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_MARK, _XLS_MARK))


def sheet_grids(content: bytes, name: str, wanted: str | None) -> list[Grid]:
    """The wanted sheet, or else every visible sheet that is not empty."""
    try:
        if content.startswith(ZIP_MARK):
            _check_extent(content, name)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheets = map(book.get_sheet_by_name, _sheet_names(book, name, wanted))
            return [_grid(sheet, name) for sheet in sheets if sheet.end is not None]
    except PanelError:
        raise
    except (CalamineError, *DAMAGE) as error:
        raise PanelError(
            f"{name} cannot be opened as a workbook ({error}); save it again as xlsx or CSV, "
            "without a password"
        ) from None


def _check_extent(content: bytes, name: str) -> None:
    """calamine makes room for a sheet's whole rectangle, so one far cell would end the process."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part in archive.namelist():
            if part.startswith("xl/worksheets/") and part.endswith(".xml"):
                n_rows, last = 0, b""
                for letters, row in map(re.Match.groups, _FILLED_CELL.finditer(archive.read(part))):
                    n_rows, last = max(n_rows, int(row)), max(last, letters.rjust(3, b"@"))
                n_columns = sum((letter - 64) * 26**k for k, letter in enumerate(last[::-1]))
                check_cells(n_rows, n_columns, name)


def _sheet_names(book: CalamineWorkbook, name: str, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    for sheet in sheets:
        if sheet.name.strip().casefold() == wanted.strip().casefold():
            return [sheet.name]
    present = name_some((repr(sheet.name) for sheet in sheets), 10)
    raise PanelError(f"{name} has no sheet {wanted!r}, only {present}; correct {setting('sheet')}")


def _grid(sheet: CalamineSheet, name: str) -> Grid:
    rows = sheet.to_python(skip_empty_area=False)
    cells = np.array([list(map(spell, row)) for row in rows], dtype=object)
    # A label merged down several rows holds for each of them.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(cells) and left < cells.shape[1]:
            cells[top : bottom + 1, left] = cells[top, left]
    return Grid(
        f"{name}, sheet {sheet.name!r}",
        cells,
        np.arange(1, len(rows) + 1, dtype=np.int64),
        "row",
        np.array([list(map(as_number, row)) for row in rows]),
        how={"sheet": sheet.name},
    ).without_blank_rows()
