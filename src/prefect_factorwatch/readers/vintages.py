"""A table of vintages is parsed once. Each vintage is then read like a file of its own cells."""

import hashlib
import json
from dataclasses import replace
from functools import partial

import numpy as np

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.arrays import Integers
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted
from prefect_factorwatch.core.labels import last_day
from prefect_factorwatch.readers.dated import Dated
from prefect_factorwatch.readers.reading import Reading, Vintage
from prefect_factorwatch.readers.real_time import date_cells
from prefect_factorwatch.readers.standing import standing
from prefect_factorwatch.readers.table import Table
from prefect_factorwatch.readers.values import numbers_in, read_values

_WHAT_A_VINTAGE_LISTS = {
    "changes": "a value stands until a later vintage changes or removes it",
    "series": "a series stands until a later vintage gives it anew",
    "snapshots": "each vintage gives all its values",
}


def read_current(table: Table, settings: ReadingSettings) -> Reading:
    """The table's values. Of many vintages, the newest or the one that was current on `as_of`."""
    dated = None if settings.vintage_layout == "none" else date_cells(table, settings)
    if dated is None and settings.as_of:
        raise PanelError(
            f"{table.grid.name} does not say when each value was current; remove {setting('as_of')}"
        )
    if dated is None:
        return read_values(table, settings)
    history = _History(dated, settings)
    if not history.vintages:
        return read_values(table, settings)
    labels = list(history.vintages)
    label = _current_on(settings.as_of, labels, table.grid.name)
    if settings.as_of:
        reading, vintages = history.read(label), {label: history.vintages[label]}
        which = f"Vintage {label} was read, which was current on {settings.as_of}."
    else:
        reading, vintages = _newest_sound(history), history.vintages
        which = (
            "The newest was read; `factorwatch backfill` replays them all, and "
            f"{setting('as_of')} takes an earlier one."
        )
    # FRED dates a plain download by the day of the request, which makes no archive.
    if len(labels) == 1 and dated.form == "spans":
        return replace(reading, vintage=None)
    message = (
        f"{table.grid.name} holds {counted(len(labels), 'vintage')}, from {labels[0]} to "
        f"{labels[-1]}: {_WHAT_A_VINTAGE_LISTS[history.layout]}."
    )
    if reading.vintage == label:
        message += f" {which}"
    as_of = str(last_day(reading.vintage or label))
    return replace(
        reading,
        vintages=vintages,
        findings=(Finding("table-of-vintages", message, count=len(labels)), *reading.findings),
        how={**reading.how, "vintage_layout": history.layout, "as_of": as_of},
    )


def _newest_sound(history: "_History") -> Reading:
    """A broken newest vintage must not hide the one before it, and with that all the others."""
    *older, newest = history.vintages
    try:
        return history.read(newest)
    except PanelError as error:
        if not older:
            raise
        message = f"Vintage {older[-1]} was read, because {newest} is broken: {error}."
    reading = history.read(older[-1])
    finding = Finding("broken-vintage", message, warning=True)
    return replace(reading, findings=(finding, *reading.findings))


def _current_on(day: str | None, labels: list[str], name: str) -> str:
    known = [label for label in labels if day is None or str(last_day(label)) <= day]
    if not known:
        raise PanelError(
            f"{name} has no values as of {day}: its vintages run from {labels[0]} to "
            f"{labels[-1]}; change {setting('as_of')}"
        )
    return known[-1]


class _History:
    def __init__(self, dated: Dated, settings: ReadingSettings) -> None:
        table, grid = dated.table, dated.table.grid
        self._dated, self._settings = dated, settings
        numbers = numbers_in(table, settings)
        # The whole table tells the decimal mark better than one vintage, so its numbers stand.
        parsed = np.full(grid.cells.shape, np.nan)
        parsed[table.rows, table.columns] = numbers.values
        self._table = replace(table, grid=replace(grid, numbers=parsed))
        self._numbers = numbers
        missing = np.isnan(numbers.values) & ~numbers.unreadable
        self._standing = standing(dated, numbers.values, missing, settings.vintage_layout)
        self.layout = self._standing.layout
        events = np.union1d(self._standing.since, dated.until).tolist()
        self._positions = {dated.labels[k]: k for k in events if k < len(dated.labels)}
        self.vintages = {
            label: Vintage(partial(self.read, label), partial(self.digest, label))
            for label in self._positions
        }

    def read(self, label: str) -> Reading:
        table, position = self._table, self._positions[label]
        cells = self._standing.cells_in(position)
        if not cells.size:
            raise PanelError(f"{table.grid.name} has no values in vintage {label}; check its rows")
        # A series that this vintage empties is reported. One that starts later is not known yet.
        series = np.union1d(table.series[cells], table.series[self._dated.since == position])
        own = replace(
            table,
            names=[table.names[k] for k in series],
            series=np.searchsorted(series, table.series[cells]),
            period=table.period[cells],
            rows=table.rows[cells],
            columns=table.columns[cells],
            flags=None if table.flags is None else table.flags[cells],
        )
        reading = read_values(own, self._settings)
        return replace(
            reading, vintage=label, how={**reading.how, "decimal": self._numbers.decimal}
        )

    def digest(self, label: str) -> str:
        """A hash of what the vintage holds, whatever else the table does and in whatever order."""
        table = self._table
        cells = self._in_order(self._standing.cells_in(self._positions[label]))
        series, counts = np.unique(table.series[cells], return_counts=True)
        texts = table.groups, table.descriptions
        about = sorted(
            (name, count, table.codes.get(name, [""])[0], *(d.get(name) for d in texts))
            for name, count in zip((table.names[k] for k in series), counts.tolist(), strict=True)
        )
        digest = hashlib.sha256(json.dumps(about).encode())
        digest.update(table.periods.days[table.period[cells]].astype("<i8").tobytes())
        values = np.nan_to_num(self._numbers.values[cells], nan=np.inf)
        digest.update(values.astype("<f8").tobytes())
        for flags in (table.flags, self._numbers.flags):
            if flags is not None:
                own = flags[cells]
                digest.update(
                    "".join(f"{k} {own[k]}\0" for k in np.flatnonzero(own != "")).encode()
                )
        return digest.hexdigest()

    def _in_order(self, cells: Integers) -> Integers:
        table = self._table
        rank = np.argsort(np.argsort(table.names))[table.series[cells]]
        return cells[np.lexsort((table.periods.days[table.period[cells]], rank))]
