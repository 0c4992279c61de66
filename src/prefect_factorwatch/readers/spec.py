"""The New York Fed's specification sheet, which has a row for each series of a nowcast."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import pandas as pd

from prefect_factorwatch.core.errors import ConfigError, PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY, PERIODS_PER_YEAR
from prefect_factorwatch.core.text import decode
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.delimited import delimited_grid
from prefect_factorwatch.readers.grid import Grid, clean, quote
from prefect_factorwatch.readers.panel import join_frames
from prefect_factorwatch.readers.reading import Reading
from prefect_factorwatch.readers.workbook import is_workbook, sheet_grids

T = TypeVar("T")

# A percent change is taken as the log difference, and an annual rate differs only in scale.
_CODES = {"lin": 1, "chg": 2, "log": 4, "pch": 5, "pca": 5, "cch": 5, "cca": 5, "ch1": 8, "pc1": 9}
_WITHOUT_LOGS = {4: 1, 5: 2, 9: 8}
_FREQUENCIES = {word: name for name in PANDAS_FREQUENCY for word in (name[0], name)}
_IN_MODEL = {"1": True, "0": False}


@dataclass(frozen=True)
class Entry:
    """One row. What the sheet leaves blank is empty or None."""

    in_model: bool
    frequency: str | None
    code: int | None
    group: str
    description: str


@dataclass(frozen=True)
class Spec:
    name: str
    entries: Mapping[str, Entry]
    sha256: str


def read_spec(path: Path) -> Spec:
    """Read a workbook or a text file. It belongs to the settings, so a fault is a ConfigError."""
    try:
        content = path.read_bytes()
        if is_workbook(content):
            grids = sheet_grids(content, str(path), None)
        else:
            grids = [delimited_grid(decode(content, str(path)), str(path), None, "")]
    except OSError as error:
        raise ConfigError(f"{path} cannot be read ({error.strerror}); correct `spec`") from None
    except PanelError as error:
        raise ConfigError(str(error)) from None
    for grid in grids:
        for row, cells in enumerate(grid.cells):
            if "seriesid" in map(words.fold, cells):
                return Spec(path.name, _entries(grid, row), hashlib.sha256(content).hexdigest())
    raise ConfigError(
        f"{path} has no column SeriesID, so it is no specification sheet; correct `spec`"
    )


def _entries(grid: Grid, header: int) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    groups: dict[str, str] = {}
    for row in range(header + 1, len(grid.cells)):
        columns = map(words.fold, grid.cells[header])
        cells = dict(zip(columns, map(clean, grid.cells[row]), strict=True))
        if not (name := cells["seriesid"]):
            continue
        place, group = grid.place(row), cells.get("category", "")
        if name in entries:
            raise ConfigError(f"{place} lists {name} a second time; remove one of its rows")
        entries[name] = Entry(
            _choice(cells, "Model", _IN_MODEL, place) is not False,
            _choice(cells, "Frequency", _FREQUENCIES, place),
            _choice(cells, "Transformation", _CODES, place),
            # The official sheet has both "International Trade" and "International trade".
            groups.setdefault(group.casefold(), group),
            cells.get("seriesname", ""),
        )
    return entries


def _choice(cells: dict[str, str], column: str, choices: Mapping[str, T], place: str) -> T | None:
    text = cells.get(column.lower(), "")
    if text and text.lower() not in choices:
        raise ConfigError(f"{place}: {column} is {quote(text)}; write one of {', '.join(choices)}")
    return choices.get(text.lower())


def apply_spec(readings: Sequence[Reading], spec: Spec) -> list[Reading]:
    """Give the listed series what the sheet says of them, and leave out those with Model 0."""
    present = [name for reading in readings for name in reading.series]
    wanted = {name: entry for name, entry in spec.entries.items() if entry.in_model}
    if wanted.keys().isdisjoint(present):
        raise PanelError(
            f"the data hold none of the series that {spec.name} has in its model, only "
            f"{name_some(present)}; correct the sheet's SeriesID, or `spec`"
        )
    unused = [name for name in present if name in spec.entries and name not in wanted]
    unlisted = [name for name in present if name not in spec.entries]
    absent = [name for name in wanted if name not in present]
    first, *others = (
        _described(_at_stated_frequencies(reading, wanted, unused), wanted)
        for reading in readings
        if set(reading.series) - set(unused)
    )
    findings = (
        *_finding("spec-left-out", "Left out", unused, f"whose Model is 0 in {spec.name}"),
        *_finding("spec-unlisted", "Kept", unlisted, f"that {spec.name} does not list"),
        *_finding("spec-absent", "The data lack", absent, f"of {spec.name}", warning=True),
    )
    return [replace(first, findings=(*first.findings, *findings)), *others]


def _at_stated_frequencies(
    reading: Reading, entries: Mapping[str, Entry], unused: list[str]
) -> Reading:
    parts: dict[str, list[pd.DataFrame]] = {}
    moved, misfits = [], []
    for own, frame in reading.series_by_frequency.items():
        for name in frame.columns:
            stated = name in entries and entries[name].frequency
            # Daily and weekly series are aggregated later.
            if not stated or stated == own or own not in PERIODS_PER_YEAR:
                continue
            letter, values = PANDAS_FREQUENCY[stated], frame[name].dropna()
            grouped = values.groupby(pd.PeriodIndex(values.index).asfreq(letter))
            is_slower = PERIODS_PER_YEAR.get(stated, math.inf) < PERIODS_PER_YEAR[own]
            if is_slower and grouped.nunique().max() == 1:
                slower = grouped.first().to_frame()
                periods = pd.period_range(slower.index[0], slower.index[-1])
                parts.setdefault(stated, []).append(slower.reindex(periods))
                moved.append(name)
            else:
                misfits.append(name)
        if (rest := frame.loc[:, ~frame.columns.isin([*unused, *moved])]).shape[1]:
            parts.setdefault(own, []).insert(0, rest)
    why = "whose values do not fit the Frequency of the specification sheet"
    return replace(
        reading,
        series_by_frequency={own: join_frames(frames) for own, frames in parts.items()},
        flags={cell: flag for cell, flag in reading.flags.items() if cell[0] not in moved},
        findings=(
            *reading.findings,
            *_finding("spec-frequency", "Kept the frequency of", misfits, why, warning=True),
        ),
    )


def _described(reading: Reading, entries: Mapping[str, Entry]) -> Reading:
    listed = {name: entries[name] for name in reading.series if name in entries}
    codes = {name: entry.code for name, entry in listed.items() if entry.code}
    groups = {name: entry.group for name, entry in listed.items() if entry.group}
    texts = {name: entry.description for name, entry in listed.items() if entry.description}
    no_logs = {
        name: _WITHOUT_LOGS[codes[name]]
        for frame in reading.series_by_frequency.values()
        for name in frame.columns[(frame <= 0).any()]
        if codes.get(name) in _WITHOUT_LOGS
    }
    why = "with zero or negative values in their own units, not in percent or logs"
    return replace(
        reading,
        codes={**reading.codes, **codes, **no_logs},
        groups={**reading.groups, **groups},
        descriptions={**reading.descriptions, **texts},
        findings=(
            *reading.findings,
            *_finding("spec-not-positive", "Transformed", list(no_logs), why, warning=True),
        ),
    )


def _finding(
    kind: str, verb: str, names: list[str], which: str, warning: bool = False
) -> list[Finding]:
    message = f"{verb} {counted(len(names), 'series')} {which}: {name_some(names)}."
    return [Finding(kind, message, tuple(names), len(names), warning)] if names else []
