"""The recommended number of static factors."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from prefect_factorwatch.methods.agreement import LENIENT, STRICT, agreement, perturbed_panel
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.factor_analysis import misfits, n_parameters
from prefect_factorwatch.methods.filters import own_persistence, unit_variance
from prefect_factorwatch.methods.near_copies import merged, near_copies
from prefect_factorwatch.methods.onatski_2010 import EDGE
from prefect_factorwatch.methods.options import check_integer, checks_options
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.scree import highest_default_bound, search_bound
from prefect_factorwatch.methods.thresholds import Thresholds
from prefect_factorwatch.methods.whitening import Whitened, cleaned, error_persistence

# With fewer series the errors' variances do not average out, and IC2 counts the largest of them.
_NARROW = 20
# Up to this many near copies are one series said again. More are a sector, and may be a factor.
_FEW_COPIES = 3


@checks_options
def recommended_r(
    data: PanelLike, *, perturbations: int = 20, max_factors: int | None = None
) -> Count:
    """Count the static factors by factorwatch's own rule, which combines published ones.

    1. **Clean.** Calm the turbulent periods, and remove cycles longer than 60 periods.
    2. **Whiten.** Filter every series by x_t − φ·x_{t−1}, with φ the pooled AR(1) coefficient of
       the errors, and scale each period and each series to the same size. The errors are what is
       left by the components that IC2 finds in the first differences.
    3. **Count.** IC2 finds the strong factors, and Onatski's ED the weak ones too. Take the larger.
    4. **Confirm.** Both mistake a few noisy, persistent or repeated series for a factor. So the
       count may not exceed that of a model in which each series has an error of its own. Below 20
       series that is maximum-likelihood factor analysis with BIC. Otherwise the components stand
       that IC2 counts and that exceed (1 + √(n/T))², the most that white noise gives. They are
       removed, each residual series is whitened by its own AR(1) coefficient, two or three near
       copies count as one series, and step 3 gives the rest.
    5. **Keep what is plain.** A component that exceeds the edge of white noise by a fifth, and
       explains a twentieth of the variance, counts in any case.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    perturbations
        The number of perturbed panels behind the agreement, which is most of the cost. With 0
        there is no agreement; the count is the same.
    max_factors
        kmax, and never more than half of min(n, T). By default that of `bai_ng`, raised towards 12
        while the count sits on it.

    Returns
    -------
    Count
        Its range holds the counts with every threshold a tenth higher and a tenth lower. It has
        the values ``phi``, ``strong`` (IC2's count), ``weak`` (ED's) and ``plain`` (that of step
        5), and the curves ``eigenvalue`` (of the whitened panel's correlations), ``criterion`` (IC2
        for k = 0, …, kmax) and ``perturbed`` (the count of each perturbed panel).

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
    # Nearer to the panel's rank, IC2 prefers a perfect fit to any true count.
    bound = min(search_bound(panel, max_factors), min(panel.n_series, panel.n_periods) // 2)
    ceiling = highest_default_bound(panel) if max_factors is None else bound
    key = ("recommended_r", bound, ceiling)
    count = panel.keep(key, lambda: _count(cleaned(panel), bound, ceiling))
    count = replace(count, settings={"perturbations": perturbations})
    if not perturbations:
        return count
    counts = [perturbed_count(panel, count, draw) for draw in range(perturbations)]
    assert count.n_factors is not None
    curves = {**count.curves, "perturbed": counts}
    return replace(count, agreement=agreement(count.n_factors, counts), curves=curves)


def _count(panel: StandardPanel, bound: int, ceiling: int) -> Count:
    """The count of a cleaned panel. The bound rises to `ceiling` while the count sits on it."""
    phi = error_persistence(panel, bound)
    rule, usual = _Rule(panel, phi, narrow=panel.n_series < _NARROW), _thresholds(panel)
    while (n_factors := rule.count(bound, usual)) == bound < ceiling:
        bound += 1
    others = [rule.count(bound, replace(usual, strictness=each)) for each in (STRICT, LENIENT)]
    whitened = rule.whitened
    return Count(
        "recommended_r",
        "r",
        n_factors,
        bound,
        range=(min(n_factors, *others), max(n_factors, *others)),
        values={
            "phi": phi,
            "strong": whitened.strong(bound, usual),
            "weak": whitened.weak(bound, usual),
            "plain": whitened.plain(bound, usual),
        },
        curves={
            "eigenvalue": curve(panel.n_series * whitened.eigenvalues[: bound + EDGE]),
            "criterion": curve(whitened.criterion(bound, usual)),
        },
    )


def perturbed_count(panel: StandardPanel, count: Count, draw: int) -> int:
    """The r of one perturbed panel, which the agreements of r and of q share."""
    key = ("perturbed_r", count.max_factors, count.values["phi"], draw)
    return panel.keep(key, lambda: count_part(perturbed_panel(cleaned(panel), draw), panel, count))


def count_part(part: StandardPanel, whole: StandardPanel, count: Count) -> int:
    """The r of a part of the cleaned panel, by the rule that gave the `count` of the whole."""
    assert count.max_factors is not None
    rule = _Rule(part, count.values["phi"], narrow=whole.n_series < _NARROW)
    return rule.count(count.max_factors, _thresholds(whole).for_part())


def _thresholds(panel: StandardPanel) -> Thresholds:
    return Thresholds(panel.n_series, panel.n_periods - 1)  # The filter uses up a period.


class _Rule:
    """The count of one cleaned panel under any thresholds, with nothing decomposed twice."""

    def __init__(self, panel: StandardPanel, phi: float, *, narrow: bool) -> None:
        self.whitened = whitened = Whitened(panel.values, phi)
        self._narrow = narrow
        self._rest = cache(partial(_whitened_rest, panel, whitened, phi))
        self._misfits = cache(lambda bound: misfits(unit_variance(whitened.filtered), bound))

    def count(self, bound: int, thresholds: Thresholds) -> int:
        bound = min(bound, self.whitened.rank)
        found = max(self.whitened.strong(bound, thresholds), self.whitened.weak(bound, thresholds))
        confirm = self._by_likelihood if self._narrow else self._by_residuals
        return max(confirm(found, bound, thresholds), self.whitened.plain(bound, thresholds))

    def _by_likelihood(self, found: int, bound: int, thresholds: Thresholds) -> int:
        penalties = thresholds.parameter_price * n_parameters(self.whitened.values.shape[1], bound)
        return min(found, int(np.argmin(self._misfits(bound) + penalties))) if found else 0

    def _by_residuals(self, found: int, bound: int, thresholds: Thresholds) -> int:
        certain = self.whitened.certain(bound, thresholds)
        if found == certain:
            return found
        rest, room = self._rest(certain), bound - certain
        further = max(rest.certain(room, thresholds), rest.weak(room, thresholds))
        return min(found, certain + further)


def _whitened_rest(
    panel: StandardPanel, whitened: Whitened, phi: float, n_factors: int
) -> Whitened:
    """What `n_factors` components leave, with each series whitened by its own coefficient."""
    if copies := [group for group in near_copies(panel) if len(group) <= _FEW_COPIES]:
        whitened = Whitened(merged(panel.values, copies), phi)
    errors = whitened.errors(n_factors, reweightings=2)
    return Whitened(errors, own_persistence(errors), n_removed=n_factors)
