"""The vintage in which each cell of a table was published, where the table says so.

It may stand in a column of its own, in a dimension of the series' key, or in the series' name.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.labels import label_order, last_day, split_vintage, today
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY, format_period
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.days import FREQUENCIES
from prefect_factorwatch.readers.grid import Integers, Mask, Texts, quote
from prefect_factorwatch.readers.numbers import is_number
from prefect_factorwatch.readers.periods import read_periods
from prefect_factorwatch.readers.table import Table

_TIME_OF_DAY = re.compile(r"[T ](?P<hour>\d\d?)(?P<rest>:\d\d(:\d\d([.,]\d+)?)?)")
Form = Literal["rows", "spans", "dimension", "columns"]

_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True, eq=False)
class Dated:
    """A table whose series are named without their vintages. Each array has an entry for each cell.

    Attributes
    ----------
    labels
        The vintages, oldest first.
    since, until
        Positions in `labels`: the vintage that lists a cell, and the first that the table itself
        says it no longer holds in.
    moment
        Orders the listings, also within one vintage.
    """

    table: Table
    form: Form
    labels: list[str]
    since: Integers
    until: Integers
    moment: Integers


def date_cells(table: Table, settings: ReadingSettings) -> Dated | None:
    """The cells with their vintages, or None for an ordinary table."""
    return _by_dimension(table, settings) or _by_column(table, settings) or _by_name(table)


def cell_numbers(table: Table) -> Integers:
    """One number for all the listings of a series in a period."""
    periods = pd.factorize(table.periods.days * len(FREQUENCIES) + table.periods.spelled)[0]
    return table.series * len(periods) + periods[table.period]


def _by_column(table: Table, settings: ReadingSettings) -> Dated | None:
    header = [words.fold(name) for name in table.header]
    start = next((word for word in words.VINTAGE if word in header), None)
    periods = map(words.fold, table.how.get("period_columns", "").split(","))
    if start is None or start in periods or header.index(start) in table.columns:
        return None
    stamps = table.grid.cells[table.rows, header.index(start)]
    end = next((word for word in header if word in words.VINTAGE_END), None)
    if not (end or _is_history(table, stamps, start)):
        return None
    if end is None:
        return _dated(table, "rows", *_read_stamps(table, stamps, settings))
    ends = table.grid.cells[table.rows, header.index(end)]
    return _spans(table, stamps, ends, end in words.REAL_TIME_END, settings)


def _is_history(table: Table, stamps: Texts, word: str) -> bool:
    """A table of the latest values may also say when each value, or each series, came out."""
    listings = pd.DataFrame({"series": table.series, "cell": cell_numbers(table), "stamp": stamps})
    subject = "series" if word.startswith("vintage") else "cell"
    return bool(listings[[subject, "stamp"]].drop_duplicates()[subject].duplicated().any())


def _spans(
    table: Table, starts: Texts, ends: Texts, from_fred: bool, settings: ReadingSettings
) -> Dated:
    """FRED gives the last day of a value. The ECB gives the moment at which it was withdrawn."""
    # A row that withdraws a value has an end alone: its span is empty.
    withdrawn = np.array([not text.strip() for text in starts])
    labels, times = _read_stamps(table, np.where(withdrawn, ends, starts), settings)
    times[withdrawn] = ""
    positions, distinct = pd.factorize(ends)
    read = read_periods(list(distinct), ReadingSettings(day_first=settings.day_first))
    # An end to come is no event. Nor is FRED's last, since it clips every span to the request.
    has_ended = read.known & (read.days <= _days(str(today())))
    if from_fred and read.known.all():
        has_ended &= read.days < read.days.max()
    # Other tables show by their revisions whether an end is a value's last day or the one after.
    cells = cell_numbers(table)
    listed = pd.MultiIndex.from_arrays([cells, labels])[~withdrawn]
    on_the_day, day_after = (_spell_days(read.days + lag)[positions] for lag in (0, 1))
    n_on_the_day, n_day_after = (
        pd.MultiIndex.from_arrays([cells, days]).isin(listed).sum()
        for days in (on_the_day, day_after)
    )
    gone = np.where(
        withdrawn | (not from_fred and n_on_the_day >= n_day_after), on_the_day, day_after
    )
    gone[~has_ended[positions]] = ""
    return _dated(table, "spans", labels, times, gone)


def _by_dimension(table: Table, settings: ReadingSettings) -> Dated | None:
    """Eurostat's tables of vintages have the day of publication in each series' key."""
    dimensions = [table.dimensions.get(name, {}) for name in table.names]
    key = next((key for key in dimensions[0] if words.fold(key) in words.VINTAGE), None)
    if key is None:
        return None
    stamps = np.array([codes[key] for codes in dimensions], dtype=object)
    names = [
        f".{name}.".replace(f".{stamp}.", ".", 1).strip(".") or "value"
        for name, stamp in zip(table.names, stamps, strict=True)
    ]
    merged = _merged(table, names)
    # The empty place keeps the other dimensions where a request's key has them.
    merged.dimensions = {name: {**codes, key: ""} for name, codes in merged.dimensions.items()}
    return _dated(merged, "dimension", *_read_stamps(table, stamps[table.series], settings))


def _by_name(table: Table) -> Dated | None:
    """Series such as ROUTPUT20M1 and GDPC1_20200130 are vintages of ROUTPUT and GDPC1."""
    parts = [split_vintage(name) for name in table.names]
    dated = [part for part in parts if part]
    if 2 * len(dated) <= len(parts) or not _end_in_time(table, parts):
        return None
    if len(dated) < len(parts):
        odd = parts.index(None)
        raise PanelError(
            f"{table.grid.name} has a vintage in each column, but {quote(table.names[odd])} names "
            f"none; remove it or name it like {quote(table.names[parts.index(dated[0])])}, or "
            f"set {setting('vintage_layout')} to none"
        )
    names, labels = zip(*dated, strict=True)
    if len(set(names)) == len(names) and len(set(labels)) == 1:
        return None
    of_cells = np.array(labels, dtype=object)[table.series]
    return _dated(_merged(table, names), "columns", of_cells, np.full_like(of_cells, ""))


def _end_in_time(table: Table, parts: Sequence[tuple[str, str] | None]) -> bool:
    """Whether most series end by the date in their names, unlike indices with a base period."""
    limits = np.array([_days(part[1]) if part else np.inf for part in parts])
    late = np.flatnonzero(table.periods.days[table.period] > limits[table.series])
    positions, texts = pd.factorize(table.grid.cells[table.rows[late], table.columns[late]])
    filled: Mask = np.array([is_number(text) for text in texts], dtype=bool)[positions]
    return 2 * len(np.unique(table.series[late[filled]])) < len(parts)


def _merged(table: Table, names: Sequence[str]) -> Table:
    """The table with its series renamed. Those that get one name become one."""
    positions, distinct = pd.factorize(np.array(names, dtype=object))
    new = dict(zip(table.names, names, strict=True))
    return replace(
        table,
        names=list(distinct),
        series=positions[table.series],
        codes={new[name]: code for name, code in table.codes.items()},
        groups={new[name]: group for name, group in table.groups.items()},
        descriptions={new[name]: text for name, text in table.descriptions.items()},
        dimensions={new[name]: codes for name, codes in table.dimensions.items()},
    )


def _read_stamps(table: Table, stamps: Texts, settings: ReadingSettings) -> tuple[Texts, Texts]:
    """The label of each cell's vintage, and its time of day as text that sorts."""
    positions, distinct = pd.factorize(stamps)
    read = read_periods(list(distinct), ReadingSettings(day_first=settings.day_first))
    if read.doubt or not read.known.all():
        position = int(read.known.argmin())
        problem = (
            f"{quote(distinct[position])} is not a vintage; write it like 2024-08-15, 2024-08 or "
            "2024-Q2"
        )
        position, problem = read.doubt or (position, problem)
        row = table.rows[(positions == position).argmax()]
        raise PanelError(f"{table.grid.place(row)}: {problem}")
    labels = [
        format_period(pd.Period(ordinal=day, freq="D").asfreq(PANDAS_FREQUENCY[FREQUENCIES[rank]]))
        for day, rank in zip(read.days.tolist(), read.spelled.tolist(), strict=True)
    ]
    times = list(map(_time_of_day, distinct))
    return np.array(labels, dtype=object)[positions], np.array(times, dtype=object)[positions]


def _time_of_day(stamp: str) -> str:
    found = _TIME_OF_DAY.search(stamp)
    return f"{found['hour']:0>2}{found['rest']}" if found else "00"


def _dated(
    table: Table,
    form: Form,
    since: Texts,
    times: Texts,
    until: Texts | None = None,
) -> Dated:
    ends = np.full_like(since, "") if until is None else until
    labels = sorted({*pd.unique(since), *pd.unique(ends)} - {""}, key=label_order)
    first, last = (pd.Index([*labels, ""]).get_indexer(pd.Index(texts)) for texts in (since, ends))
    within = pd.factorize(times, sort=True)[0]
    return Dated(table, form, labels, first, last, first * (within.max() + 1) + within)


def _spell_days(days: Integers) -> Texts:
    return np.datetime_as_string(days.astype("datetime64[D]")).astype(object)


def _days(label: str) -> int:
    return (last_day(label) - _EPOCH).days
