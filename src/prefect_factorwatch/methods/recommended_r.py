"""The recommended number of static factors."""

from dataclasses import replace

from prefect_factorwatch.methods.agreement import agreement, perturbed_panels
from prefect_factorwatch.methods.filters import pooled_persistence, quasi_difference, unit_variance
from prefect_factorwatch.methods.ghs import filtered_criteria, smallest_count
from prefect_factorwatch.methods.onatski_2010 import EDGE, find_edge
from prefect_factorwatch.methods.options import check_integer
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.results import Count
from prefect_factorwatch.methods.scree import scree, search_bound, without_components


def recommended_r(
    data: PanelLike, *, perturbations: int = 20, max_factors: int | None = None
) -> Count:
    """Count the static factors by the recommended rule.

    `perturbations=0` skips the agreement, which is most of the cost. Results are kept on the panel.
    """
    check_integer("perturbations", perturbations, 0)
    panel = as_panel(data)
    bound = search_bound(panel, max_factors)
    count = panel.keep(("recommended_r", bound), lambda: _count(panel, bound))
    if not perturbations:
        return count
    counts = panel.keep(
        ("perturbed_r", bound, perturbations),
        lambda: [
            _count(part, search_bound(part, bound)).n_factors
            for part in perturbed_panels(panel, perturbations)
        ],
    )
    assert count.n_factors is not None
    return replace(count, agreement=agreement(count.n_factors, counts))


def _count(panel: StandardPanel, bound: int) -> Count:
    strong = smallest_count(filtered_criteria(panel, bound))
    phi = pooled_persistence(without_components(panel.values, strong))
    phi = min(1.0, phi + (1 + phi) / panel.n_periods)
    room = min(bound, min(panel.n_series, panel.n_periods - 2) - EDGE)
    weak = 0
    if room > 0:
        weak = find_edge(scree(unit_variance(quasi_difference(panel.values, phi))), room).n_factors
    return Count("recommended_r", "r", max(strong, weak), bound)
