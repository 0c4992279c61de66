"""The number of dynamic factors, after Amengual and Watson (2007)."""

import numpy as np

from prefect_factorwatch.methods.bai_ng import Criterion, criterion_values
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.filters import unit_variance
from prefect_factorwatch.methods.options import (
    check_integer,
    checks_options,
)
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.scree import scree
from prefect_factorwatch.methods.shocks import innovations, shock_bound, static_count


@checks_options
def amengual_watson(
    data: PanelLike,
    *,
    r: int | None = None,
    criterion: Criterion = "ic2",
    lags: int = 2,
    restandardise: bool = False,
    max_factors: int | None = None,
) -> Count:
    """Count the shocks as the static factors of the series' innovations.

    Each series is regressed on a constant and F_{t−1}, …, F_{t−p}, the lags of the r principal
    components. What the residuals have in common is the q shocks, so a Bai–Ng criterion is
    minimised on them over k = 0, …, r, with T − p in the penalty.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    r
        The number of static factors; by default the recommended one.
    criterion
        The criterion applied to the residuals; see `bai_ng`.
    lags
        p.
    restandardise
        Whether each series' residuals are scaled to variance 1, as in Stock and Watson's code.
    max_factors
        The largest count to try; 8 by default.

    Returns
    -------
    Count
        With the curve ``criterion`` for k = 0, 1, ….

    Notes
    -----
    This is the paper's estimator with unrestricted regressions. It inherits any error in r.

    References
    ----------
    Amengual, D. and Watson, M. W. (2007). Consistent estimation of the number of dynamic factors
    in a large N and T panel. Journal of Business & Economic Statistics 25, 91–96.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import forni_panel
    >>> amengual_watson(forni_panel("M3", 100, 200, seed=0).values, r=4).n_factors
    2
    """
    check_integer("lags", lags, 1)
    panel = as_panel(data)
    bound = shock_bound(max_factors, panel.n_series - 1)
    r = static_count(panel, r, max_factors)
    residuals = innovations(panel.values, panel.values @ panel.eigenvectors(r), lags)
    if restandardise:
        residuals = unit_variance(residuals)
    values = criterion_values(
        scree(residuals), panel.n_series, len(residuals), min(r, bound), criterion
    )
    return Count(
        "amengual_watson",
        "q",
        int(np.argmin(values)),
        bound,
        settings={"r": r, "criterion": criterion, "lags": lags, "restandardise": restandardise},
        curves={"criterion": curve(values)},
    )
