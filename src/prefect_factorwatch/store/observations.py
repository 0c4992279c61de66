"""The log of changed values, from which every vintage is read back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Self

import numpy as np
import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.inserts import insert_bulk
from prefect_factorwatch.store.panels import series_ids

_log = t.observations
_ROW = [("series_id", "int64"), ("period", object), ("value", float), ("flag", object)]


@dataclass(frozen=True)
class Cells:
    """A vintage's values and flags, by the first day of their period, whatever its frequency.

    A cell that has neither has no row in the log.
    """

    values: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(index=pd.RangeIndex(0)))
    flags: Mapping[tuple[str, int], str] = field(default_factory=dict)

    @classmethod
    def of(cls, raw: RawPanel) -> Self:
        frames = [frame.set_axis(_days(frame.index)) for frame in raw.frames.values()]
        flags = {}
        for frame in raw.frames.values() if raw.flags else ():
            day_of = dict(zip(frame.index, _days(frame.index).tolist(), strict=True))
            for (name, period), flag in raw.flags.items():
                if name in frame and period in day_of:
                    flags[name, day_of[period]] = flag
        return cls(pd.concat(frames, axis="columns").sort_index(), flags)

    def frame(self, periods: pd.PeriodIndex, names: list[str]) -> pd.DataFrame:
        values = self.values.reindex(index=_days(periods), columns=names).to_numpy(float)
        return pd.DataFrame(values, periods, names)

    def flags_of(self, frame: pd.DataFrame) -> dict[tuple[str, pd.Period], str]:
        if not self.flags:
            return {}
        period_of = dict(zip(_days(frame.index).tolist(), frame.index, strict=True))
        return {
            (name, period_of[day]): flag
            for (name, day), flag in self.flags.items()
            if name in frame
        }

    def on(self, days: pd.Index, names: pd.Index) -> tuple[np.ndarray, np.ndarray]:
        """The values and the flags on a wider grid, with NaN and None where there are none."""
        values = self.values.reindex(index=days, columns=names).to_numpy(float)
        flags = np.full(values.shape, None)
        for (name, day), flag in self.flags.items():
            flags[days.get_loc(day), names.get_loc(name)] = flag
        return values, flags


def _days(periods: pd.Index) -> np.ndarray:
    """Each period's first day, counted from 1970."""
    assert isinstance(periods, pd.PeriodIndex)
    return np.asarray(periods.asfreq("D", how="S").astype("int64"))


def first_days(periods: pd.Index) -> list[date]:
    days: list[date] = _days(periods).astype("datetime64[D]").tolist()
    return days


def read_cells(connection: sa.Connection, panel_id: int, vintage_id: int) -> Cells:
    """The cells as the log stood at a vintage. It needs nothing of that vintage but its id."""
    members = sa.select(t.series.c.id).filter_by(panel_id=panel_id)
    query = sa.select(*_log.c["series_id", "period", "value", "flag"]).where(
        _log.c.series_id.in_(members), _log.c.valid_to > vintage_id, _log.c.valid_from <= vintage_id
    )
    # Straight from the driver into an array: a list of rows would keep the garbage collector busy.
    with connection.execute(query) as result:
        found = np.fromiter(result.cursor, dtype=_ROW)  # type: ignore[call-overload]
    ids = series_ids(connection, panel_id)
    rows, dates = pd.factorize(found["period"])
    days = np.array(dates, dtype="datetime64[D]").astype("int64")
    columns = pd.Index(list(ids.values())).get_indexer(pd.Index(found["series_id"]))
    values = np.full((len(days), len(ids)), np.nan)
    values[rows, columns] = found["value"]

    flagged = pd.notna(found["flag"])
    names = np.array(list(ids), dtype=object)[columns[flagged]]
    places = zip(names, days[rows[flagged]].tolist(), strict=True)
    flags = dict(zip(places, found["flag"][flagged], strict=True))
    return Cells(pd.DataFrame(values, days, list(ids)), flags)


def log_changes(
    connection: sa.Connection, vintage_id: int, before: Cells, after: Cells, ids: Mapping[str, int]
) -> int:
    """Log how a new vintage differs from the one loaded last. Returns the number of such cells."""
    days = pd.Index(np.union1d(before.values.index, after.values.index))
    names = pd.Index(list(ids))
    (old, old_flags), (new, new_flags) = before.on(days, names), after.on(days, names)
    changed = ((old != new) & ~(np.isnan(old) & np.isnan(new))) | (old_flags != new_flags)
    dates, numbers = days.to_numpy().astype("datetime64[D]").tolist(), list(ids.values())

    ended = [
        {"of_series": numbers[column], "of_period": dates[row]}
        for row, column in np.argwhere(changed & (pd.notna(old) | pd.notna(old_flags))).tolist()
    ]
    if ended:
        cell = _log.update().filter_by(series_id=sa.bindparam("of_series"), valid_to=t.STILL_VALID)
        cell = cell.filter_by(period=sa.bindparam("of_period"))
        connection.execute(cell.values(valid_to=vintage_id), ended)
    rows, columns = np.nonzero(changed & (pd.notna(new) | pd.notna(new_flags)))
    values = [None if math.isnan(value) else value for value in new[rows, columns].tolist()]
    begun = [
        (numbers[column], t.STILL_VALID, dates[row].isoformat(), vintage_id, value, flag)
        for row, column, value, flag in zip(
            rows, columns, values, new_flags[rows, columns], strict=True
        )
    ]
    insert_bulk(connection, _log, begun)
    return int(changed.sum())
