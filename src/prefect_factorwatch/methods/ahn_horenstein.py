"""The eigenvalue ratio and the growth ratio of Ahn and Horenstein (2013)."""

from typing import Literal

import numpy as np

from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.options import checks_options
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.scree import floored, residual_variances, scree, search_bound

Ratio = Literal["er", "gr"]


@checks_options
def eigenvalue_ratio(
    data: PanelLike,
    *,
    criterion: Ratio = "er",
    demean_periods: bool = False,
    max_factors: int | None = None,
) -> Count:
    """Count the static factors by the steepest step between eigenvalues.

    With μ_k the eigenvalues of X'X/(nT) and V(k) the sum of all those after the k-th, the count
    maximises over k = 0, …, kmax one of::

        ER(k) = μ_k / μ_{k+1}
        GR(k) = ln[V(k − 1)/V(k)] / ln[V(k)/V(k + 1)]

    The mock eigenvalue μ₀ = V(0)/ln min(n, T) lets the count be 0.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    criterion
        The ratio to maximise.
    demean_periods
        Whether to subtract each period's mean over the series first. That can absorb a factor,
        and makes the count depend on the series' signs.
    max_factors
        kmax. By default a fifth of min(n, T), from 5 to 12 but under half of it.

    Returns
    -------
    Count
        With the curve ``criterion`` for k = 0, …, kmax.

    Notes
    -----
    One dominant factor pulls both ratios to 1.

    References
    ----------
    Ahn, S. C. and Horenstein, A. R. (2013). Eigenvalue ratio test for the number of factors.
    Econometrica 81, 1203–1227, section 2.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> eigenvalue_ratio(factor_panel(n_factors=3, seed=0), criterion="gr").n_factors
    3
    """
    panel = as_panel(data)
    bound = search_bound(panel, max_factors, spare=3 if demean_periods else 2)
    if demean_periods:
        eigenvalues = floored(scree(panel.values - panel.values.mean(axis=1, keepdims=True)))
    else:
        eigenvalues = floored(panel.eigenvalues)
    sizes = np.append(eigenvalues.sum() / np.log(len(eigenvalues)), eigenvalues[: bound + 1])
    if criterion == "gr":
        sizes = np.log1p(sizes / residual_variances(eigenvalues)[: bound + 2])
    ratios = sizes[:-1] / sizes[1:]
    return Count(
        criterion,
        "r",
        int(ratios.argmax()),
        bound,
        settings={"criterion": criterion, "demean_periods": demean_periods},
        curves={"criterion": curve(ratios)},
    )
