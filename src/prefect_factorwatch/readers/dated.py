"""Cells with the vintages that list and end them, from the dates and times in a table."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.arrays import Integers, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.labels import label_order, last_day, today
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY, format_period
from prefect_factorwatch.readers.days import FREQUENCIES
from prefect_factorwatch.readers.grid import quote
from prefect_factorwatch.readers.periods import read_periods
from prefect_factorwatch.readers.table import Table

_TIME_OF_DAY = re.compile(
    r"[T ](?P<hour>\d\d?)(?P<rest>:\d\d(:\d\d([.,]\d+)?)?) ?(?P<half>[AP]M)?", re.IGNORECASE
)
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


def cell_numbers(table: Table) -> Integers:
    """One number for all the listings of a series in a period."""
    periods = pd.factorize(table.periods.days * len(FREQUENCIES) + table.periods.spelled)[0]
    return table.series * len(periods) + periods[table.period]


def from_spans(
    table: Table, starts: Texts, ends: Texts, from_fred: bool, settings: ReadingSettings
) -> Dated:
    """FRED gives the last day of a value. The ECB gives the moment at which it was withdrawn."""
    # A row that withdraws a value has an end alone: its span is empty.
    withdrawn = np.array([not text.strip() for text in starts])
    labels, times = read_stamps(table, np.where(withdrawn, ends, starts), settings)
    times[withdrawn] = ""
    positions, distinct = pd.factorize(ends)
    read = read_periods(list(distinct), ReadingSettings(day_first=settings.day_first))
    # An end to come is no event. Nor is FRED's last, since it clips every span to the request.
    has_ended = read.known & (read.days <= last_day_number(str(today())))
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
    return from_labels(table, "spans", labels, times, gone)


def read_stamps(table: Table, stamps: Texts, settings: ReadingSettings) -> tuple[Texts, Texts]:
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
    if not (found := _TIME_OF_DAY.search(stamp)):
        return "00"
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].upper() == "PM" else 0)
    return f"{hour:02}{found['rest']}"


def from_labels(
    table: Table, form: Form, since: Texts, times: Texts, until: Texts | None = None
) -> Dated:
    ends = np.full_like(since, "") if until is None else until
    labels = sorted({*pd.unique(since), *pd.unique(ends)} - {""}, key=label_order)
    first, last = (pd.Index([*labels, ""]).get_indexer(pd.Index(texts)) for texts in (since, ends))
    within = pd.factorize(times, sort=True)[0]
    return Dated(table, form, labels, first, last, first * (within.max() + 1) + within)


def _spell_days(days: Integers) -> Texts:
    return np.datetime_as_string(days.astype("datetime64[D]")).astype(object)


def last_day_number(label: str) -> int:
    return (last_day(label) - _EPOCH).days
