"""The break tests in the form in which they are stored and shown."""

import math

import numpy as np

from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.breaks.panel_wide import TITLES, PanelTest, panel_break
from prefect_factorwatch.methods.breaks.per_series import series_breaks
from prefect_factorwatch.methods.evidence import Diagnostic
from prefect_factorwatch.methods.panel import StandardPanel

_MAX_POINTS = 200  # Enough for a plot, and little to store with every vintage.


def break_diagnostics(panel: StandardPanel) -> list[Diagnostic]:
    """Run the three break tests at their defaults. One that cannot run says why.

    Returns
    -------
    list of Diagnostic
        ``break_cdg`` and ``break_han_inoue`` have the curves ``periods`` and ``lm``, thinned to
        at most 200 points that include the peak, and ``date``, a list of one. ``break_series``
        has a statistic and a p-value for each series, and the curves ``series`` and ``dates``
        for the 200 strongest rejections.
    """
    return [*(_panel_wide(panel, test) for test in TITLES), _per_series(panel)]


def _panel_wide(panel: StandardPanel, test: PanelTest) -> Diagnostic:
    try:
        result = panel_break(panel, test=test)
    except MethodError as reason:
        return Diagnostic(f"break_{test}", f"The {TITLES[test]} test did not run. It {reason}.")
    step = math.ceil(len(result.path) / _MAX_POINTS)
    through_peak = slice(int(np.argmax(result.path)) % step, None, step)
    return Diagnostic(
        f"break_{test}",
        result.summary(),
        values={
            "statistic": result.statistic,
            "p_value": result.p_value,
            "critical_value": result.critical_value,
            "n_factors": result.n_factors,
            "degrees_of_freedom": result.degrees_of_freedom,
            "bandwidth": result.bandwidth,
        },
        curves={
            "date": [result.date],
            "periods": list(result.periods[through_peak]),
            "lm": [round(value, 2) for value in result.path[through_peak]],
        },
    )


def _per_series(panel: StandardPanel) -> Diagnostic:
    try:
        result = series_breaks(panel)
    except MethodError as reason:
        return Diagnostic("break_series", f"The Breitung–Eickmeier test did not run. It {reason}.")
    rejected = result.rejected
    dates = dict(zip(result.series, result.dates, strict=True))
    return Diagnostic(
        "break_series",
        result.summary(),
        values={
            "n_factors": result.n_factors,
            "n_tested": len(result.series),
            "n_rejected": len(rejected),
            "share_rejected": len(rejected) / len(result.series),
        },
        by_series={
            "statistic": dict(zip(result.series, result.statistics, strict=True)),
            "p_value": dict(zip(result.series, result.p_values, strict=True)),
        },
        curves={
            "series": list(rejected[:_MAX_POINTS]),
            "dates": [dates[name] for name in rejected[:_MAX_POINTS]],
        },
    )
