"""Tables whose cells have types, from a query, a Parquet file or a sheet, to a grid."""

import datetime
import decimal
import io
from collections.abc import Sequence

import numpy as np
import pandas as pd

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers.grid import Grid, Mask, Texts
from prefect_factorwatch.readers.limits import check_bytes, check_cells

PARQUET_MARK = b"PAR1"

_NUMBER_TYPES = (float, int, decimal.Decimal, np.number)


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


def spell_all(values: Sequence[object]) -> tuple[list[str], list[bool]]:
    """The text of each value, and whether it is stored as a number."""
    return list(map(spell, values)), [isinstance(value, _NUMBER_TYPES) for value in values]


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
    stored: Mask = np.zeros(cells.shape, dtype=bool)
    for k, (label, column) in enumerate(columns):
        cells[0, k] = label
        cells[1:, k], stored[1:, k] = _spell_column(column)
    lines = np.arange(len(cells), dtype=np.int64)
    return Grid(name, cells, lines, "row", stored, usual_decimal="point").without_blank_rows()


def _spell_column(column: pd.Series) -> tuple[Texts, Mask]:
    try:
        positions, distinct = pd.factorize(column)
    except TypeError:  # Lists and other nested values have no hash.
        positions, distinct = pd.factorize(column.map(str))
    # A missing value has position -1.
    texts, stored = spell_all([*distinct.tolist(), None])
    return np.array(texts, dtype=object)[positions], np.array(stored)[positions]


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
