"""The way in: a path, bytes or a table becomes a Reading."""

import hashlib
from dataclasses import replace
from pathlib import Path

import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.labels import label_in_name
from prefect_factorwatch.core.raw_panel import Origin
from prefect_factorwatch.core.text import decode, detect_encoding
from prefect_factorwatch.readers.delimited import delimited_grid
from prefect_factorwatch.readers.grid import Grid
from prefect_factorwatch.readers.json_bodies import is_json, json_grid
from prefect_factorwatch.readers.layouts import read_table
from prefect_factorwatch.readers.limits import check_bytes
from prefect_factorwatch.readers.reading import Reading
from prefect_factorwatch.readers.refusals import refuse_foreign, refuse_markup
from prefect_factorwatch.readers.sheets import read_sheets
from prefect_factorwatch.readers.typed import (
    PARQUET_MARK,
    frame_grid,
    is_stata,
    parquet_frame,
    stata_grid,
)
from prefect_factorwatch.readers.unpacking import unpack
from prefect_factorwatch.readers.vintages import read_current
from prefect_factorwatch.readers.workbook import is_workbook, sheet_grids

_GUESS = ReadingSettings()
_JSON_SETTINGS = ("as_of", "missing_values", "source_frequency", "vintage_layout")


def read_file(path: str | Path, settings: ReadingSettings = _GUESS) -> Reading:
    """Read a file of any supported format, which its content tells and not its name.

    Raises
    ------
    PanelError
        If the file is missing, holds no panel, or is ambiguous.
    """
    file = Path(path).expanduser()
    if file.is_dir():
        raise PanelError(f"{path} is a folder; give a file in it")
    try:
        check_bytes(file.stat().st_size, str(path))
        content = file.read_bytes()
    except FileNotFoundError:
        where = "" if file.is_absolute() else f" in {Path.cwd()}"
        raise PanelError(f"{path} does not exist{where}; check the path") from None
    except OSError as error:
        raise PanelError(
            f"{path} cannot be read ({error.strerror}); check the path and its permissions"
        ) from None
    return read_bytes(content, str(path), settings)


def read_bytes(content: bytes, name: str, settings: ReadingSettings = _GUESS) -> Reading:
    """Read a file's content. `name` goes into messages and the origin: it must hold no secret."""
    reading = _read_unpacked(unpack(content, name), name, settings)
    # The dates in an address's query bound the sample.
    named = None if reading.vintages else label_in_name(name.partition("?")[0])
    return replace(
        reading,
        vintage=named or reading.vintage,
        origins=(Origin(name, hashlib.sha256(content).hexdigest()),),
    )


def read_frame(frame: pd.DataFrame, name: str, settings: ReadingSettings = _GUESS) -> Reading:
    """Read a table in any layout, such as the result of a query. Its index counts as a column."""
    reading = _read_grid(grid := frame_grid(frame, name), settings)
    digest = hashlib.sha256()
    for column in grid.cells.T:
        digest.update("\0".join([*column, ""]).encode(errors="replace"))
    if grid.numbers is not None:
        digest.update(grid.numbers.tobytes())
    return replace(reading, origins=(Origin(name, digest.hexdigest()),))


def _read_unpacked(content: bytes, name: str, settings: ReadingSettings) -> Reading:
    if is_workbook(content):
        return read_sheets(sheet_grids(content, name, settings.sheet), name, settings)
    if content.startswith(PARQUET_MARK):
        return _read_grid(frame_grid(parquet_frame(content, name), name), settings)
    if is_stata(content):
        return _read_grid(stata_grid(content, name), settings)
    refuse_foreign(content, name)
    encoding = settings.encoding or detect_encoding(content)
    text = decode(content, name, encoding)
    refuse_markup(text, name)
    if is_json(text):
        return _read_json(text, name, settings)
    reading = _read_grid(delimited_grid(text, name, settings.delimiter, encoding), settings)
    return (
        reading
        if settings.encoding or encoding.startswith("utf")
        else _with_guess(reading, encoding)
    )


def _read_json(text: str, name: str, settings: ReadingSettings) -> Reading:
    """The grid is of our own making, so there is nothing about its shape to set or to show."""
    applicable = {key: getattr(settings, key) for key in _JSON_SETTINGS}
    reading = _read_grid(json_grid(text, name), ReadingSettings(**applicable))
    return replace(reading, how={key: how for key, how in reading.how.items() if key in applicable})


def _with_guess(reading: Reading, encoding: str) -> Reading:
    """Nothing in a file names its code page. A wrong guess garbles names, but never numbers."""
    names = tuple(name for name in reading.series if not name.isascii())
    if not names:
        return reading
    message = (
        f"{reading.name} is not UTF-8, and was read as {encoding}. If {name_some(names, 2)} "
        f"should be spelled otherwise, set {setting('encoding')}."
    )
    finding = Finding("guessed-encoding", message, names, len(names), warning=encoding != "cp1252")
    return replace(reading, findings=(*reading.findings, finding))


def _read_grid(grid: Grid, settings: ReadingSettings) -> Reading:
    return read_current(read_table(grid, settings), settings)
