"""The recommended number of dynamic factors."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.agreement import LENIENT, STRICT, agreement, perturbed_panel
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.filters import unit_variance
from prefect_factorwatch.methods.options import check_integer, checks_options
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.recommended_r import perturbed_count, recommended_r
from prefect_factorwatch.methods.shocks import innovations, shock_bound, static_count
from prefect_factorwatch.methods.spectra import NO_NOISE, dynamic_eigenvalues, dynamic_shares
from prefect_factorwatch.methods.whitening import cleaned

# The shares of a combination of factors that the past leaves unexplained. Below the first, as a
# part of the largest share, it is a lag of the others; above the last it is a shock of its own.
_LAG, _MOSTLY_NEW, _NEW = 0.1, 0.5, 0.75
# Between two components of noise the gain seldom falls by more than a tenth.
_DROP = 1.15
# A drop of 1 is none, so a tenth more or less would be most of it. It moves by half as much.
_DROP_SENSITIVITY = 0.5

_WINDOW_SCALE = 0.75  # Hallin and Liška's lag window is this times √T.
_PERIODS_PER_COEFFICIENT = 10
_MAX_LAGS = 4


@checks_options
def recommended_q(
    data: PanelLike,
    *,
    r: int | None = None,
    perturbations: int = 10,
    max_factors: int | None = None,
) -> Count:
    """Count the shocks by the drop in the dynamic eigenvalues, within what the factors allow.

    The panel is calmed and freed of slow means, as for `recommended_r`.

    1. **Limits.** q < r means that some combination of the static factors is known from their
       past. A VAR gives the share of each combination's variance that is new. If all shares exceed
       a half, q = r. Otherwise q is at least the number above three quarters, and at most the
       number above a tenth of the largest.
    2. **Drop.** With V(k) the variance that k dynamic principal components leave, the gain of the
       k-th is ln V(k − 1) − ln V(k). Within the limits, q is the last k whose gain is at least
       1.15 times the next.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    r
        The number of static factors; by default the recommended one.
    perturbations
        The number of panels, each without a tenth of the series and of the periods, on which r and
        q are counted again for the agreement. With 0 there is none; the count is the same.
    max_factors
        The largest count to report; 8 by default.

    Returns
    -------
    Count
        With the curves ``drop`` (each gain over the next, for k = 1, …, r), ``new_share`` (the
        shares of step 1, descending) and ``perturbed``. It is `unstable` if no gain drops so far;
        q is then the upper limit.

    Notes
    -----
    The rule is this package's own, and inherits a count of r that is too low. The drop is the
    range of penalties over which Hallin and Liška's (2007) log criterion chooses k. The upper limit
    is needed since the lag window leaks a strong shock into further eigenvalues.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import forni_panel
    >>> count = recommended_q(forni_panel("M3", 60, 150).values)
    >>> count.n_factors, count.settings["r"]
    (2, 4)
    """
    check_integer("perturbations", perturbations, 0)
    panel = as_panel(data)
    bound = shock_bound(max_factors, panel.n_series)
    static = recommended_r(panel, perturbations=0, max_factors=max_factors)
    r = static_count(panel, r, max_factors)
    # An r other than the recommended one is the caller's own, and is not in doubt.
    estimated = r == static.n_factors
    rule = _Rule(cleaned(panel), r)
    q = rule.count()
    low, high = rule.range(static.range if estimated and static.range else (r, r))
    count = Count(
        "recommended_q",
        "q",
        min(q, bound),
        bound,
        unstable=rule.is_undecided(),
        settings={"r": r, "perturbations": perturbations},
        curves={"drop": curve(rule.drops), "new_share": curve(rule.new_shares)},
        range=(min(low, bound), min(high, bound)),
    )
    if not perturbations:
        return count
    counts = []
    for draw in range(perturbations):
        own_r = perturbed_count(panel, static, draw) if estimated else r
        counts.append(min(_Rule(perturbed_panel(cleaned(panel), draw), own_r).count(), bound))
    curves = {**count.curves, "perturbed": counts}
    return replace(count, agreement=agreement(min(q, bound), counts), curves=curves)


class _Rule:
    """The count of one cleaned panel with r static factors, under any strictness."""

    def __init__(self, panel: StandardPanel, r: int) -> None:
        self._panel, self._r = panel, r

    def count(self, strictness: float = 1.0) -> int:
        least, most = self._limits(strictness)
        return most if least == most else max(least, self._last_drop(most, strictness) or most)

    def range(self, r_range: tuple[int, int]) -> tuple[int, int]:
        """The counts under other thresholds. q cannot exceed r, and follows it where they meet."""
        counts = [self.count(strictness) for strictness in (STRICT, 1.0, LENIENT)]
        return min(*counts, r_range[0]), r_range[1] if self._r in counts else max(counts)

    def is_undecided(self) -> bool:
        least, most = self._limits(1.0)
        return least < most and not self._last_drop(most, 1.0)

    def _limits(self, strictness: float) -> tuple[int, int]:
        shares = self.new_shares
        if not shares.size:
            return min(self._r, 1), self._r
        if shares[-1] > strictness * _MOSTLY_NEW:
            return self._r, self._r
        least = max(1, int((shares > strictness * _NEW).sum()))
        return least, int((shares > strictness * _LAG * shares[0]).sum())

    def _last_drop(self, most: int, strictness: float) -> int:
        steep = np.flatnonzero(self.drops[:most] >= _DROP * strictness**_DROP_SENSITIVITY)
        return int(steep[-1]) + 1 if steep.size else 0

    @cached_property
    def new_shares(self) -> Floats:
        """The eigenvalues of the unit factors' VAR innovations; none if no VAR can be fitted."""
        panel, r = self._panel, self._r
        if r:
            lags = min(_MAX_LAGS, max(1, panel.n_periods // (_PERIODS_PER_COEFFICIENT * r)))
            factors = unit_variance(panel.values @ panel.eigenvectors(r))
            with suppress(MethodError):
                residuals = innovations(factors, factors, lags)
                degrees_of_freedom = len(residuals) - r * lags - 1
                return np.linalg.eigvalsh(residuals.T @ residuals)[::-1] / degrees_of_freedom
        return np.empty(0)

    @cached_property
    def drops(self) -> Floats:
        """Each dynamic component's gain over the next one's, up to the r-th."""
        panel = self._panel
        window = math.floor(_WINDOW_SCALE * math.sqrt(panel.n_periods))
        n_components = min(self._r + 1, panel.n_series, panel.n_periods)
        shares = dynamic_shares(panel, dynamic_eigenvalues(panel, window, n_components))
        left = np.maximum(1 - np.cumsum([0.0, *shares]), NO_NOISE)
        gains = np.maximum(-np.diff(np.log(left)), NO_NOISE)
        return np.asarray(gains[:-1] / gains[1:])
