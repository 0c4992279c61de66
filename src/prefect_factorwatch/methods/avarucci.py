"""The dynamic eigenvalue ratios of Avarucci, Cavicchioli, Forni and Zaffaroni (2022)."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.options import check_integer, checks_options
from prefect_factorwatch.methods.ordinates import ordinate_eigenvalues
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.scree import floored, residual_variances
from prefect_factorwatch.methods.shocks import shock_bound

_WINDOW_SCALE = 0.75  # M over √T, as in the authors' code.
_EDGE_TOLERANCE = 1e-12  # Keeps a frequency on the band's edge inside it, despite rounding.
_SPARE_EIGENVALUES = 3  # DDR(k) needs two more than k, and the last one as a floor.


@checks_options
def dynamic_eigenvalue_ratio(
    data: PanelLike,
    *,
    criterion: Literal["der", "dgr", "ddr"] = "ddr",
    band: Sequence[float] | None = None,
    window: int | None = None,
    max_factors: int | None = None,
) -> Count:
    """Count the shocks by a ratio of dynamic eigenvalues, over all cycles or a band of them.

    Let μ_k be the k-th eigenvalue of the periodogram smoothed over L = 2M + 1 ordinates, averaged
    over the Fourier frequencies of the band, N = min(n, L), and V(k) = Σ_{j>k} μ_j. The count
    maximises over k ≥ 1 one of::

        DER(k) = μ_k / μ_{k+1}
        DGR(k) = ln[V(k−1)/V(k)] / ln[V(k)/V(k+1)]
        DDR(k) = (μ_k − μ_{k+1}) / max(μ_{k+1} − μ_{k+2}, μ_N)

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    criterion
        The ratio to maximise.
    band
        The shortest and the longest cycle, in periods: ``(18, 96)`` for business cycles in months,
        ``(6, 32)`` in quarters. The longest may be infinite. By default, all cycles.
    window
        M. By default 0.75·√T, rounded.
    max_factors
        The largest count to try; 8 by default, and at most N − 3.

    Returns
    -------
    Count
        With the curves ``ratio`` (k = 1, 2, …) and ``eigenvalue`` (μ₁, μ₂, …).

    Notes
    -----
    No ratio can answer 0, one dominant shock pulls all three to 1, and narrow bands near frequency
    zero are erratic. The authors' code stops DGR one short of the bound, and DDR on a band two
    short; here the whole range is searched.

    References
    ----------
    Avarucci, M., Cavicchioli, M., Forni, M. and Zaffaroni, P. (2022). The main business cycle
    shock(s): frequency-band estimation of the number of dynamic factors. CEPR Discussion Paper.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import hallin_liska_panel
    >>> values = hallin_liska_panel("AR", 2, 90, 120, seed=0).values
    >>> dynamic_eigenvalue_ratio(values, band=(6, 32)).n_factors
    2
    """
    cycles = _cycles(band)
    panel = as_panel(data)
    if window is None:
        window = math.floor(_WINDOW_SCALE * math.sqrt(panel.n_periods) + 0.5)
    check_integer("window", window, 2)
    width = 2 * window + 1
    bound = shock_bound(max_factors, min(panel.n_series, width) - _SPARE_EIGENVALUES)
    if bound < 1 or width >= panel.n_periods:
        raise MethodError(
            f"needs at least 4 series and, for a window of {window}, {width + 1} periods; "
            f"the panel has {panel.n_series} and {panel.n_periods}"
        )
    eigenvalues = _band_eigenvalues(panel, cycles, window)
    ratios = _ratios(floored(eigenvalues), criterion)[:bound]
    return Count(
        criterion,
        "q",
        int(np.argmax(ratios)) + 1,
        bound,
        settings={
            "criterion": criterion,
            "band": None if band is None else curve(cycles),
            "window": window,
        },
        curves={"ratio": curve(ratios), "eigenvalue": curve(eigenvalues[: bound + 2])},
    )


def _cycles(band: Sequence[float] | None) -> tuple[float, float]:
    match band:
        case None:
            return 2.0, math.inf
        case [shortest, longest] if 2 <= shortest <= longest:
            return shortest, longest
    raise ConfigError(
        "band must be the shortest and the longest cycle in periods, from 2 up, "
        f"such as [18, 96], not {band!r}"
    )


def _band_eigenvalues(panel: StandardPanel, cycles: tuple[float, float], window: int) -> Floats:
    shortest, longest = cycles
    n_periods, width = panel.n_periods, 2 * window + 1
    rates = np.arange((n_periods + 1) // 2) / n_periods
    inside = (rates >= 1 / longest - _EDGE_TOLERANCE) & (rates <= 1 / shortest + _EDGE_TOLERANCE)
    if not inside.any():
        raise MethodError(
            f"no Fourier frequency of {n_periods} periods has a cycle of {shortest:g} to "
            f"{longest:g} periods; widen the band"
        )
    centres = np.flatnonzero(inside).tolist()
    rows = [ordinate_eigenvalues(panel, centre - window, width) for centre in centres]
    return np.asarray(np.mean(rows, axis=0) / (width * n_periods))


def _ratios(eigenvalues: Floats, criterion: str) -> Floats:
    if criterion == "der":
        return eigenvalues[:-1] / eigenvalues[1:]
    if criterion == "dgr":
        growth = -np.diff(np.log(residual_variances(eigenvalues)))
        return growth[:-1] / growth[1:]
    gaps = -np.diff(eigenvalues)
    return np.asarray(gaps[:-1] / np.maximum(gaps[1:], eigenvalues[-1]))
