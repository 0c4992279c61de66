"""The bound on the eigenvalues of noise of Kapetanios (2004)."""

import math

from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.options import checks_options
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.scree import search_bound


@checks_options
def eigenvalue_bound(data: PanelLike, *, max_factors: int | None = None) -> Count:
    """Count the eigenvalues of the correlation matrix above (1 + √(n/T))² + 1.

    Parameters
    ----------
    data
        A complete panel, periods in rows.
    max_factors
        The largest count. By default a fifth of min(n, T), from 5 to 12 but under half of it.

    Returns
    -------
    Count
        With the curve ``eigenvalue`` and the value ``threshold``.

    Notes
    -----
    (1 + √(n/T))² is the limit of the largest eigenvalue of white noise. The margin of 1 is inferred
    from the threshold that Kapetanios (2010) reports. Persistent noise exceeds the bound.

    References
    ----------
    Kapetanios, G. (2004). A new method for determining the number of factors in factor models with
    large datasets. Working paper 525, Queen Mary, University of London.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> eigenvalue_bound(factor_panel(n_factors=3, seed=0)).n_factors
    3
    """
    panel = as_panel(data)
    bound = search_bound(panel, max_factors)
    eigenvalues = panel.n_series * panel.variance_shares[: bound + 1]
    threshold = (1 + math.sqrt(panel.n_series / panel.n_periods)) ** 2 + 1
    return Count(
        "eigenvalue_bound",
        "r",
        int((eigenvalues[:bound] > threshold).sum()),
        bound,
        values={"threshold": threshold},
        curves={"eigenvalue": curve(eigenvalues)},
    )
