"""The result of estimating one panel."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, cast

import pandas as pd

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.core.rounding import rounded
from prefect_factorwatch.estimation.leaders import described
from prefect_factorwatch.estimation.naming import NamedFactors, name_factors
from prefect_factorwatch.methods.evidence import Count, Diagnostic
from prefect_factorwatch.methods.sparse_rotation import sparse_rotation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NOWCAST_COLUMNS = ("target", "period", "value", "standard_error", "r")


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """The counts of one panel, with their evidence.

    Attributes
    ----------
    details
        Each method's `Count`: its number, remarks, settings and curves.
    factors
        The principal components ``F1``, ``F2``, …, of variance 1; periods in rows.
    loadings
        The correlation of each series (rows) with each factor, with wild periods calmed.
    variance_shares
        The share of the variance of each leading principal component, also beyond r.
    diagnostics
        Break tests, regimes, band-wise tests and the generalized dynamic factor model.
    findings
        What was done to the data, and doubts about it.
    groups, descriptions
        The group and the readable name of each series for which they are known.
    nowcasts
        The reference nowcasts with this r: a row for each ``target`` and ``period``, with its
        ``value``, ``standard_error`` and ``r``, in the transformed series' units. Empty unless the
        panel has targets.
    """

    details: Mapping[str, Count]
    factors: pd.DataFrame
    loadings: pd.DataFrame
    variance_shares: tuple[float, ...]
    diagnostics: tuple[Diagnostic, ...] = ()
    findings: tuple[Finding, ...] = ()
    groups: Mapping[str, str] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)
    nowcasts: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=NOWCAST_COLUMNS))
    # The store supplies the names that a history has carried to this point.
    _named: NamedFactors | None = None

    @property
    def counts(self) -> dict[str, int | None]:
        """Each method's count; None where it could not run."""
        return {name: count.n_factors for name, count in self.details.items()}

    @property
    def r(self) -> int | None:
        """The recommended number of static factors; None if it was not asked for."""
        return self.counts.get("recommended_r")

    @property
    def q(self) -> int | None:
        """The recommended number of dynamic factors; None if it was not asked for."""
        return self.counts.get("recommended_q")

    @property
    def r_range(self) -> tuple[int, int] | None:
        """The lowest and the highest r that the data leave open; None without a recommended r."""
        count = self.details.get("recommended_r")
        return count.range if count else None

    @property
    def q_range(self) -> tuple[int, int] | None:
        """The lowest and the highest q that the data leave open; None without a recommended q."""
        count = self.details.get("recommended_q")
        return count.range if count else None

    @property
    def r_at_bound(self) -> bool:
        """Whether r sits on the bound of its search, so that the true number may be larger."""
        count = self.details.get("recommended_r")
        return count is not None and count.at_upper_bound

    @property
    def q_at_bound(self) -> bool:
        """Whether q sits on the bound of its search, so that the true number may be larger."""
        count = self.details.get("recommended_q")
        return count is not None and count.at_upper_bound

    @cached_property
    def named(self) -> NamedFactors:
        """The factors' names, and the rotation that takes the principal components to them."""
        return self._named or name_factors(
            self.loadings, sparse_rotation(self.loadings), self.groups, self.descriptions
        )

    @property
    def named_factors(self) -> pd.DataFrame:
        """The factors, rotated so that each is about few series. They are correlated."""
        return self.named.factors(self.factors)

    @property
    def named_loadings(self) -> pd.DataFrame:
        """The coefficient of each standardised series (rows) on each named factor."""
        return self.named.loadings

    @property
    def attached(self) -> pd.DataFrame:
        """The slower and the late series, which are not counted on; empty if there are none.

        Each has a row with its loadings and ``variance_explained``, the factors' share of it.
        """
        tables = (each.to_frame() for each in self.diagnostics if each.name == "attached")
        return next(tables, pd.DataFrame(columns=[*self.loadings, "variance_explained"]))

    @property
    def n_series(self) -> int:
        return len(self.loadings)

    @property
    def n_periods(self) -> int:
        return len(self.factors)

    @property
    def start(self) -> str:
        return format_period(self.factors.index[0])

    @property
    def end(self) -> str:
        return format_period(self.factors.index[-1])

    def headline(self) -> str:
        """The recommended counts and the sample, in one line."""
        recommended = (self.details.get(f"recommended_{target}") for target in "rq")
        counts = [_answer(each) for each in recommended if each and each.n_factors is not None]
        sample = (
            f"{self.n_series:,} series, {self.start} to {self.end} ({self.n_periods:,} periods)"
        )
        return f"{', '.join(counts)} on {sample}" if counts else sample

    def summary(self) -> str:
        """The counts, the factors' names, the nowcasts, diagnostics and findings as text."""
        return "\n".join(
            [
                self.headline(),
                *([f"Factors: {'; '.join(self.named.names)}"] if self.named.names else []),
                *(count.summary() for count in self.details.values()),
                *self._nowcast_lines(),
                *(f"{each.block}: {each.summary}".removeprefix(": ") for each in self.diagnostics),
                *(finding.message for finding in self.findings),
            ]
        )

    def to_frame(self) -> pd.DataFrame:
        """The counts as a table, with a row for each method."""
        rows = [
            (name, count.target, count.n_factors, count.max_factors, "; ".join(count.remarks))
            for name, count in self.details.items()
        ]
        table = pd.DataFrame(
            rows, columns=["method", "target", "n_factors", "max_factors", "remarks"]
        )
        return table.set_index("method").astype({"n_factors": "Int64", "max_factors": "Int64"})

    def plot(self, name: str = "scree", ax: "Axes | None" = None) -> "Axes":
        """Draw one of the report's figures with matplotlib.

        Parameters
        ----------
        name
            Such as ``scree``, ``factors``, ``ic`` or ``hallin_liska``.
        ax
            The axes to draw on. By default those of a new pyplot figure.

        Raises
        ------
        ConfigError
            If this result has no such figure. The message names the ones that it has.
        """
        return cast("Axes", _report("charts").plot(self, name, ax))

    def _nowcast_lines(self) -> list[str]:
        return [
            f"Nowcast of {described(row['target'], self.descriptions)} for {row['period']}: "
            f"{rounded(row['value'], row['standard_error'])} "
            f"(standard error {row['standard_error']:.3g}, r = {row['r']})"
            for row in self.nowcasts.to_dict("records")
        ]

    def _repr_html_(self) -> str:
        return str(_report("templating").notebook_html(self))

    def __repr__(self) -> str:
        return f"<Estimate: {self.headline()}>"


def _answer(count: Count) -> str:
    """A count with what qualifies it: "r = 6 (range 5 to 7, agreement 80%)"."""
    remarks = []
    if count.range and count.range[0] < count.range[1]:
        remarks.append(f"range {count.range[0]} to {count.range[1]}")
    if count.at_upper_bound:
        remarks.append("at its upper bound")
    if count.agreement:
        remarks.append(f"agreement {count.agreement.share:.0%}")
    answer = f"{count.target} = {count.n_factors}"
    return f"{answer} ({', '.join(remarks)})" if remarks else answer


def _report(module: str) -> ModuleType:
    """The report is a result's plotting backend. It is looked up by name, and only when asked."""
    return import_module(f"prefect_factorwatch.report.{module}")
