"""A panel as its source published it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.periods import frequency_of


@dataclass(frozen=True)
class Origin:
    """Where bytes came from. The location holds no secret."""

    location: str
    sha256: str


@dataclass(frozen=True, eq=False)
class RawPanel:
    """Untransformed values, with what the source says about them.

    Attributes
    ----------
    values
        The series of the panel's own frequency: floats, NaN where missing. The rows are a sorted
        ``PeriodIndex`` that skips no period, and the columns are distinct strings.
    slower
        The slower series in the same form, by the name of their frequency. No frame is empty, and
        no name occurs twice. The mappings below cover these series too.
    codes
        The transformation codes that the source publishes, by series.
    groups, descriptions
        The group and the readable name of each series for which they are known.
    flags
        The source's flags, such as ``p`` for provisional, by series and period.
    vintage
        The label that the source gives it, such as ``2024-08``; None where it gives none.
    """

    values: pd.DataFrame
    codes: Mapping[str, int] = field(default_factory=dict)
    groups: Mapping[str, str] = field(default_factory=dict)
    flags: Mapping[tuple[str, pd.Period], str] = field(default_factory=dict)
    vintage: str | None = None
    origins: tuple[Origin, ...] = ()
    findings: tuple[Finding, ...] = ()
    slower: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)

    @property
    def frequency(self) -> str:
        return frequency_of(self.values.index)

    @property
    def frames(self) -> dict[str, pd.DataFrame]:
        """All values by the name of their frequency, the panel's own first."""
        return {self.frequency: self.values, **self.slower}

    @property
    def series(self) -> list[str]:
        return [name for frame in self.frames.values() for name in frame.columns]

    def without(self, names: Collection[str]) -> Self:
        values, *slower = (each.loc[:, ~each.columns.isin(names)] for each in self.frames.values())
        left = {frequency_of(frame.index): frame for frame in slower if frame.shape[1]}
        return replace(self, values=values, slower=left)
