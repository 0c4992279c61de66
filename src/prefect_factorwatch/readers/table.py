"""What every layout comes to: value cells, each with its series and its period."""

from dataclasses import dataclass, field

import pandas as pd

from prefect_factorwatch.core.arrays import Integers, Texts
from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.readers.days import ordinals, period_index
from prefect_factorwatch.readers.grid import Grid
from prefect_factorwatch.readers.periods import Periods


@dataclass
class Table:
    """The arrays have one entry for each value cell, empty ones included.

    Attributes
    ----------
    series, period
        Positions in `names` and in `periods`.
    rows, columns
        Positions in the grid.
    codes
        The text of each series' transformation code, and its row in the grid.
    header
        The name of each column of the grid.
    """

    grid: Grid
    names: list[str]
    periods: Periods
    series: Integers
    period: Integers
    rows: Integers
    columns: Integers
    header: list[str] = field(default_factory=list)
    flags: Texts | None = None
    codes: dict[str, tuple[str, int]] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    descriptions: dict[str, str] = field(default_factory=dict)
    dimensions: dict[str, dict[str, str]] = field(default_factory=dict)
    dataset: str | None = None
    is_fred_md: bool = False
    is_sdmx: bool = False
    findings: list[Finding] = field(default_factory=list)
    how: dict[str, str] = field(default_factory=dict)

    def period_of(self, cell: int) -> pd.Period:
        """A cell's period as the file gives it, before its series' own frequency is known."""
        position = self.period[cell]
        day = self.periods.days[[position]]
        frequency = max(int(self.periods.spelled[position]), self.periods.frequency)
        return period_index(ordinals(day, frequency), frequency, day)[0]

    def place(self, cell: int) -> str:
        return f"{self.grid.place(self.rows[cell])}, column {self.columns[cell] + 1}"
