"""Which sheets of a workbook hold the panel."""

import re
from dataclasses import replace

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.readers.grid import Grid, NoTableError, clean
from prefect_factorwatch.readers.keys import dimension_name
from prefect_factorwatch.readers.layouts import read_table
from prefect_factorwatch.readers.panel import joined_by_frequency, refuse_shared_names
from prefect_factorwatch.readers.reading import Reading
from prefect_factorwatch.readers.table import Table
from prefect_factorwatch.readers.toolbox import target_findings, toolbox_sheets
from prefect_factorwatch.readers.vintages import read_current

# A table with under a tenth of the cells of the largest may be a legend or a scratch calculation.
_SHARE_OF_A_RIVAL = 0.1
# A legend that lists years can be read as a table too, but a short one.
_FEWEST_PERIODS = 8


def read_sheets(grids: list[Grid], name: str, settings: ReadingSettings) -> Reading:
    """Join the sheets of one dataset from Eurostat, or else those of different frequencies."""
    if browser := [grid for grid in grids if _is_from_browser(grid)]:
        outcomes = [_attempt(grid, settings) for grid in browser]
        if found := [
            _raised(outcome) for outcome in outcomes if not isinstance(outcome, NoTableError)
        ]:
            return _merge(found, name)
    if toolbox := toolbox_sheets(grids):
        reading = _merge([_raised(_attempt(grid, settings)) for grid in toolbox], name)
        return _with_findings(reading, target_findings(toolbox, reading.series))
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
    reading = _by_frequency(tables, name)
    if others := [repr(grid.how["sheet"]) for grid in grids if grid not in dict(tables)]:
        message = f"Found no periods with values in {name} on {name_some(others)}."
        return _with_findings(reading, [Finding("sheets-without-data", message, count=len(others))])
    return reading


def _by_frequency(tables: list[tuple[Grid, Reading | PanelError]], name: str) -> Reading:
    """The largest table, with those that add other series at another frequency."""
    least = _SHARE_OF_A_RIVAL * tables[0][0].cells.size
    rivals = [repr(grid.how["sheet"]) for grid, _ in tables if grid.cells.size >= least]
    taken, findings = list[Reading](), []
    for grid, outcome in tables:
        is_rival = grid.cells.size >= least
        if isinstance(outcome, Reading) and (not taken or _adds(outcome, taken, is_rival)):
            taken.append(outcome)
        elif not is_rival:
            why = f" It cannot be read: {outcome}." if isinstance(outcome, PanelError) else ""
            remedy = f"To read it alone, set {setting('sheet')}."
            message = f"Passed over the small table in {grid.name}.{why} {remedy}"
            findings.append(Finding("skipped-sheet", message, warning=bool(why)))
        elif isinstance(outcome, PanelError):
            choice = f". To read one of {name_some(rivals)} alone, set {setting('sheet')}"
            raise PanelError(f"{outcome}{choice}") if len(rivals) > 1 else outcome
        else:
            raise PanelError(
                f"{name} has tables on the sheets {name_some(rivals)}; "
                f"choose one with {setting('sheet')}"
            )
    return _with_findings(_merge(taken, name), findings)


def _adds(reading: Reading, taken: list[Reading], is_rival: bool) -> bool:
    return (is_rival or reading.n_periods >= _FEWEST_PERIODS) and not any(
        reading.frequency == other.frequency
        or reading.vintages
        or other.vintages
        or set(reading.series) & set(other.series)
        for other in taken
    )


def _with_findings(reading: Reading, findings: list[Finding]) -> Reading:
    return replace(reading, findings=(*reading.findings, *findings))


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
    table.descriptions = {renamed[name]: text for name, text in table.descriptions.items()}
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
    frames = joined_by_frequency(readings)
    sheets = ", ".join(reading.how["sheet"] for reading in readings)
    return replace(
        readings[0],
        name=name,
        series_by_frequency=frames,
        codes={k: v for reading in readings for k, v in reading.codes.items()},
        groups={k: v for reading in readings for k, v in reading.groups.items()},
        descriptions={k: v for reading in readings for k, v in reading.descriptions.items()},
        flags={k: v for reading in readings for k, v in reading.flags.items()},
        findings=tuple(finding for reading in readings for finding in reading.findings),
        dimensions={k: v for reading in readings for k, v in reading.dimensions.items()},
        how={**readings[0].how, "sheet": sheets, "source_frequency": ", ".join(frames)},
    )
