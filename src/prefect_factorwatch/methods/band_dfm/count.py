"""The number of dynamic factors in a small block, by band-wise likelihood ratios."""

from dataclasses import asdict

from scipy import special

from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.methods.band_dfm.model import cautions, fit_model, most_testable_factors
from prefect_factorwatch.methods.band_dfm.options import BandRule, Form, Options
from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.methods.options import checks_options
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.shocks import shock_bound


@checks_options
def band_lr(
    data: PanelLike,
    *,
    max_factors: int | None = None,
    alpha: float = 0.05,
    rescale: bool = True,
    bands: BandRule = "equal",
    n_bands: int | None = None,
    form: Form = "lr",
) -> Count:
    """Count the dynamic factors that explain all co-movement in a block of 3 to 20 series.

    Parameters
    ----------
    data
        A complete block of p stationary series, with more than 4·max(20, 3p) periods in rows.
    max_factors
        The bound of the search: 8 by default, and never more than p series can test.
    alpha
        The level of each test.
    rescale
        Whether to divide out the volatility that all series share.
    bands
        ``"equal"`` widths, or ``"whittle"`` for the cuts that fit the total spectrum best.
    n_bands
        By default as many equal bands as hold max(20, 3p) frequencies each, up to 8; for Whittle
        bands, BIC's choice up to that number.
    form
        The form of `band_tests`, so that one set of options serves both. It changes no count.

    Returns
    -------
    Count
        With no number, and a reason, where every model up to the bound is rejected. The curves
        ``statistic``, ``degrees_of_freedom`` and ``p_value`` run over k = 0, 1, … as far as tested.
        ``band_statistic`` and ``band_p_value`` split the last test by band, and ``band_edges``
        bounds the bands in cycles per period.

    Raises
    ------
    MethodError
        For too few or too many series, too few periods, or collinear series.

    Notes
    -----
    The mean periodogram S_b of each of B bands, n_b frequencies wide, is fitted by
    A_b = Λ_bΛ_bᴴ + Ψ_b with k complex factors. The count is the first k for which

        Q = 2 Σ_b w_b [log det A_b − log det S_b + tr(A_b⁻¹S_b) − p]

    is not rejected against χ² with B((p − k)² − p) degrees of freedom. Lags of a factor do not
    count again. Own parts must be uncorrelated, so the count can exceed a large-panel estimate.

    The paper counts parameters as for real matrices and omits the factor 2; both are put right
    here. The rescaling and Bartlett's weights w_b = n_b − (p + 1)/3 − 2k/3 are additions.

    References
    ----------
    Dickhaus and Sirotko-Sibirskaya (2019), "Simultaneous statistical inference in dynamic factor
    models: chi-square approximation and model-based bootstrap", Computational Statistics & Data
    Analysis 129.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.bands import small_block
    >>> band_lr(small_block(group_sizes=(4, 4), seed=0)).n_factors
    2
    """
    options = Options(max_factors, alpha, rescale, bands, n_bands, form)
    panel = as_panel(data)
    models = [fit_model(panel, options, 0)]
    bound = shock_bound(max_factors, most_testable_factors(panel.n_series))
    while models[-1].p_value <= alpha and len(models) <= bound:
        models.append(fit_model(panel, options, len(models)))

    last = models[-1]
    fits = last.p_value > alpha
    band_p_values = special.chdtrc(last.band_degrees, last.band_statistics)
    return Count(
        method="band_lr",
        target="q",
        n_factors=last.n_factors if fits else None,
        max_factors=bound,
        reason=None if fits else f"no exact model fits with at most {counted(bound, 'factor')}",
        notes=tuple(cautions(panel, options, last)),
        settings=asdict(options) | {"max_factors": bound, "n_bands": last.bands.n_bands},
        values={
            "statistic": last.statistic,
            "degrees_of_freedom": last.degrees,
            "p_value": last.p_value,
            "n_bands": last.bands.n_bands,
            "heywood_cases": int(last.heywood_cases.sum()),
        },
        curves={
            "statistic": [round(model.statistic, 4) for model in models],
            "degrees_of_freedom": [model.degrees for model in models],
            "p_value": [round(model.p_value, 6) for model in models],
            "band_statistic": last.band_statistics.round(4).tolist(),
            "band_p_value": band_p_values.round(6).tolist(),
            "band_edges": (last.bands.cuts / panel.n_periods).round(6).tolist(),
        },
    )
