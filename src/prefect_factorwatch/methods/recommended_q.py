"""The recommended number of dynamic factors."""

from prefect_factorwatch.methods.agreement import agreement
from prefect_factorwatch.methods.hallin_liska import hallin_liska
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.results import Count
from prefect_factorwatch.methods.shocks import shock_bound, static_count


def recommended_q(
    data: PanelLike,
    *,
    r: int | None = None,
    perturbations: int = 4,
    max_factors: int | None = None,
) -> Count:
    """Count the shocks by the median of Hallin–Liška over seven orderings, and at most r."""
    panel = as_panel(data)
    r = static_count(panel, r, max_factors)
    bound = shock_bound(max_factors, panel.n_series)
    if r <= 1 and (panel.n_series < 4 or panel.n_periods < 8):
        return Count("recommended_q", "q", r, bound, settings={"r": r})
    found = hallin_liska(panel, max_factors=max_factors)
    median = found.n_factors or 0
    return Count(
        "recommended_q",
        "q",
        min(median, r),
        bound,
        unstable=found.unstable,
        agreement=agreement(min(median, r), [min(q, r) for q in found.curves["orderings"]]),
        notes=(f"Hallin–Liška gives {median}, capped at r = {r}.",) if median > r else (),
        settings={"r": r, "perturbations": perturbations},
        curves=found.curves,
    )
