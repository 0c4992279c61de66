"""What a reader returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY
from prefect_factorwatch.core.raw_panel import Origin


@dataclass(frozen=True)
class Vintage:
    """One vintage in a table of many. `digest` hashes what it holds, and nothing else."""

    read: Callable[[], "Reading"]
    digest: Callable[[], str]


@dataclass(frozen=True, eq=False)
class Reading:
    """The series of one file, response or query, each at its own frequency.

    Attributes
    ----------
    name
        What messages call the input.
    series_by_frequency
        For each frequency, floats with a sorted ``PeriodIndex`` that skips no period, except that
        daily frames hold only the days that the file lists. There is at least one series, and each
        has at least one value.
    codes, groups, descriptions, flags
        As in `RawPanel`.
    vintage
        The date in the file's name, else for FRED-MD and FRED-QD the month after the last period.
        In a table of vintages, the one that was read.
    vintages
        All that such a table holds, by label and oldest first.
    dimensions
        For series that key columns tell apart: the code of each dimension, by its lower-case name.
    dataset
        The dataset that the file says it comes from, such as ``une_rt_m``.
    how
        Each guess, under the name of the setting that overrides it.
    """

    name: str
    series_by_frequency: Mapping[str, pd.DataFrame]
    codes: Mapping[str, int] = field(default_factory=dict)
    groups: Mapping[str, str] = field(default_factory=dict)
    flags: Mapping[tuple[str, pd.Period], str] = field(default_factory=dict)
    vintage: str | None = None
    origins: tuple[Origin, ...] = ()
    findings: tuple[Finding, ...] = ()
    dimensions: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    dataset: str | None = None
    how: Mapping[str, str] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)
    vintages: Mapping[str, Vintage] = field(default_factory=dict)

    @property
    def frequency(self) -> str:
        """The frequency of the file's rows: the fastest that a series has."""
        return next(name for name in PANDAS_FREQUENCY if name in self.series_by_frequency)

    @property
    def series(self) -> list[str]:
        return [name for frame in self.series_by_frequency.values() for name in frame.columns]

    @property
    def n_series(self) -> int:
        return len(self.series)

    @property
    def n_periods(self) -> int:
        return len(self.series_by_frequency[self.frequency].loc[: self.end])

    @property
    def n_observations(self) -> int:
        """The number of values that are not missing."""
        return sum(int(frame.count().sum()) for frame in self.series_by_frequency.values())

    @property
    def start(self) -> pd.Period:
        return pd.PeriodIndex(self.series_by_frequency[self.frequency].index)[0]

    @property
    def end(self) -> pd.Period:
        """The last period with a value. Rows that wait for future values may follow it."""
        frame = self.series_by_frequency[self.frequency]
        return pd.PeriodIndex(frame.index[frame.notna().any(axis="columns")])[-1]
