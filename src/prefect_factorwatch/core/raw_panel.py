"""A panel as its source published it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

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
    """Untransformed values of one frequency, with what the source says about them.

    Attributes
    ----------
    values
        Floats, NaN where missing. The rows are a sorted ``PeriodIndex`` that skips no period, and
        the columns are distinct strings.
    codes
        The transformation codes that the source publishes, by series.
    groups
        The group of each series whose group is known.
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

    @property
    def frequency(self) -> str:
        return frequency_of(self.values.index)
