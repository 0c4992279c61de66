"""The rule of thumb for q of Forni, Hallin, Lippi and Reichlin (2000)."""

from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.nested_spectra import nested_lag_window
from prefect_factorwatch.methods.options import check_between, checks_options
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.shocks import shock_bound, two_sided_window
from prefect_factorwatch.methods.spectra import dynamic_eigenvalues, dynamic_shares, frequencies

_SUBSETS = 10  # Points on the curves of the eigenvalues against the number of series.


@checks_options
def variance_share(
    data: PanelLike,
    *,
    threshold: float = 0.05,
    window: int | None = None,
    max_factors: int | None = None,
) -> Count:
    """Count the dynamic principal components that each explain a given share of the variance.

    The share of the j-th is Σ_θ λ_j(θ) / Σ_θ trace S(θ), where λ_j(θ) is the j-th eigenvalue of
    S(θ), the Bartlett lag-window estimate of the spectral density.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    threshold
        The least share that counts.
    window
        M, the number of lags; by default ⅔·T^(1/3), rounded. 0 gives static components.
    max_factors
        The largest count to report; 8 by default.

    Returns
    -------
    Count
        With the curve ``share``; the eigenvalues of 2π·S as ``by_frequency_1``, ``by_frequency_2``,
        … against ``frequency``; and their means as ``by_n_series_1``, … against ``n_series``. As
        series are added, the first q of those keep rising and the others flatten.

    Notes
    -----
    The rule is a heuristic. It counts too many on a panel that is short or has few series.

    References
    ----------
    Forni, M., Hallin, M., Lippi, M. and Reichlin, L. (2000). The generalized dynamic-factor model:
    identification and estimation. Review of Economics and Statistics 82, 540–554.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import forni_panel
    >>> variance_share(forni_panel("M4", 100, 200, seed=0).values).n_factors
    2
    """
    check_between("threshold", threshold, 0, 1)
    panel = as_panel(data)
    bound = shock_bound(max_factors, min(panel.n_series, panel.n_periods))
    window = two_sided_window(panel, window)
    eigenvalues = dynamic_eigenvalues(panel, window, bound)
    shares = dynamic_shares(panel, eigenvalues)
    return Count(
        "variance_share",
        "q",
        int((shares >= threshold).sum()),
        bound,
        settings={"threshold": threshold, "window": window},
        curves={
            "share": curve(shares),
            "frequency": curve(frequencies(window)),
            **{f"by_frequency_{k + 1}": curve(eigenvalues[:, k]) for k in range(bound)},
            **_growth(panel, window, bound),
        },
    )


def _growth(panel: StandardPanel, window: int, count: int) -> dict[str, object]:
    sizes = sorted({-(-step * panel.n_series // _SUBSETS) for step in range(1, _SUBSETS + 1)})
    spectra = nested_lag_window(panel, panel.ordering(0), sizes, count, window, "bartlett")
    table = spectra.eigenvalues.round(3)
    return {"n_series": sizes} | {f"by_n_series_{k + 1}": curve(table[:, k]) for k in range(count)}
