"""The number of primitive shocks, after Bai and Ng (2007)."""

from typing import Literal

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.filters import unit_variance
from prefect_factorwatch.methods.options import (
    check_between,
    check_integer,
    checks_options,
)
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.shocks import innovations, shock_bound, static_count

_CORRELATION_TOLERANCES = {"d1": 1.25, "d2": 2.25}  # The paper's values of κ.
_RATE = 0.4  # The paper's threshold shrinks a little more slowly than the error, at 1/2 − 0.1.


@checks_options
def bai_ng_2007(
    data: PanelLike,
    *,
    r: int | None = None,
    criterion: Literal["d1", "d2"] = "d1",
    matrix: Literal["covariance", "correlation"] = "covariance",
    lags: int = 2,
    tolerance: float | None = None,
    max_factors: int | None = None,
) -> Count:
    """Count the shocks by the rank of the static factors' innovations.

    A VAR with a constant is fitted to the r principal components. With c₁ ≥ … ≥ c_r the
    eigenvalues of its residuals' covariance::

        D1(k) = √(c²_{k+1} / Σ_j c²_j)        D2(k) = √(Σ_{j>k} c²_j / Σ_j c²_j)

    and q is the smallest k ≥ 1 with D(k) < κ / min(n, T)^0.4.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    r
        The number of static factors; by default the recommended one.
    criterion
        D1 or D2.
    matrix
        Whether the residuals' covariance or their correlation is decomposed.
    lags
        The order of the VAR.
    tolerance
        κ. By default 1 for the covariance; for the correlation, 1.25 under D1 and 2.25 under D2.
    max_factors
        The largest count to report; 8 by default.

    Returns
    -------
    Count
        With the curves ``d1`` and ``d2`` for k = 1, …, r, and the value ``threshold``.

    Notes
    -----
    The count inherits any error in r, and is 0 only where r is. It depends on the scale of the
    factors, which here are X times its unit eigenvectors, not of unit variance.

    References
    ----------
    Bai, J. and Ng, S. (2007). Determining the number of primitive shocks in factor models.
    Journal of Business & Economic Statistics 25, 52–60.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import forni_panel
    >>> bai_ng_2007(forni_panel("M3", 100, 200, seed=0).values, r=4).n_factors
    2
    """
    check_integer("lags", lags, 1)
    if tolerance is None:
        tolerance = 1.0 if matrix == "covariance" else _CORRELATION_TOLERANCES[criterion]
    check_between("tolerance", tolerance, 0, np.inf)
    panel = as_panel(data)
    bound = shock_bound(max_factors, panel.n_series)
    r = static_count(panel, r, max_factors)
    factors = panel.values @ panel.eigenvectors(r)
    residuals = innovations(factors, factors, lags)
    distances = _distances(residuals if matrix == "covariance" else unit_variance(residuals))
    threshold = tolerance / min(panel.n_series, panel.n_periods) ** _RATE
    count = int(np.argmax(distances[criterion] < threshold)) + 1 if r else 0
    return Count(
        "bai_ng_2007",
        "q",
        min(count, bound),
        bound,
        settings={
            "r": r,
            "criterion": criterion,
            "matrix": matrix,
            "lags": lags,
            "tolerance": tolerance,
        },
        values={"threshold": float(threshold)},
        curves={name: curve(values) for name, values in distances.items()},
    )


def _distances(residuals: Floats) -> dict[str, Floats]:
    squares = np.linalg.eigvalsh(residuals.T @ residuals)[::-1] ** 2
    following = np.append(squares / squares.sum(), 0.0)[1:]
    return {"d1": np.sqrt(following), "d2": np.sqrt(np.cumsum(following[::-1])[::-1])}
