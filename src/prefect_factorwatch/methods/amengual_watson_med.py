"""The number of shocks by MED, on the innovations of Amengual and Watson (2007)."""

from dataclasses import replace

import numpy as np

from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.methods.med import Scheme, med
from prefect_factorwatch.methods.options import check_integer, checks_options
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.shocks import static_count

_COLLINEAR = 1e-8  # A smaller singular value, against the largest, is a lag that repeats others.
_NO_SURPRISE = 1e-6  # A standardised series with a smaller innovation is predicted exactly.


@checks_options
def amengual_watson_med(
    data: PanelLike,
    *,
    r: int | None = None,
    lags: int = 2,
    scheme: Scheme = "residual",
    alpha: float = 0.01,
    subsamples: int = 200,
    seed: int = 0,
    max_factors: int | None = None,
) -> Count:
    """Count the dynamic factors by `med` on what the factors' past does not predict.

    With Λ the r leading eigenvectors and F = XΛ, a VAR without intercept gives Â_1, …, Â_p. The
    innovations x_t − Λ·Σ_j Â_j F_{t−j} have q static factors. The count is at most r.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    r
        The number of static factors. By default the recommended one.
    lags
        The order p of the VAR.
    scheme, alpha, subsamples, seed, max_factors
        As in `med`.

    Returns
    -------
    Count
        With the evidence of `med` on the innovations.

    Notes
    -----
    It inherits the reconstruction of `med`, the paper gives no figures to check it against, and it
    counts too many in simulations.

    References
    ----------
    Kapetanios, G. (2010). A testing procedure for determining the number of factors in approximate
    factor models with large datasets. Journal of Business and Economic Statistics 28, 397–409.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> amengual_watson_med(factor_panel(n_factors=2, seed=0)).n_factors
    2
    """
    check_integer("lags", lags, 1)
    panel = as_panel(data)
    r = static_count(panel, r, max_factors)
    innovations = _innovations(panel, r, lags)
    found = med(
        innovations,
        scheme=scheme,
        alpha=alpha,
        subsamples=subsamples,
        seed=seed,
        max_factors=max_factors,
    )
    assert found.n_factors is not None
    return replace(
        found,
        method="amengual_watson_med",
        target="q",
        n_factors=min(found.n_factors, r),
        notes=(f"Capped at r = {r}; the test gave {found.n_factors}.",)
        if found.n_factors > r
        else (),
        settings={"r": r, "lags": lags, **found.settings},
    )


def _innovations(panel: StandardPanel, r: int, lags: int) -> StandardPanel:
    if panel.n_periods - lags < r * lags + 3:
        raise MethodError(f"the panel is too small for a VAR with {lags} lags of {r} factors")
    loadings = panel.eigenvectors(r)
    factors = panel.values @ loadings
    past = np.hstack([factors[lags - lag : -lag] for lag in range(1, lags + 1)])
    predicted = past @ np.linalg.lstsq(past, factors[lags:], rcond=_COLLINEAR)[0]
    innovations = panel.values[lags:] - predicted @ loadings.T
    surprising = innovations.std(axis=0) > _NO_SURPRISE
    if surprising.sum() < 2:
        raise MethodError("the factors' past predicts the panel exactly, so it has no shocks")
    return StandardPanel(innovations[:, surprising])
