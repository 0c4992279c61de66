"""The recommended number of static factors."""

from dataclasses import replace

from prefect_factorwatch.methods.agreement import agreement, perturbed_panels
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.filters import own_persistence, pooled_persistence
from prefect_factorwatch.methods.onatski_2010 import EDGE
from prefect_factorwatch.methods.options import check_integer
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.scree import search_bound
from prefect_factorwatch.methods.whitening import Whitened


def recommended_r(
    data: PanelLike, *, perturbations: int = 20, max_factors: int | None = None
) -> Count:
    """Count the static factors by factorwatch's own rule, which combines published ones.

    1. **Whiten.** Filter every series by x_t − φ·x_{t−1}, with φ the pooled AR(1) coefficient of
       the errors, and scale each period and each series to the same size. The factors keep their
       number, while persistent errors and turbulent periods stop looking like factors. The errors
       are what is left by the components that IC2 finds in the first differences.
    2. **Count.** IC2 finds the strong factors, and Onatski's ED the weak ones too. Take the larger.
    3. **Confirm.** A component stands if IC2 counts it and its eigenvalue exceeds (1 + √(n/T))²,
       the most that white noise gives. Remove those, whiten each residual series with its own
       AR(1) coefficient, and count again. No more components are added than this count confirms.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    perturbations
        The number of perturbed panels behind the agreement, which is most of the cost. With 0
        there is no agreement; the count is the same.
    max_factors
        kmax. By default a fifth of min(n, T), between 1 and 12, and never more than half.

    Returns
    -------
    Count
        With the values ``phi``, ``strong`` (IC2's count) and ``weak`` (ED's), and the curves
        ``eigenvalue`` (of the whitened panel's correlations), ``criterion`` (IC2 for
        k = 0, …, kmax) and ``perturbed`` (the count of each perturbed panel).

    Notes
    -----
    The filter and the scaling of periods are those of Greenaway-McGrevy, Han and Sul (2012). ED
    fits its threshold to up to ten eigenvalues here; the five of Onatski (2010) make it noisy.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> recommended_r(factor_panel(n_factors=3, error_persistence=0.8, seed=0)).summary()
    'recommended_r: r = 3; agreement 100%'
    """
    check_integer("perturbations", perturbations, 0)
    panel = as_panel(data)
    bound = _bound(panel, max_factors)
    count = panel.keep(("recommended_r", bound), lambda: _count(panel, bound))
    count = replace(count, settings={"perturbations": perturbations})
    if not perturbations:
        return count
    counts = panel.keep(
        ("perturbed_r", bound, perturbations),
        lambda: [
            _count(part, _bound(part, bound)).n_factors
            for part in perturbed_panels(panel, perturbations)
        ],
    )
    assert count.n_factors is not None
    curves = {**count.curves, "perturbed": counts}
    return replace(count, agreement=agreement(count.n_factors, counts), curves=curves)


def _bound(panel: StandardPanel, max_factors: int | None) -> int:
    # Nearer to the panel's rank, IC2 prefers a perfect fit to any true count.
    return min(search_bound(panel, max_factors), min(panel.n_series, panel.n_periods) // 2)


def _count(panel: StandardPanel, bound: int) -> Count:
    differences = Whitened(panel.values, 1.0)
    phi = pooled_persistence(differences.errors(differences.strong(bound)))
    phi = min(1.0, phi + (1 + phi) / panel.n_periods)  # The within estimate is biased down.
    whitened = Whitened(panel.values, phi)
    strong, weak = whitened.strong(bound), whitened.weak(bound)

    n_factors, certain = max(strong, weak), whitened.certain(bound)
    if n_factors > certain:
        errors = whitened.errors(certain, reweightings=2)
        rest = Whitened(errors, own_persistence(errors), n_removed=certain)
        confirmed = max(rest.certain(bound - certain), rest.weak(bound - certain))
        n_factors = min(n_factors, certain + confirmed)
    return Count(
        "recommended_r",
        "r",
        n_factors,
        bound,
        range=(
            min(n_factors, whitened.strong(bound, 1.1)),
            max(n_factors, whitened.strong(bound, 0.9)),
        ),
        values={"phi": phi, "strong": strong, "weak": weak},
        curves={
            "eigenvalue": curve(panel.n_series * whitened.eigenvalues[: bound + EDGE]),
            "criterion": curve(whitened.criterion(bound)),
        },
    )
