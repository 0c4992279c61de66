"""Bai–Ng criteria on filtered data, after Greenaway-McGrevy, Han and Sul (2012)."""

from contextlib import suppress
from typing import Literal

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.bai_ng import Criterion, criterion_values
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.filters import pooled_persistence, quasi_difference, unit_variance
from prefect_factorwatch.methods.options import check_between, checks_options
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.scree import ROUNDING, scree, search_bound, without_components

Filter = Literal["fd", "ar1", "min"]
Scaling = Literal["series", "period", "none"]

_MAX_TRIM = 0.25  # Cut from both ends, this leaves half the sample.
_MAX_LOG_GROWTH = 10  # Of φ^T, up to which errors recoloured with φ > 1 keep their digits.


@checks_options
def greenaway_mcgrevy_han_sul(
    data: PanelLike,
    *,
    filter: Filter = "min",
    criterion: Criterion = "ic2",
    scaling: Scaling = "series",
    trim: float = 0.05,
    max_factors: int | None = None,
) -> Count:
    """Count the static factors by a Bai–Ng criterion, after filtering out persistence.

    Persistent errors make the criteria count too many. The filter x_t − φ·x_{t−1}, with one φ for
    all series, removes much of that persistence and keeps the number of factors.

    Parameters
    ----------
    data
        A complete panel, periods in rows.
    filter
        ``"fd"`` takes first differences (φ = 1), ``"ar1"`` the pooled within estimate of φ, and
        ``"min"`` the smaller of their two counts.
    criterion
        The criterion applied to the filtered panel; see `bai_ng`.
    scaling
        ``"series"`` standardises each series before and after filtering. ``"none"`` keeps the
        data's units, as the paper's simulations do, and ``"period"`` then scales each period to
        variance 1 across the series. Those two suit only series in one unit.
    trim
        The share of the periods cut from an end for the check of robustness.
    max_factors
        kmax. By default a fifth of min(n, T), from 5 to 12 but under half of it.

    Returns
    -------
    Count
        With the curves ``criterion_fd`` and ``criterion_ar1`` of the filters used, and ``trimmed``:
        the counts without the start, the end and both. Its values are ``phi`` and the AR(1)
        coefficient of the errors: ``persistence`` pooled, and ``persistence_min``,
        ``persistence_median`` and ``persistence_max`` over the series.

    Notes
    -----
    The errors are the residuals of the AR(1)-filtered panel's principal components, recoloured
    with φ. Their coefficients are estimated by X-differencing (Han, Phillips and Sul 2014). Strong
    or uneven persistence is a reason to distrust the unfiltered criteria.

    References
    ----------
    Greenaway-McGrevy, R., Han, C. and Sul, D. (2012). Estimating the number of common factors in
    serially dependent approximate factor models. Economics Letters 116, 531–534.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> panel = factor_panel(n_factors=2, error_persistence=0.9, seed=0)
    >>> greenaway_mcgrevy_han_sul(panel).n_factors
    2
    """
    check_between("trim", trim, 0, _MAX_TRIM)
    panel = as_panel(data)
    bound = search_bound(panel, max_factors)
    curves = filtered_criteria(panel, bound, filter, criterion, scaling)
    count = smallest_count(curves)
    trimmed = [
        smallest_count(filtered_criteria(part, bound, filter, criterion, scaling)) if part else None
        for part in panel.keep(("trimmed", trim, bound), lambda: _trimmed(panel, trim, bound))
    ]
    others = sorted({other for other in trimmed if other is not None} - {count})
    moved = f"Without the sample's start or end it is {' or '.join(map(str, others))}."
    key = ("error_persistence", scaling, count)
    return Count(
        f"ghs_{filter}",
        "r",
        count,
        bound,
        notes=(moved,) if others else (),
        settings={"filter": filter, "criterion": criterion, "scaling": scaling, "trim": trim},
        values=panel.keep(key, lambda: _error_persistence(panel, scaling, count)),
        curves={f"criterion_{name}": curve(values) for name, values in curves.items()}
        | {"trimmed": trimmed},
    )


def filtered_criteria(
    panel: StandardPanel,
    max_factors: int,
    filter: Filter = "min",
    criterion: Criterion = "ic2",
    scaling: Scaling = "series",
) -> dict[str, Floats]:
    """The criterion for k = 0, …, `max_factors`, for each filter that `filter` uses."""

    def criterion_after(name: str) -> Floats:
        key = ("filtered_scree", name, scaling)
        eigenvalues = panel.keep(key, lambda: scree(_filtered(panel, name, scaling)[0]))
        n_periods = panel.n_periods - 1
        return criterion_values(eigenvalues, panel.n_series, n_periods, max_factors, criterion)

    return {name: criterion_after(name) for name in ("fd", "ar1") if filter in (name, "min")}


def smallest_count(criteria: dict[str, Floats]) -> int:
    return min(int(values.argmin()) for values in criteria.values())


def _filtered(panel: StandardPanel, name: str, scaling: Scaling) -> tuple[Floats, float]:
    values = panel.values
    if scaling != "series":
        values = values * (panel.scales / panel.scales.max())
    phi = 1.0 if name == "fd" else pooled_persistence(values)
    filtered = quasi_difference(values, phi)
    if scaling != "none":
        filtered = unit_variance(filtered, axis=0 if scaling == "series" else 1)
    return filtered, phi


def _trimmed(panel: StandardPanel, trim: float, bound: int) -> list[StandardPanel | None]:
    """The panel without its start, its end and both; None where too little is left."""
    cut = max(1, round(trim * panel.n_periods))
    parts: list[StandardPanel | None] = []
    for periods in (slice(cut, None), slice(-cut), slice(cut, -cut)):
        values, part = panel.values[periods], None
        with suppress(MethodError):
            part = panel.select(np.flatnonzero((values != values[:1]).any(axis=0)), periods)
        fits = part is not None and min(part.n_series, part.n_periods - 2) > bound
        parts.append(part if fits else None)
    return parts


def _error_persistence(panel: StandardPanel, scaling: Scaling, n_factors: int) -> dict[str, float]:
    filtered, phi = _filtered(panel, "ar1", scaling)
    errors = without_components(filtered, n_factors)
    noisy = errors.var(axis=0) > ROUNDING * filtered.var(axis=0).max()
    if abs(phi) > 1 + _MAX_LOG_GROWTH / len(errors):
        return {"phi": phi}  # Recolouring would explode.
    errors = errors[:, noisy]
    for period in range(1, len(errors)):
        errors[period] += phi * errors[period - 1]
    products, squares = x_differences(errors)
    slopes = products[squares > 0] / squares[squares > 0]
    if not slopes.size:
        return {"phi": phi}
    return {
        "phi": phi,
        "persistence": float(products.sum() / squares.sum()),
        "persistence_min": float(slopes.min()),
        "persistence_median": float(np.median(slopes)),
        "persistence_max": float(slopes.max()),
    }


def x_differences(errors: Floats) -> tuple[Floats, Floats]:
    """For each series, Σ y·x and Σ x² with y = e_t − e_s and x = e_{t−1} − e_{s+1}, s ≤ t − 3."""
    now, before = errors[3:], errors[2:-1]
    start, after = errors[:-3], errors[1:-2]
    n_pairs = np.arange(1, len(now) + 1)[:, None]
    sum_after = after.cumsum(axis=0)
    products = n_pairs * now * before - now * sum_after - before * start.cumsum(axis=0)
    products += n_pairs[::-1] * start * after
    squares = n_pairs * before**2 - 2 * before * sum_after + n_pairs[::-1] * after**2
    return products.sum(axis=0), squares.sum(axis=0)
