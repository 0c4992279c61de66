"""How a count fares when its thresholds move (the range) or the panel does (the agreement)."""

from collections.abc import Iterable

import numpy as np

from prefect_factorwatch.methods.evidence import Agreement
from prefect_factorwatch.methods.panel import StandardPanel

STRICT, LENIENT = 1.1, 0.9
"""The multiples of a rule's thresholds that give the ends of its range."""

_SERIES_LEFT_OUT = 0.1
_PERIODS_LEFT_OUT = 0.1
_FIRST_SEED = 100  # Clear of the orderings that the methods themselves use.
_GOLDEN_RATIO = 0.618034  # Its multiples spread evenly between 0 and 1, however many are taken.


def perturbed_panel(panel: StandardPanel, draw: int) -> StandardPanel:
    """One of a sequence of panels that each lack a tenth of the series and of the periods.

    The series are drawn by `StandardPanel.ordering`, so their names, order, units and signs do not
    matter. The periods left out are one stretch, whose place goes round the sample from draw to
    draw. Cutting the ends alone would count against a factor that has only just appeared.
    """
    n_series = panel.n_series - int(_SERIES_LEFT_OUT * panel.n_series)
    series = panel.ordering(_FIRST_SEED + draw)[:n_series]
    first = round(panel.n_periods * (draw * _GOLDEN_RATIO % 1))
    since_first = (np.arange(panel.n_periods) - first) % panel.n_periods
    kept = since_first >= int(_PERIODS_LEFT_OUT * panel.n_periods)
    values = panel.values[np.ix_(kept, series)]
    varies = (values != values[0]).any(axis=0)
    if varies.sum() < min(3, n_series):
        return panel.select(series)
    labels = [panel.labels[position] for position in series[varies]]
    return StandardPanel(values[:, varies], labels, panel.periods[kept])


def agreement(count: int, counts: Iterable[int | None]) -> Agreement:
    """The share of `counts` that equal `count`, and their range. None counts as disagreeing."""
    counts = list(counts)
    found = [other for other in counts if other is not None] or [count]
    return Agreement(counts.count(count) / max(1, len(counts)), min(found), max(found))
