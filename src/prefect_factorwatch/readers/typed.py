"""Tables whose cells have types, from a query, a sheet, or a Parquet or Stata file, to a grid."""

import datetime
import decimal
import io
import re
import struct
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.spellings import read_spelling
from prefect_factorwatch.readers.grid import Grid
from prefect_factorwatch.readers.limits import check_bytes, check_cells

PARQUET_MARK = b"PAR1"

_NUMBER_TYPES = (float, int, decimal.Decimal, np.integer, np.floating)
# Before Stata 13 a file begins with its version, its byte order and a 1.
_STATA_MARK = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
# Stands in the cells for a measurement, of which the layout needs to know only that it is a number.
_ANY_FRACTION = "0.5"


def spell(value: object) -> str:
    """A stored value as text that reads back exactly."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, datetime.date):
        return value.isoformat()
    return "" if value is None else str(value)


def as_number(value: object) -> float:
    """A value that is stored as a number, or else NaN."""
    return float(value) if isinstance(value, _NUMBER_TYPES) else np.nan


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    """The header is row 0, so that messages count the rows of data from 1."""
    check_cells(*frame.shape, name)
    columns = [
        (".".join(map(spell, label)) if isinstance(label, tuple) else spell(label), column)
        for label, column in frame.items()
    ]
    if frame.index.name is not None or not frame.index.equals(pd.RangeIndex(len(frame))):
        levels = enumerate(frame.index.names)
        columns[:0] = [(spell(label), frame.index.to_frame().iloc[:, k]) for k, label in levels]
    cells: Texts = np.empty((len(frame) + 1, len(columns)), dtype=object)
    numbers = np.full(cells.shape, np.nan)
    for k, (label, column) in enumerate(columns):
        cells[0, k] = label
        cells[1:, k], numbers[1:, k] = _cells(column)
    lines = np.arange(len(cells), dtype=np.int64)
    return Grid(name, cells, lines, "row", numbers, usual_decimal="point").without_blank_rows()


def _cells(column: pd.Series) -> tuple[Texts, Floats]:
    """The text and the number of each cell. Only what may be a key, code or period is spelled."""
    try:
        positions, distinct = pd.factorize(column)
    except TypeError:  # Lists and other nested values have no hash.
        positions, distinct = pd.factorize(column.map(str))
    # A missing value has position -1.
    if distinct.dtype.kind == "f" and 2 * len(distinct) > len(column):
        numbers = np.append(distinct.to_numpy(dtype=float), np.nan)
        if not read_spelling(spell(numbers[len(distinct) // 2])):
            texts = np.full(len(numbers), _ANY_FRACTION, dtype=object)
            whole = numbers == np.floor(numbers)
            texts[whole], texts[-1] = list(map(spell, numbers[whole])), ""
            return texts[positions], numbers[positions]
    values = [*distinct.tolist(), None]
    texts = np.array(list(map(spell, values)), dtype=object)
    return texts[positions], np.array(list(map(as_number, values)))[positions]


def is_stata(content: bytes) -> bool:
    return _STATA_MARK.match(content) is not None


def stata_grid(content: bytes, name: str) -> Grid:
    try:
        with warnings.catch_warnings(), pd.read_stata(io.BytesIO(content), iterator=True) as file:
            warnings.simplefilter("ignore")  # pandas tells of encodings and labels that it mends.
            frame, titles = file.read(), file.variable_labels()  # type: ignore[attr-defined]
    except (ArithmeticError, LookupError, MemoryError, ValueError, struct.error) as error:
        raise PanelError(
            f"{name} cannot be read as a Stata data set ({' '.join(str(error).split())[:200]}); "
            "save it again, or export it as CSV"
        ) from None
    return replace(frame_grid(frame, name), titles=titles)


def parquet_frame(content: bytes, name: str) -> pd.DataFrame:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_cells(about.num_rows, about.num_columns, name)
        groups = map(about.row_group, range(about.num_row_groups))
        check_bytes(sum(group.total_byte_size for group in groups), name)
        # pandas registers its types for periods when it first reads or writes Parquet.
        return pd.read_parquet(io.BytesIO(content))
    except PanelError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise PanelError(
            f"{name} is a damaged or cut-off Parquet file ({error}); fetch or save it again"
        ) from None
