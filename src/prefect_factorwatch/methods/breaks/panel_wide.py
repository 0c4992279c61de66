"""The panel-wide tests of Chen, Dolado and Gonzalo (2014) and of Han and Inoue (2015)."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.methods.breaks.statistic import (
    LEVEL,
    describe_p_value,
    lm_paths,
    principal_factors,
    shortest_regime,
)
from prefect_factorwatch.methods.breaks.supremum import critical_value, supremum_p_values
from prefect_factorwatch.methods.options import check_between, checks_options
from prefect_factorwatch.methods.panel import PanelLike, as_panel

PanelTest = Literal["cdg", "han_inoue"]
TITLES: dict[PanelTest, str] = {"cdg": "Chen–Dolado–Gonzalo", "han_inoue": "Han–Inoue"}
_BARTLETT_CONSTANT = 1.1447  # Of the optimal bandwidth, in Andrews (1991).
_MAX_PERSISTENCE = 0.97  # That bandwidth explodes near a unit root.
_MAX_BANDWIDTH = 0.25  # A share of the periods; with more, a break hides in the variance.
_TINY = 1e-100  # Keeps a moment that never varies from dividing by zero.


@dataclass(frozen=True)
class PanelBreak:
    """A test for one break, at an unknown date, in the loadings of a whole panel.

    Attributes
    ----------
    test
        ``"cdg"`` or ``"han_inoue"``.
    statistic, p_value
        The largest LM statistic, and the chance of one as large in a stable panel.
    critical_value
        The statistic at which `p_value` is 0.05.
    date
        Where the statistic peaks: the last period of the old regime.
    degrees_of_freedom
        The number of moments tested, d.
    bandwidth
        Of the Bartlett kernel in the long-run variance.
    periods, path
        The candidate dates, and the LM statistic at each.
    """

    test: PanelTest
    statistic: float
    p_value: float
    critical_value: float
    date: str
    n_factors: int
    degrees_of_freedom: int
    bandwidth: float
    trim: float
    periods: tuple[str, ...] = field(repr=False)
    path: tuple[float, ...] = field(repr=False)

    def summary(self) -> str:
        """The verdict at the 5% level, in a sentence or two."""
        test = f"The {TITLES[self.test]} test"
        evidence = (
            f"sup-LM {self.statistic:.1f} with {counted(self.n_factors, 'factor')}, "
            f"{describe_p_value(self.p_value)}"
        )
        if self.p_value > LEVEL:
            return f"{test} finds no break ({evidence}). It detects only large breaks."
        return (
            f"{test} finds a change in the loadings or in the factors' covariance "
            f"after {self.date} ({evidence})."
        )

    def to_frame(self) -> pd.DataFrame:
        """The LM statistic at each candidate date."""
        return pd.DataFrame({"lm": self.path}, index=pd.Index(self.periods, name="period"))


@checks_options
def panel_break(
    data: PanelLike, *, test: PanelTest = "cdg", n_factors: int | None = None, trim: float = 0.15
) -> PanelBreak:
    """Test a panel for one large break in its loadings, at an unknown date.

    Parameters
    ----------
    data
        A complete panel, periods in rows.
    test
        ``"cdg"`` tests the regression of the first factor on the others, and needs two factors.
        ``"han_inoue"`` tests all second moments of the factors.
    n_factors
        By default IC2's count on the whole sample. Do not hold it at the count of one regime:
        a large break shows up as extra factors, and the tests draw their power from those.
    trim
        The share of the sample, at each end, in which no break is sought.

    Raises
    ------
    MethodError
        With too few factors, a shortest regime of at most d periods, or a singular Ω.

    Notes
    -----
    F holds the principal components, with F'F/T = I. The d moments z_t are F_1t·(F_2t, …, F_rt)
    for ``"cdg"``, and the lower triangle of F_tF_t' − I for ``"han_inoue"``. With
    S_k = z_1 + … + z_k and π = k/T, the statistic is the maximum over k of

        LM(k) = S_k'Ω⁻¹S_k / (Tπ(1 − π)).

    Ω is the Bartlett long-run variance of z over the whole sample, at the AR(1) bandwidth of
    Andrews (1991), here with coefficients clipped to ±0.97 and a bandwidth of at most T/4.
    The papers' Wald forms are left out, since they reject far too often with persistent factors.
    The p-value is that of Andrews (1993), computed for this T instead of read from a table, and
    is never given below 1e-8. A change in the factors' volatility also leads to a rejection.

    References
    ----------
    Chen, Dolado and Gonzalo (2014), "Detecting big structural breaks in large factor models",
    Journal of Econometrics 180. Han and Inoue (2015), "Tests for parameter instability in dynamic
    factor models", Econometric Theory 31.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.breaks import loading_break_panel
    >>> result = panel_break(loading_break_panel(n_periods=400, break_size=1.0, seed=0))
    >>> result.p_value < 0.05, result.n_factors > 3
    (True, True)
    """
    check_between("trim", trim, 0, 0.5)
    panel = as_panel(data)
    factors = principal_factors(panel, n_factors)
    moments = _moments(factors, test)
    n_periods, degrees = moments.shape
    margin = shortest_regime(n_periods, trim, degrees)
    bandwidth = _andrews_bandwidth(moments)
    (path,), (regular,) = lm_paths(
        moments[None], _long_run_variance(moments, bandwidth)[None], margin
    )
    if not regular:
        raise MethodError("needs products of the factors that vary and are not collinear")
    periods = tuple(map(format_period, panel.periods[margin - 1 : n_periods - margin]))
    return PanelBreak(
        test=test,
        statistic=float(path.max()),
        p_value=float(supremum_p_values(path.max(), degrees, n_periods, margin)),
        critical_value=critical_value(LEVEL, degrees, n_periods, margin),
        date=periods[path.argmax()],
        n_factors=factors.shape[1],
        degrees_of_freedom=degrees,
        bandwidth=bandwidth,
        trim=trim,
        periods=periods,
        path=tuple(path.tolist()),
    )


def _moments(factors: Floats, test: PanelTest) -> Floats:
    if test == "han_inoue":
        rows, columns = np.tril_indices(factors.shape[1])
        moments: Floats = factors[:, rows] * factors[:, columns] - (rows == columns)
        return moments
    if factors.shape[1] < 2:
        raise MethodError("needs at least 2 factors; the Han–Inoue test works with one")
    return factors[:, :1] * factors[:, 1:]


def _andrews_bandwidth(moments: Floats) -> float:
    before, after = moments[:-1], moments[1:]
    slopes = (before * after).sum(axis=0) / np.maximum((before**2).sum(axis=0), _TINY)
    slopes = np.clip(slopes, -_MAX_PERSISTENCE, _MAX_PERSISTENCE)
    weights = ((after - slopes * before) ** 2).mean(axis=0) ** 2 / (1 - slopes) ** 4
    curvature = weights @ (2 * slopes / (1 - slopes**2)) ** 2 / max(weights.sum(), _TINY)
    optimal = _BARTLETT_CONSTANT * (curvature * len(moments)) ** (1 / 3)
    return float(min(optimal, _MAX_BANDWIDTH * len(moments)))


def _long_run_variance(moments: Floats, bandwidth: float) -> Floats:
    # Summing the weighted lags first leaves one matrix product in place of one for each lag.
    lagged = moments / 2
    for lag in range(1, math.ceil(bandwidth)):
        lagged[lag:] += (1 - lag / bandwidth) * moments[:-lag]
    half = moments.T @ lagged / len(moments)
    return half + half.T
