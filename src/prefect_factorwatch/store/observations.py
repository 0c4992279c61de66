"""The log of changed values, from which every vintage is read back."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.raw_panel import RawPanel
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.database import insert_many

_log = t.observations
_KEY = ["series_id", "day"]


def first_days(periods: pd.Index) -> list[date]:
    assert isinstance(periods, pd.PeriodIndex)
    days: list[date] = day_numbers(periods).astype("datetime64[D]").tolist()
    return days


def day_numbers(periods: pd.Index) -> np.ndarray:
    """Each period's first day, counted from 1970."""
    assert isinstance(periods, pd.PeriodIndex)
    return np.asarray(periods.asfreq("D", how="S").astype("int64"))


def read_cells(connection: sa.Connection, panel_id: int, vintage_id: int) -> pd.DataFrame:
    """A vintage's cells that hold a value or a flag: `series_id`, `day`, `value` and `flag`."""
    of_panel = sa.select(t.series.c.id).filter_by(panel_id=panel_id)
    # Dates are left as the driver gives them, and each distinct one is converted once.
    period = sa.type_coerce(_log.c.period, sa.types.NullType())
    query = sa.select(_log.c.series_id, period, _log.c.value, _log.c.flag).where(
        _log.c.series_id.in_(of_panel),
        _log.c.valid_to > vintage_id,
        _log.c.valid_from <= vintage_id,
    )
    rows = connection.execute(query).all()
    series_ids, periods, values, flags = zip(*rows, strict=True) if rows else ((), (), (), ())
    positions, distinct = pd.factorize(np.array(periods, dtype=object))
    days = np.array(distinct, dtype="datetime64[D]").astype("int64")[positions]
    return _cells(series_ids, days, values, flags)


def _cells(series_ids: Any, days: Any, values: Any, flags: Any) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "series_id": np.asarray(series_ids, dtype="int64"),
            "day": days,
            "value": np.asarray(values, dtype=float),
            "flag": pd.Series(flags, dtype=object),
        }
    )


def _cells_of(raw: RawPanel, ids: Mapping[str, int]) -> pd.DataFrame:
    values = raw.values.to_numpy(dtype=float)
    flags = np.full(values.shape, None, dtype=object)
    held = ~np.isnan(values)
    row_of = {period: row for row, period in enumerate(raw.values.index)}
    column_of = {name: column for column, name in enumerate(raw.values.columns)}
    for (name, period), flag in raw.flags.items():
        if name in column_of and period in row_of:
            flags[row_of[period], column_of[name]] = flag
            held[row_of[period], column_of[name]] = True
    rows, columns = np.nonzero(held)
    series_ids = np.array([ids[name] for name in raw.values.columns])
    return _cells(
        series_ids[columns], day_numbers(raw.values.index)[rows], values[held], flags[held]
    )


def log_changes(
    connection: sa.Connection, panel_id: int, vintage_id: int, raw: RawPanel, ids: Mapping[str, int]
) -> int:
    """Log how a new vintage differs from the one loaded last. Returns the number of such cells."""
    cells = read_cells(connection, panel_id, vintage_id).merge(
        _cells_of(raw, ids), on=_KEY, how="outer", suffixes=("_before", ""), indicator="side"
    )
    same = cells["side"] == "both"
    for column in ("value", "flag"):
        before, after = cells[f"{column}_before"], cells[column]
        same &= (before == after) | (before.isna() & after.isna())
    changed = cells[~same]
    changed = changed.assign(period=changed["day"].to_numpy().astype("datetime64[D]").tolist())

    ended = changed[changed["side"] != "right_only"]
    if len(ended):
        close = _log.update().values(valid_to=vintage_id)
        close = close.where(
            _log.c.series_id == sa.bindparam("of_series"),
            _log.c.valid_to == t.STILL_VALID,
            _log.c.period == sa.bindparam("of_period"),
        )
        connection.execute(close, _records(ended, of_series="series_id", of_period="period"))
    begun = changed[changed["side"] != "left_only"].assign(first=vintage_id, last=t.STILL_VALID)
    columns = {name: name for name in ("series_id", "period", "value", "flag")}
    insert_many(connection, _log, _records(begun, valid_from="first", valid_to="last", **columns))
    return len(changed)


def _records(cells: pd.DataFrame, **columns: str) -> list[dict[str, Any]]:
    rows = cells[list(columns.values())].to_numpy(dtype=object, copy=True)
    rows[pd.isna(rows)] = None
    return [dict(zip(columns, row, strict=True)) for row in rows.tolist()]
