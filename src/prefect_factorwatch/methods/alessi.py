"""The tuned penalty of Alessi, Barigozzi and Capasso (2010)."""

from dataclasses import dataclass
from statistics import median_low
from typing import Literal

import numpy as np

from prefect_factorwatch.core.arrays import Floats, Indices
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.bai_ng import Penalty, price_of_factor
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.options import check_integer, checks_options
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.scree import residual_variances, search_bound
from prefect_factorwatch.methods.shuffling import until_majority

Order = Literal["shuffled", "given"]

# The values of c and the subpanels are those of the R package fnets.
_CONSTANTS = 0.001 + 0.01 * np.arange(500)
_SERIES_SHARES = range(31, 41)  # In 40ths, one for each subpanel.
_PERIOD_STEPS = 20  # Each smaller subpanel's penalty has one such part of the periods less.
_SATURATED = "The untuned criterion is at the bound, which ABC never returns; r may be larger."


@dataclass(frozen=True)
class _Path:
    """The count of each subpanel (rows) at each constant, and the chosen stable run."""

    counts: Indices
    run: slice | None

    @property
    def n_factors(self) -> int | None:
        return None if self.run is None else int(self.counts[-1, self.run.start])


@checks_options
def alessi_barigozzi_capasso(
    data: PanelLike,
    *,
    penalty: Penalty = "g2",
    logarithm: bool = True,
    order: Order = "shuffled",
    orderings: int = 7,
    max_factors: int | None = None,
) -> Count:
    """Count the static factors by a Bai–Ng criterion whose penalty is tuned on subpanels (ABC).

    Subpanel j = 1, …, 10 holds the first n_j = ⌊(30 + j)·n/40⌋ series. Its count r_j(c) minimises
    ln V_j(k) + c·k·g(n_j, T_j), with T_j = T − (10 − j)·⌊T/20⌋. A small c gives kmax in all of
    them. The estimate is the count at the next c, in steps of 0.01, at which all ten agree.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    penalty
        The function g; see `bai_ng`.
    logarithm
        Whether the criterion holds ln V or V.
    order
        ``"shuffled"`` takes the median count over several orders of the series, and ``"given"``
        the order of the columns alone.
    orderings
        The number of those orders. Once over half agree, the rest are not computed.
    max_factors
        kmax. By default a fifth of min(n, T), from 5 to 12 but under half of it.

    Returns
    -------
    Count
        With the curve ``orderings`` (each order's count). For an order that gives the median, the
        curves ``c``, ``count`` and ``variance`` (over the subpanels) hold the path where it
        changes, and the values ``c_start`` and ``c_end`` the chosen run.

    Notes
    -----
    The subpanels follow the R package fnets: each keeps all periods, and T_j enters only the
    penalty. Two things depart from it: c runs to 5 rather than 2, and the default is a median,
    because one order's count can rest on a few values of c.

    References
    ----------
    Alessi, L., Barigozzi, M. and Capasso, M. (2010). Improved penalization for determining the
    number of factors in approximate factor models. Statistics and Probability Letters 80,
    1806–1813.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> alessi_barigozzi_capasso(factor_panel(n_factors=3, seed=0)).n_factors
    3
    """
    check_integer("orderings", orderings, 1)
    panel = as_panel(data)
    bound = min(search_bound(panel, max_factors, spare=2), _sizes(panel)[0] - 1)
    orders = [np.arange(panel.n_series)]
    if order == "shuffled":
        orders = [panel.ordering(seed) for seed in range(orderings)]
    lazily = (_path(_screes(panel, series), panel, bound, penalty, logarithm) for series in orders)
    paths = until_majority(lazily, len(orders), lambda path: path.n_factors)
    counts = [path.n_factors for path in paths]
    if not (found := [count for count in counts if count is not None]):
        raise MethodError("undetermined: the subpanels agree at no penalty constant up to 5")
    path = paths[counts.index(median_low(found))]
    chosen = _CONSTANTS[path.run]
    saturated = path.counts[-1, _CONSTANTS.searchsorted(1.0)] == bound
    return Count(
        "abc",
        "r",
        path.n_factors,
        bound,
        unstable=2 * counts.count(path.n_factors) <= len(counts),
        notes=(_SATURATED,) if saturated else (),
        settings={
            "penalty": penalty,
            "logarithm": logarithm,
            "order": order,
            "orderings": len(orders),
        },
        values={"c_start": round(float(chosen[0]), 3), "c_end": round(float(chosen[-1]), 3)},
        curves={"orderings": counts} | _steps(path.counts),
    )


def _sizes(panel: StandardPanel) -> list[int]:
    return [share * panel.n_series // _SERIES_SHARES[-1] for share in _SERIES_SHARES]


def _screes(panel: StandardPanel, series: Indices) -> list[Floats]:
    """The eigenvalues of each subpanel, from one Gram matrix that is sliced or added to."""
    sizes = _sizes(panel)[:-1]
    if panel.n_series <= panel.n_periods:
        gram = panel.gram[np.ix_(series, series)]
        screes = [np.linalg.eigvalsh(gram[:size, :size]) for size in sizes]
    else:
        gram, screes = np.zeros_like(panel.gram), []
        for added in np.split(panel.values[:, series], sizes, axis=1)[:-1]:
            gram += added @ added.T
            screes.append(np.linalg.eigvalsh(gram))
    scaled = [each[::-1] / (n * panel.n_periods) for each, n in zip(screes, sizes, strict=True)]
    return [*scaled, panel.eigenvalues]


def _path(
    screes: list[Floats], panel: StandardPanel, bound: int, penalty: Penalty, logarithm: bool
) -> _Path:
    rows = []
    for j, (size, eigenvalues) in enumerate(zip(_sizes(panel), screes, strict=True), start=1):
        n_periods = panel.n_periods - (len(screes) - j) * (panel.n_periods // _PERIOD_STEPS)
        variances = residual_variances(eigenvalues)[: bound + 1]
        prices = np.arange(bound + 1) * price_of_factor(penalty, size, n_periods)
        losses = (np.log(variances) if logarithm else variances) + np.outer(_CONSTANTS, prices)
        rows.append(losses.argmin(axis=1))
    counts = np.array(rows)
    stable = (counts == counts[-1]).all(axis=0)
    # No subpanel's count rises with c, so the only stable run at kmax is the trivial one.
    candidates = np.flatnonzero(stable & (counts[-1] < bound))
    if not candidates.size:
        return _Path(counts, None)
    run = np.flatnonzero(stable & (counts[-1] == counts[-1, candidates[0]]))
    return _Path(counts, slice(run[0], run[-1] + 1))


def _steps(counts: Indices) -> dict[str, object]:
    """The path at each constant where a subpanel's count changes, and at the last."""
    changes = np.union1d(np.nonzero(np.diff(counts, prepend=-1))[1], [len(_CONSTANTS) - 1])
    return {
        "c": curve(_CONSTANTS[changes]),
        "count": counts[-1, changes].tolist(),
        "variance": curve(counts[:, changes].var(axis=0)),
    }
