"""Which sheets of a workbook hold the panel."""

import re
from dataclasses import replace

import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.readers.grid import Grid, NoTableError, clean
from prefect_factorwatch.readers.keys import dimension_name
from prefect_factorwatch.readers.layouts import read_table
from prefect_factorwatch.readers.panel import join_frames, refuse_shared_names
from prefect_factorwatch.readers.reading import Reading
from prefect_factorwatch.readers.table import Table
from prefect_factorwatch.readers.vintages import read_current


def read_sheets(grids: list[Grid], name: str, settings: ReadingSettings) -> Reading:
    """Eurostat's workbooks spread one dataset over sheets. Of any other, one sheet is read."""
    if browser := [grid for grid in grids if _is_from_browser(grid)]:
        outcomes = [_attempt(grid, settings) for grid in browser]
        if found := [
            _raised(outcome) for outcome in outcomes if not isinstance(outcome, NoTableError)
        ]:
            return _merge(found, name)
    if not grids:
        raise PanelError(f"{name} is empty; fetch or export it again")
    grids = sorted(grids, key=lambda grid: -grid.cells.size)
    outcomes = [_attempt(grid, settings) for grid in grids]
    tables = [
        (grid, outcome)
        for grid, outcome in zip(grids, outcomes, strict=True)
        if not isinstance(outcome, NoTableError)
    ]
    if not tables:
        return _raised(outcomes[0])
    # A small table beside a large one is a legend or a scratch calculation.
    rivals = [grid for grid, _ in tables if grid.cells.size * 10 >= tables[0][0].cells.size]
    if len(rivals) > 1:
        sheets = name_some(repr(grid.how["sheet"]) for grid in rivals)
        raise PanelError(
            f"{name} has tables on the sheets {sheets}; choose one with {setting('sheet')}"
        )
    return replace(_raised(tables[0][1]), name=name)


def _attempt(grid: Grid, settings: ReadingSettings) -> Reading | PanelError:
    try:
        table = read_table(grid, settings)
        if _is_from_browser(grid):
            _add_fixed_dimensions(table)
        return read_current(table, settings)
    except PanelError as error:
        return error


def _raised(outcome: Reading | PanelError) -> Reading:
    if isinstance(outcome, PanelError):
        raise outcome
    return outcome


def _is_from_browser(grid: Grid) -> bool:
    return any("[ESTAT]" in text for text in grid.cells[:1].ravel())


def _add_fixed_dimensions(table: Table) -> None:
    """Above its table, a sheet lists the dataset, its date and what all its series share."""
    above = table.grid.cells[table.grid.lines < int(table.how["header_row"])]
    lines = [list(filter(None, map(clean, row))) for row in above]
    pairs = [line for line in lines if len(line) == 2]
    fixed = {
        _code(label).lower(): _code(value) for label, value in pairs if not label.endswith(":")
    }
    if dataset := re.search(r"\[(\w+?)(__custom\w*)?[\]$]", pairs[0][1] if pairs else ""):
        table.dataset = dataset[1].lower()
    header = table.grid.cells[len(above)]
    varying = dimension_name(next(filter(None, header), ""))
    own = {name: table.dimensions.get(name, {varying: name}) for name in table.names}
    renamed = {name: ".".join([*fixed.values(), name]) for name in table.names}
    table.names = list(renamed.values())
    table.dimensions = {renamed[name]: fixed | codes for name, codes in own.items()}
    table.groups = {
        name: codes["geo"] for name, codes in table.dimensions.items() if "geo" in codes
    }


def _code(text: str) -> str:
    """With codes shown, a label reads "Monthly [M]"."""
    code = re.search(r"\[([\w-]+)\]$", text)
    return code[1] if code else text


def _merge(readings: list[Reading], name: str) -> Reading:
    refuse_shared_names(readings)
    frames: dict[str, list[pd.DataFrame]] = {}
    for reading in readings:
        for frequency, frame in reading.series_by_frequency.items():
            frames.setdefault(frequency, []).append(frame)
    return Reading(
        name,
        {frequency: join_frames(parts) for frequency, parts in frames.items()},
        groups={k: v for reading in readings for k, v in reading.groups.items()},
        flags={k: v for reading in readings for k, v in reading.flags.items()},
        findings=tuple(finding for reading in readings for finding in reading.findings),
        dimensions={k: v for reading in readings for k, v in reading.dimensions.items()},
        dataset=readings[0].dataset,
        how={**readings[0].how, "sheet": ", ".join(reading.how["sheet"] for reading in readings)},
    )
