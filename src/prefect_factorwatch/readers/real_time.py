"""The vintage in which each cell of a table was published, where the table says so.

It may stand in a column of its own, in a dimension of the series' key, or in the series' name.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.arrays import Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.labels import split_vintage
from prefect_factorwatch.core.spellings import lone_period
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.dated import (
    Dated,
    cell_numbers,
    from_labels,
    from_spans,
    last_day_number,
    read_stamps,
)
from prefect_factorwatch.readers.grid import quote
from prefect_factorwatch.readers.numbers import is_number
from prefect_factorwatch.readers.table import Table


def date_cells(table: Table, settings: ReadingSettings) -> Dated | None:
    """The cells with their vintages, or None for an ordinary table."""
    return _by_dimension(table, settings) or _by_column(table, settings) or _by_name(table)


def _by_column(table: Table, settings: ReadingSettings) -> Dated | None:
    header = [words.fold(name) for name in table.header]
    start = next((word for word in words.VINTAGE if word in header), None)
    periods = map(words.fold, table.how.get("period_columns", "").split(","))
    if start is None or start in periods or header.index(start) in table.columns:
        return None
    stamps = table.grid.cells[table.rows, header.index(start)]
    if table.how.get("layout") == "across" and "key_columns" not in table.how:
        table = _merged(table, ["value"] * len(table.names))
    end = next((word for word in header if word in words.VINTAGE_END), None)
    if not (end or _is_history(table, stamps, start)):
        return None
    if end is None:
        return from_labels(table, "rows", *read_stamps(table, stamps, settings))
    ends = table.grid.cells[table.rows, header.index(end)]
    return from_spans(table, stamps, ends, end in words.REAL_TIME_END, settings)


def _is_history(table: Table, stamps: Texts, word: str) -> bool:
    """A table of the latest values may also say when each value, or each series, came out."""
    listings = pd.DataFrame({"series": table.series, "cell": cell_numbers(table), "stamp": stamps})
    subject = "series" if word.startswith("vintage") else "cell"
    return bool(listings[[subject, "stamp"]].drop_duplicates()[subject].duplicated().any())


def _by_dimension(table: Table, settings: ReadingSettings) -> Dated | None:
    """A part of each series' key is its vintage, as Eurostat's `revdate` is."""
    dimensions = [table.dimensions.get(name, {}) for name in table.names]
    for key in dimensions[0]:
        is_named = words.fold(key) in words.VINTAGE
        stamps = np.array([codes.get(key, "") for codes in dimensions], dtype=object)
        if not (is_named or all(map(_is_label, stamps))):
            continue
        names = [
            f".{name}.".replace(f".{stamp}.", ".", 1).strip(".") or "value"
            for name, stamp in zip(table.names, stamps, strict=True)
        ]
        if is_named or _behave_as_vintages(table, list(zip(names, stamps, strict=True))):
            merged = _merged(table, names)
            # The empty place keeps the other dimensions where a request's key has them.
            merged.dimensions = {name: {**own, key: ""} for name, own in merged.dimensions.items()}
            stamped = read_stamps(table, stamps[table.series], settings)
            return from_labels(merged, "dimension" if is_named else "rows", *stamped)
    return None


def _is_label(text: str) -> bool:
    """A year alone is more likely a cohort or a base year."""
    return not text.isdecimal() and lone_period(text) is not None


def _by_name(table: Table) -> Dated | None:
    """Series such as ROUTPUT20M1 and GDPC1_20200130 are vintages of ROUTPUT and GDPC1."""
    parts = [split_vintage(name) for name in table.names]
    dated = [part for part in parts if part]
    if 2 * len(dated) <= len(parts) or not _behave_as_vintages(table, parts):
        return None
    if len(dated) < len(parts):
        odd = parts.index(None)
        raise PanelError(
            f"{table.grid.name} has a vintage in each column, but {quote(table.names[odd])} names "
            f"none; remove it or name it like {quote(table.names[parts.index(dated[0])])}, or "
            f"set {setting('vintage_layout')} to none"
        )
    names, labels = zip(*dated, strict=True)
    of_cells = np.array(labels, dtype=object)[table.series]
    return from_labels(_merged(table, names), "columns", of_cells, np.full_like(of_cells, ""))


def _behave_as_vintages(table: Table, parts: Sequence[tuple[str, str] | None]) -> bool:
    """Whether most series end by their date, and begin together with another of their name.

    An index with a base period in its name goes on beyond it. Futures begin one after the other.
    """
    positions, texts = pd.factorize(table.grid.cells[table.rows, table.columns])
    filled = np.array([is_number(text) for text in texts], dtype=bool)[positions]
    days = pd.Series(table.periods.days[table.period[filled]]).groupby(table.series[filled])
    spans = days.agg(["min", "max"])
    dated = [
        (part[0], first, last <= last_day_number(part[1]))
        for k, first, last in spans.itertuples()
        if (part := parts[k])
    ]
    starts = Counter((name, first) for name, first, _ in dated)
    return 2 * sum(in_time and starts[name, first] > 1 for name, first, in_time in dated) > len(
        spans
    )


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
