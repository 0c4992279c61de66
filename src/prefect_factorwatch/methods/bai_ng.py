"""The information criteria of Bai and Ng (2002)."""

from typing import Literal, get_args

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.options import checks_options
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.scree import residual_variances, search_bound

Criterion = Literal["ic1", "ic2", "ic3", "pc1", "pc2", "pc3", "bic3"]
Penalty = Literal["g1", "g2", "g3"]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)


@checks_options
def bai_ng(
    data: PanelLike, *, criterion: Criterion = "ic2", max_factors: int | None = None
) -> Count:
    """Count the static factors by an information criterion.

    With V(k) the mean squared residual of k principal components, the count minimises over
    k = 0, …, kmax one of::

        ICj(k)  = ln V(k) + k·g_j
        PCj(k)  = V(k) + k·V(kmax)·g_j
        BIC3(k) = V(k) + k·V(kmax)·(n + T − k)·ln(nT)/(nT)

    where a = (n + T)/(nT), m = min(n, T), g₁ = a·ln(1/a), g₂ = a·ln m and g₃ = (ln m)/m.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    criterion
        The criterion to minimise.
    max_factors
        kmax. By default a fifth of min(n, T), from 5 to 12 but under half of it.

    Returns
    -------
    Count
        With the curve ``criterion`` for k = 0, …, kmax, and the values ``runner_up`` (the second
        best k) and ``margin`` (by how much it lost).

    Notes
    -----
    The criteria count too many where the errors are persistent or correlated across series, and
    too few where factors are weak. PC and BIC3 move with kmax.

    References
    ----------
    Bai, J. and Ng, S. (2002). Determining the number of factors in approximate factor models.
    Econometrica 70, 191–221, section 5.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> bai_ng(factor_panel(n_factors=3, seed=0)).n_factors
    3
    """
    panel = as_panel(data)
    bound = search_bound(panel, max_factors)
    values = criterion_values(panel.eigenvalues, panel.n_series, panel.n_periods, bound, criterion)
    best, runner_up = np.argsort(values, kind="stable")[:2]
    return Count(
        criterion,
        "r",
        int(best),
        bound,
        settings={"criterion": criterion},
        values={"runner_up": int(runner_up), "margin": float(values[runner_up] - values[best])},
        curves={"criterion": curve(values)},
    )


def criterion_values(
    eigenvalues: Floats, n_series: int, n_periods: int, max_factors: int, criterion: str
) -> Floats:
    """A criterion for k = 0, …, `max_factors`, from all eigenvalues of X'X/(nT), descending."""
    k = np.arange(max_factors + 1)
    variances = unexplained(eigenvalues, max_factors)
    if criterion == "bic3":
        size = n_series * n_periods
        penalties = k * (n_series + n_periods - k) * np.log(size) / size
    else:
        penalties = k * price_of_factor(f"g{criterion[-1]}", n_series, n_periods)
    if criterion.startswith("ic"):
        return np.asarray(np.log(variances) + penalties)
    return np.asarray(variances + penalties * variances[-1])


def unexplained(eigenvalues: Floats, max_factors: int) -> Floats:
    """V(k) for k = 0, …, `max_factors`."""
    # A zero stands for what is left once every component is taken.
    variances = residual_variances(np.append(eigenvalues, 0.0))[: max_factors + 1]
    # Without noise V(k) ends in rounding error, whose decline must not outweigh the penalty.
    return np.asarray(np.maximum(variances, 1e-9 * variances[0]))


def price_of_factor(penalty: str, n_series: float, n_periods: float) -> float:
    """The penalty ``g1``, ``g2`` or ``g3`` for one factor."""
    rate = (n_series + n_periods) / (n_series * n_periods)
    smaller = min(n_series, n_periods)
    penalties = {
        "g1": -rate * np.log(rate),
        "g2": rate * np.log(smaller),
        "g3": np.log(smaller) / smaller,
    }
    return float(penalties[penalty])
