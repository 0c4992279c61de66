"""The information criterion of Hallin and Liška (2007) for the number of dynamic factors."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Literal

import numpy as np

from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.methods.hallin_liska_criterion import HallinLiskaOptions
from prefect_factorwatch.methods.options import check_integer, checks_options
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.shocks import DEFAULT_BOUND, shock_bound
from prefect_factorwatch.methods.shuffling import until_majority
from prefect_factorwatch.methods.stability_path import median_position, mostly_unstable

# Odd, so that there is a median. The periodogram is a second opinion, and gets less of the time.
_ORDERINGS = {"lag_window": 7, "periodogram": 3}


@checks_options
def hallin_liska(
    data: PanelLike,
    *,
    spectrum: Literal["lag_window", "periodogram"] = "lag_window",
    criterion: Literal["log", "plain"] = "log",
    penalty: Literal["p1", "p2", "p3"] = "p1",
    window: int | None = None,
    window_scale: float = 0.75,
    taper: Literal["bartlett", "triangular"] = "bartlett",
    series_counts: Sequence[int] | None = None,
    period_counts: Sequence[int] | None = None,
    min_width: float = 1.05,
    n_orderings: int | None = None,
    shuffle: bool = True,
    max_factors: int | None = None,
) -> Count:
    """Count the shocks by an information criterion on the dynamic eigenvalues.

    With λ_i the i-th eigenvalue of the spectral density, averaged over frequencies, and
    V(k) = Σ_{i>k} λ_i / n, the paper's criteria are, for k = 0, …, qmax::

        IC1(k) = V(k) + c·k·p(n, T)        IC2(k) = ln V(k) + c·k·p(n, T)

    where, with C = min(n, M², √(T/M)), p1 = (1/M² + √(M/T) + 1/n)·ln C, p2 = 1/√C and
    p3 = (ln C)/C. For c = 0.01, …, 3 the criterion is minimised on nested subsamples. A stability
    interval is a run of c on which they all agree. The first gives qmax, and the second gives q.

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    spectrum
        A lag window of M lags, or the periodogram smoothed by a raised cosine that reaches
        ⌈T/M⌉ ordinates to each side.
    criterion
        ``"log"`` is IC2 and ``"plain"`` is IC1.
    penalty
        p(n, T).
    window, window_scale
        M is `window` if that is set, and otherwise ⌊window_scale·√T⌋ on each subsample.
    taper
        The weight of lag u: ``"bartlett"`` is `1 − |u|/(M + 1)`, ``"triangular"`` `1 − |u|/M`.
    series_counts, period_counts
        The sizes of the subsamples, in every combination, to which the whole panel is added. By
        default, ten sizes from 75% to 100% of the series, and all periods.
    min_width
        The least ratio of an interval's last c to its first.
    n_orderings
        The count is the median over this many orderings of the series: by default 7 for the lag
        window, and 3 for the periodogram. Once over half agree, the rest are not computed.
    shuffle
        False takes the series once, in the order given, on which the count then depends.
    max_factors
        The largest count to report; 8 by default.

    Returns
    -------
    Count
        With the path of an ordering that gives the median: the curves ``c``, ``n_factors``,
        ``spread`` (the standard deviation over subsamples) and ``interval`` (the chosen one's first
        and last c). ``orderings`` holds each ordering's count. An ordering without a second
        interval takes the count at its smallest spread, and the result is `unstable` if most do.

    Notes
    -----
    The paper's simulations take ``taper="triangular"``, ``window_scale`` 0.5 or 0.7, subsamples
    short of 0, 10, 20 and 30 series and periods, ``min_width=1``, ``n_orderings=1`` and
    ``max_factors=19``. The paper proves the periodogram's version consistent but names no kernel
    for it; the raised cosine is this package's choice.

    The rule cannot choose qmax itself. So qmax stays at 8 under a lower `max_factors`, which then
    caps the count.

    References
    ----------
    Hallin, M. and Liška, R. (2007). Determining the number of factors in the general dynamic
    factor model. Journal of the American Statistical Association 102, 603–617.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import hallin_liska_panel
    >>> hallin_liska(hallin_liska_panel("MA", 2, 60, 120, seed=0).values).n_factors
    2
    """
    options = HallinLiskaOptions(
        spectrum,
        criterion,
        penalty,
        window,
        window_scale,
        taper,
        series_counts,
        period_counts,
        min_width,
    )
    if n_orderings is None:
        n_orderings = _ORDERINGS[spectrum]
    check_integer("n_orderings", n_orderings, 1)
    panel = as_panel(data)
    bound = shock_bound(max_factors, options.room(panel))
    orders = [*map(panel.ordering, range(n_orderings))] if shuffle else [np.arange(panel.n_series)]
    lazily = (options.path(panel, order, max(bound, DEFAULT_BOUND)) for order in orders)
    paths = until_majority(lazily, len(orders), lambda path: path.stable_count(min_width))
    choices = [path.second_interval(min_width) for path in paths]
    counts = [min(choice.n_factors, bound) for choice in choices]
    median = median_position(choices)
    unstable = mostly_unstable(choices)
    return Count(
        "hallin_liska" if spectrum == "lag_window" else "hallin_liska_periodogram",
        "q",
        counts[median],
        bound,
        unstable=unstable,
        notes=("No second stability interval was found.",) if unstable else (),
        settings=asdict(options)
        | {
            "window": options.window_for(panel.n_periods),
            "n_orderings": len(orders),
            "shuffle": shuffle,
        },
        curves=paths[median].curves(choices[median].interval) | {"orderings": counts},
    )
