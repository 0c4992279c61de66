"""The coincident indicator of Forni, Hallin, Lippi and Reichlin (2000)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.methods.common_component import CommonComponent, common_component
from prefect_factorwatch.methods.options import check_between
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.scree import ROUNDING


@dataclass(frozen=True, eq=False)
class CoincidentIndicator:
    """The weighted average of the target series' common components.

    Attributes
    ----------
    q
        The number of shocks.
    weights
        Each target's weight, scaled so that their absolute values sum to 1.
    path, level
        The indicator in the targets' units, and its cumulated sum.
    provisional
        For each period, whether the two-sided filter is cut short there.
    commonality
        For each series, the variance of its common component over its own.
    synchronisation
        For each series with others in its group, the mean correlation of its common component
        with theirs.
    """

    q: int
    weights: Mapping[str, float]
    path: "pd.Series[float]" = field(repr=False)
    level: "pd.Series[float]" = field(repr=False)
    provisional: "pd.Series[bool]" = field(repr=False)
    commonality: "pd.Series[float]" = field(repr=False)
    synchronisation: "pd.Series[float]" = field(repr=False)

    def summary(self) -> str:
        """The latest value in a sentence."""
        caveat = ", which is provisional" if self.provisional.iloc[-1] else ""
        return (
            f"The coincident indicator of {len(self.weights)} series is "
            f"{self.path.iloc[-1]:.3g} in the last period{caveat}."
        )

    def to_frame(self) -> pd.DataFrame:
        """The columns ``path``, ``level`` and ``provisional``, periods in rows."""
        return pd.DataFrame(
            {"path": self.path, "level": self.level, "provisional": self.provisional}
        )


def coincident_indicator(
    data: PanelLike,
    *,
    q: int,
    weights: Mapping[str, float],
    groups: Mapping[str, str] | None = None,
    window: int | None = None,
) -> CoincidentIndicator:
    """Average the common components of some target series, in their own units.

    The indicator is `Σ_i w_i χ_it / Σ_i |w_i|`, with χ from `common_component`. The paper's
    targets are each country's GDP growth, weighted by its GDP, and its groups are the countries.

    Parameters
    ----------
    data
        A complete panel, periods in rows.
    q
        The number of shocks.
    weights
        The weight of each target, by its name, or by its position as text where there are no names.
        A negative weight suits a series that moves against the cycle.
    groups
        The group of each series that has one, for the table of synchronisation.
    window
        As in `common_component`.

    Returns
    -------
    CoincidentIndicator

    References
    ----------
    Forni, M., Hallin, M., Lippi, M. and Reichlin, L. (2000). The generalized dynamic-factor model:
    identification and estimation. Review of Economics and Statistics 82, 540–554.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import forni_panel
    >>> values = forni_panel("M4", 50, 100, seed=0).values
    >>> coincident_indicator(values, q=2, weights={"0": 3, "1": 1}).weights
    {'0': 0.75, '1': 0.25}
    """
    panel = as_panel(data)
    shares = _shares(panel, weights)
    fit = common_component(panel, q=q, window=window)
    path = fit.common @ pd.Series([shares.get(name, 0.0) for name in panel.labels], panel.labels)
    return CoincidentIndicator(
        fit.q,
        shares,
        path.rename("path"),
        path.cumsum().rename("level"),
        fit.provisional,
        fit.commonality,
        synchronisation(panel, fit, groups or {}),
    )


def _shares(panel: StandardPanel, weights: Mapping[str, float]) -> dict[str, float]:
    if not isinstance(weights, Mapping):
        raise ConfigError(f"the indicator's weights must map series to numbers, not be {weights!r}")
    missing = [repr(name) for name in weights if name not in panel.labels]
    if missing:
        raise ConfigError(
            f"the indicator names {', '.join(missing)}, which the panel does not hold; "
            "check the spelling, and that preparation did not drop the series"
        )
    for name, weight in weights.items():
        check_between(f"the indicator's weight of {name}", weight, -np.inf, np.inf)
    total = sum(map(abs, weights.values()))
    if not total:
        raise ConfigError("the indicator needs a series with a weight other than 0")
    return {name: float(weight / total) for name, weight in weights.items()}


def synchronisation(
    panel: StandardPanel, fit: CommonComponent, groups: Mapping[str, str]
) -> "pd.Series[float]":
    """Each common component's mean correlation with the others of its group, if there are any."""
    members: dict[str, list[int]] = {}
    for position, name in enumerate(panel.labels):
        if name in groups and fit.commonality.iloc[position] > ROUNDING:
            members.setdefault(groups[name], []).append(position)
    common = panel.values - fit.idiosyncratic.to_numpy() / panel.scales
    means = np.full(panel.n_series, np.nan)
    for positions in members.values():
        if len(positions) > 1:
            correlations = np.corrcoef(common[:, positions], rowvar=False)
            means[positions] = (correlations.sum(axis=1) - 1) / (len(positions) - 1)
    return pd.Series(means, panel.labels, name="synchronisation").dropna()
