"""Copying every row from one database into another, of the same kind or not."""

from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.store.inserts import insert_bulk

_ROWS_AT_ONCE = 20_000


def copy_rows(source: sa.Connection, target: sa.Connection, tables: Iterable[sa.Table]) -> int:
    """Fill the target's empty tables, ids and all, parents first. Returns the number of rows."""
    n_rows = 0
    for table in tables:
        query = sa.select(*map(_as_stored, table.c)).order_by(*table.primary_key)
        writers = [_writer(column, target.dialect) for column in table.c]
        for rows in source.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)).partitions():
            columns = zip(writers, zip(*rows, strict=True), strict=True)
            written = (values if write is None else map(write, values) for write, values in columns)
            insert_bulk(target, table, list(zip(*written, strict=True)))
            n_rows += len(rows)
        if target.dialect.name == "postgresql" and (key := table.autoincrement_column) is not None:
            # Or else the next row would be given an id that is taken.
            sequence = sa.func.pg_get_serial_sequence(table.name, key.name)
            target.execute(sa.select(sa.func.setval(sequence, sa.func.max(key))))
    return n_rows


def _as_stored(column: sa.Column[Any]) -> sa.ColumnElement[Any]:
    """JSON travels as its text, which keeps it to the letter, and keeps null apart from NULL."""
    return sa.cast(column, sa.Text) if isinstance(column.type, sa.JSON) else column


def _writer(column: sa.Column[Any], dialect: sa.Dialect) -> Any:
    """The function that spells a date as this database stores it; None for other values."""
    if isinstance(column.type, sa.Date | sa.DateTime):
        return column.type.dialect_impl(dialect).bind_processor(dialect)
    return None
