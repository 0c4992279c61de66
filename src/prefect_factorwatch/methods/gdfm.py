"""The generalized dynamic factor model, and its results in the form in which they are stored."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd

from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.methods.common_component import common_component
from prefect_factorwatch.methods.evidence import Diagnostic, curve
from prefect_factorwatch.methods.indicator import coincident_indicator, synchronisation
from prefect_factorwatch.methods.one_sided import one_sided
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.spectra import dynamic_eigenvalues, dynamic_shares


def gdfm_diagnostics(
    panel: StandardPanel,
    *,
    q: int | None,
    r: int | None,
    groups: Mapping[str, str],
    indicator: Mapping[str, float],
) -> list[Diagnostic]:
    """Fit the model for a run. A part that cannot run has its reason as its summary.

    ``gdfm``
        The values ``q``, ``window`` and ``variance_share``; ``commonality`` and, where there are
        groups, ``synchronisation`` by series; the curve ``share`` of each dynamic component.
    ``gdfm_one_sided``
        The values ``q``, ``r``, ``window`` and ``variance_share``; by series, the ``last_value`` of
        the common component and its one-step ``forecast``.
    ``coincident_indicator``, only where `indicator` names targets
        The values ``last_value`` and ``last_level``; ``weight`` by series; the curves ``period``,
        ``path``, ``level`` and ``provisional``.
    """
    if q is None:
        return [Diagnostic("gdfm", "Not estimated: there is no count of the shocks.")]
    parts: dict[str, Callable[[], Diagnostic]] = {
        "gdfm": partial(_two_sided, panel, q, groups),
        "gdfm_one_sided": partial(_one_sided, panel, q, None if r is None else max(q, r)),
    }
    if indicator:
        parts["coincident_indicator"] = partial(_indicator, panel, q, indicator)
    return [_attempt(name, part, q) for name, part in parts.items()]


def _attempt(name: str, part: Callable[[], Diagnostic], q: int) -> Diagnostic:
    if q == 0:
        return Diagnostic(name, "Not estimated: with q = 0 there is no common component.")
    try:
        return part()
    except (ConfigError, MethodError) as error:
        return Diagnostic(name, f"Not estimated: {error}.")


def _two_sided(panel: StandardPanel, q: int, groups: Mapping[str, str]) -> Diagnostic:
    fit = common_component(panel, q=q)
    shares = dynamic_shares(panel, dynamic_eigenvalues(panel, fit.window, q))
    tables = {
        "commonality": fit.commonality,
        "synchronisation": synchronisation(panel, fit, groups),
    }
    return Diagnostic(
        "gdfm",
        fit.summary(),
        values={"q": fit.q, "window": fit.window, "variance_share": fit.variance_share},
        by_series={name: _by_series(table) for name, table in tables.items() if len(table)},
        curves={"share": curve(shares)},
    )


def _one_sided(panel: StandardPanel, q: int, r: int | None) -> Diagnostic:
    fit = one_sided(panel, q=q, r=r)
    return Diagnostic(
        "gdfm_one_sided",
        fit.summary(),
        values={"q": fit.q, "r": fit.r, "window": fit.window, "variance_share": fit.variance_share},
        by_series={
            "last_value": _by_series(fit.common.iloc[-1]),
            "forecast": _by_series(fit.forecast.iloc[0]),
        },
    )


def _indicator(panel: StandardPanel, q: int, weights: Mapping[str, float]) -> Diagnostic:
    fit = coincident_indicator(panel, q=q, weights=weights)
    return Diagnostic(
        "coincident_indicator",
        fit.summary(),
        values={"last_value": float(fit.path.iloc[-1]), "last_level": float(fit.level.iloc[-1])},
        by_series={"weight": fit.weights},
        curves={
            "period": [format_period(period) for period in panel.periods],
            "path": curve(fit.path),
            "level": curve(fit.level),
            "provisional": fit.provisional.tolist(),
        },
    )


def _by_series(column: "pd.Series[float]") -> dict[str, float]:
    return dict(zip(column.index, column.tolist(), strict=True))
