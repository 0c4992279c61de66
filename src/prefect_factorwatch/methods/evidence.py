"""What methods return. Everything in here is plain data, so it can be stored as it is."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

Target = Literal["r", "q"]


def curve(values: Iterable[float]) -> list[float | None]:
    """Numbers as a result keeps them: seven significant digits, and None where not finite."""
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in values]


@dataclass(frozen=True)
class Agreement:
    """How a count fares on perturbed panels. It is no confidence level.

    Attributes
    ----------
    share
        The share of perturbed panels that give the same count.
    low, high
        The smallest and the largest count among them.
    """

    share: float
    low: int
    high: int


@dataclass(frozen=True)
class Count:
    """One method's number of factors, with its evidence.

    Attributes
    ----------
    method
        The name in the registry.
    target
        ``"r"`` for static factors, ``"q"`` for dynamic ones.
    n_factors
        The count, or None where the method could not run or decide; `reason` then says why.
    max_factors
        The bound of the search.
    unstable
        Whether the method's own rule found no settled answer.
    notes
        Sentences that qualify the count.
    settings
        The options in force, defaults included.
    values
        Scalar diagnostics.
    curves
        Criterion values, eigenvalues and paths, as lists of built-in types.
    range
        The lowest and the highest count that the data leave open. It contains the count. Only the
        recommended counts have one.
    """

    method: str
    target: Target
    n_factors: int | None
    max_factors: int | None = None
    unstable: bool = False
    reason: str | None = None
    agreement: Agreement | None = None
    notes: tuple[str, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    values: Mapping[str, float] = field(default_factory=dict)
    curves: Mapping[str, Any] = field(default_factory=dict, repr=False)
    range: tuple[int, int] | None = None

    @property
    def at_upper_bound(self) -> bool:
        """Whether the count sits at its bound, so that the true number may be larger."""
        if self.n_factors is None or self.max_factors is None:
            return False
        return self.n_factors >= self.max_factors

    @property
    def remarks(self) -> tuple[str, ...]:
        """All that a reader should know beside the number."""
        remarks = [self.reason] if self.reason else []
        if self.range and self.range[0] < self.range[1]:
            remarks.append(f"range {self.range[0]} to {self.range[1]}")
        if self.agreement:
            remarks.append(f"agreement {self.agreement.share:.0%}")
        if self.at_upper_bound:
            remarks.append("at its upper bound")
        if self.unstable:
            remarks.append("unstable")
        return (*remarks, *(note.rstrip(".") for note in self.notes))

    def summary(self) -> str:
        """The count and its remarks in one line."""
        answer = "no count" if self.n_factors is None else f"{self.target} = {self.n_factors}"
        return "; ".join([f"{self.method}: {answer}", *self.remarks])

    def to_frame(self) -> pd.DataFrame:
        """The curves in long form: a row for each curve and position."""
        rows = [
            (name, position, value)
            for name, points in self.curves.items()
            for position, value in enumerate(points)
        ]
        return pd.DataFrame(rows, columns=["curve", "position", "value"])


@dataclass(frozen=True)
class Diagnostic:
    """The result of a test or a model, in the form in which it is stored and shown.

    Attributes
    ----------
    name
        Such as ``break_cdg`` or ``gdfm``.
    summary
        The result in a sentence or two, or the reason why there is none.
    block
        The block of series that it is about; empty for the whole panel.
    values
        Scalars, by measure. Empty where it could not run.
    by_series
        Scalars, by measure and then by series.
    curves
        Paths and labels, as lists of built-in types.
    """

    name: str
    summary: str
    block: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    by_series: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False)
    curves: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def to_frame(self) -> pd.DataFrame:
        """The table of `by_series`: a row for each series, a column for each measure."""
        return pd.DataFrame({measure: dict(column) for measure, column in self.by_series.items()})
