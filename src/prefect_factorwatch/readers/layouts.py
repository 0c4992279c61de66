"""Which way the periods of a grid run."""

from dataclasses import replace

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.errors import ConfigError, PanelError
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY, format_period
from prefect_factorwatch.readers.across import read_across
from prefect_factorwatch.readers.axis import TOP, Axis, axis_at, find_axis, make_axis
from prefect_factorwatch.readers.days import FREQUENCIES
from prefect_factorwatch.readers.down import read_down
from prefect_factorwatch.readers.grid import Grid, NoTableError, find_columns, quote
from prefect_factorwatch.readers.numbers import is_number, is_text
from prefect_factorwatch.readers.periods import SPARSE, read_periods
from prefect_factorwatch.readers.rows import PERIOD_REMEDY
from prefect_factorwatch.readers.table import Table


def read_table(grid: Grid, settings: ReadingSettings) -> Table:
    if not grid.cells.size:
        raise NoTableError(f"{grid.name} is empty; fetch or export it again")
    if settings.first_period:
        return read_down(grid, _counted_axis(grid, settings.first_period, settings), settings)
    down = None if settings.layout == "across" else _axis_down(grid, settings)
    across = None
    if settings.layout in (None, "across") and not (
        down and down.named and len(down.periods.numbers) > 2
    ):
        across = _axis_across(grid, settings)
    if across and (not down or _strength(across) > _strength(down)):
        _refuse_doubt(grid, across, is_across=True)
        return read_across(grid, across, settings)
    if down:
        _refuse_doubt(grid, down, is_across=False)
        return read_down(grid, down, settings)
    raise _no_periods(grid)


def _axis_down(grid: Grid, settings: ReadingSettings) -> Axis | None:
    if not settings.period_columns:
        return find_axis(grid.cells, settings)
    top = (
        [grid.row_at(settings.header_row)] if settings.header_row else range(len(grid.cells[:TOP]))
    )
    wanted = settings.period_columns[0].strip().casefold()
    row = next(
        (k for k in top if wanted in (text.strip().casefold() for text in grid.cells[k])), top[0]
    )
    columns = find_columns(
        settings.period_columns, list(grid.cells[row]), "period_columns", grid.name
    )
    axis = axis_at(grid.cells, columns, settings)
    if not axis.is_period.any():
        last = len(grid.cells) - 1
        raise PanelError(
            f"{grid.place(last)}: {quote(axis.text(last))} is not a period, nor is anything above "
            f"it; {PERIOD_REMEDY}, or correct {setting('period_columns')}"
        )
    return replace(axis, named=True)


def _axis_across(grid: Grid, settings: ReadingSettings) -> Axis | None:
    if not settings.header_row:
        # A row of periods has rows of values below it.
        top = grid.cells[: min(TOP, len(grid.cells) - 1)]
        return find_axis(top.T, settings, everywhere=True) if top.size else None
    header = grid.row_at(settings.header_row)
    top = np.where(
        np.arange(header + 2)[: len(grid.cells), None] < header, "", grid.cells[: header + 2]
    )
    return find_axis(top.T, settings, everywhere=True)


def _strength(axis: Axis) -> tuple[bool, int]:
    """Headers such as 2001 and 2002 may be codes of regions, if a column holds real dates."""
    n_periods = len(axis.periods.numbers)
    return not axis.only_numbers and n_periods > 2 and axis.periods.density > SPARSE, n_periods


def _refuse_doubt(grid: Grid, axis: Axis, is_across: bool) -> None:
    if axis.periods.doubt:
        position, message = axis.periods.doubt
        row = axis.columns[0] if is_across else int((axis.positions == position).argmax())
        raise PanelError(f"{grid.place(row)}: {message}")


def _counted_axis(grid: Grid, first_period: str, settings: ReadingSettings) -> Axis:
    """Periods for a bare matrix: one for each row, from the first row of numbers to the last."""
    first = read_periods([first_period], settings)
    if not first.known[0] or first.doubt:
        raise ConfigError(f"{setting('first_period')} is {first_period!r}; {PERIOD_REMEDY}")
    frequency = settings.source_frequency or FREQUENCIES[first.spelled[0]]
    if frequency == "daily" and not settings.source_frequency:
        raise ConfigError(
            f"{setting('first_period')} is a date; write it like 2024-07, 2024-Q2 or 2024, "
            f"or set {setting('source_frequency')}"
        )
    start = grid.row_at(settings.header_row) + 1 if settings.header_row else 0
    rows = [k for k in range(start, len(grid.cells)) if _is_data(grid, k)]
    if not rows:
        raise _no_periods(grid)
    # In a single column, a blank line is a missing value.
    steps = (
        grid.lines[rows] - grid.lines[rows[0]] if grid.cells.shape[1] == 1 else np.arange(len(rows))
    )
    origin = pd.Period(ordinal=int(first.days[0]), freq="D").asfreq(PANDAS_FREQUENCY[frequency])
    texts = np.full(len(grid.cells), "", dtype=object)
    texts[rows] = [format_period(origin + int(step)) for step in steps]
    return make_axis((), texts, settings)


def _is_data(grid: Grid, row: int) -> bool:
    cells = grid.cells[row, :50]
    # pandas heads unnamed columns 0, 1, 2.
    if (
        row == 0
        and len(cells) > 1
        and list(filter(None, cells)) == list(map(str, range(sum(cells != ""))))
    ):
        return False
    return sum(map(is_text, cells)) <= sum(map(is_number, cells))


def _no_periods(grid: Grid) -> NoTableError:
    rows = grid.cells[:TOP]
    if len(grid.cells) == 1 and not any(map(is_number, rows[0])):
        return NoTableError(f"{grid.name} has a header but no data; check what was asked for")
    numbers = sum(map(is_number, rows[:, :50].ravel()))
    if numbers < sum(map(is_text, rows[:, :50].ravel())) or not numbers:
        return NoTableError(
            f"{grid.name} is not a panel: no column or row holds periods, and {grid.line(0)} "
            f"begins with {quote(rows[0, 0])}; give a table of periods and series, or set "
            f"{setting('period_columns')} or {setting('delimiter')}"
        )
    return NoTableError(
        f"{grid.name} has numbers but no column or row of periods ({grid.line(len(rows) - 1)} "
        f"begins with {quote(rows[-1, 0])}); add one, written like 2024-07 or 2024-Q2, or if each "
        f"row is the next period set {setting('first_period')}, for example to 2000-01"
    )
