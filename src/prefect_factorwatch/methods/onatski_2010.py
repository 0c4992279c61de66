"""The edge distribution estimator of Onatski (2010)."""

from dataclasses import dataclass

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.options import checks_options
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.scree import floored, search_bound

EDGE = 5
"""The number of eigenvalues to which the edge of the noise is fitted."""
_MAX_PASSES = 20


@dataclass(frozen=True)
class Edge:
    """The count after each pass, and the last threshold δ."""

    passes: list[int]
    threshold: float

    @property
    def n_factors(self) -> int:
        return self.passes[-1]

    @property
    def settled(self) -> bool:
        return self.passes[-1] == self.passes[-2]


@checks_options
def edge_distribution(data: PanelLike, *, max_factors: int | None = None) -> Count:
    """Count the static factors by the last wide gap between eigenvalues (ED).

    The largest eigenvalues of noise crowd together, so r is the largest k ≤ kmax with
    μ_k − μ_{k+1} ≥ δ. The threshold δ is twice the absolute slope of μ_j, …, μ_{j+4} on
    (j − 1)^(2/3), …, (j + 3)^(2/3), starting from j = kmax + 1 and repeating with j = r + 1 until
    r stays put.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    max_factors
        kmax. By default a fifth of min(n, T), from 5 to 12 but under half of it.

    Returns
    -------
    Count
        With the curves ``gap`` (μ_k − μ_{k+1} for k = 1, …, kmax) and ``passes`` (the count after
        each), and the value ``threshold``. It is `unstable` if it still moves after 20 passes.

    Notes
    -----
    ED finds weak factors, but takes very persistent errors for factors.

    References
    ----------
    Onatski, A. (2010). Determining the number of factors from empirical distribution of
    eigenvalues. Review of Economics and Statistics 92, 1004–1016, section IV.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> edge_distribution(factor_panel(n_factors=3, seed=0)).n_factors
    3
    """
    panel = as_panel(data)
    bound = search_bound(panel, max_factors, spare=EDGE)
    edge = find_edge(panel.eigenvalues, bound)
    return Count(
        "ed",
        "r",
        edge.n_factors,
        bound,
        unstable=not edge.settled,
        values={"threshold": edge.threshold},
        curves={"gap": curve(-np.diff(panel.eigenvalues[: bound + 1])), "passes": edge.passes},
    )


def find_edge(eigenvalues: Floats, max_factors: int, width: int = EDGE) -> Edge:
    """Run the passes of ED on descending eigenvalues, fitting the edge to `width` of them."""
    eigenvalues = floored(eigenvalues)
    passes: list[int] = []
    while len(passes) < _MAX_PASSES and (len(passes) < 2 or passes[-1] != passes[-2]):
        threshold = 2 * _slope(eigenvalues, passes[-1] if passes else max_factors, width)
        passes.append(last_wide_gap(eigenvalues, max_factors, threshold))
    return Edge(passes, threshold)


def last_wide_gap(eigenvalues: Floats, max_factors: int, threshold: float) -> int:
    """The number of eigenvalues before the last gap of at least `threshold`; 0 without one."""
    gaps = -np.diff(floored(eigenvalues)[: max_factors + 1])
    wide = np.flatnonzero((gaps >= threshold) & (gaps > 0))
    return int(wide[-1]) + 1 if wide.size else 0


def _slope(eigenvalues: Floats, n_factors: int, width: int) -> float:
    """How fast the `width` eigenvalues after the first `n_factors` fall, against rank^(2/3)."""
    ranks = np.arange(n_factors, n_factors + width) ** (2 / 3)
    ranks -= ranks.mean()
    return float(abs(ranks @ eigenvalues[n_factors : n_factors + width]) / (ranks @ ranks))
