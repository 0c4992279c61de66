"""How a count fares when its thresholds move (the range) or the panel does (the agreement)."""

from collections.abc import Iterable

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
    matter. The periods are cut from the two ends, in shares that vary from draw to draw.
    """
    n_series = panel.n_series - int(_SERIES_LEFT_OUT * panel.n_series)
    n_cut = int(_PERIODS_LEFT_OUT * panel.n_periods)
    start = round(n_cut * (draw * _GOLDEN_RATIO % 1))
    periods = slice(start, panel.n_periods - n_cut + start)
    series = panel.ordering(_FIRST_SEED + draw)[:n_series]
    varies = (panel.values[periods] != panel.values[start]).any(axis=0)
    if varies[series].sum() >= min(3, n_series):
        return panel.select(series[varies[series]], periods)
    return panel.select(series)


def agreement(count: int, counts: Iterable[int | None]) -> Agreement:
    """The share of `counts` that equal `count`, and their range. None counts as disagreeing."""
    counts = list(counts)
    found = [other for other in counts if other is not None] or [count]
    return Agreement(counts.count(count) / max(1, len(counts)), min(found), max(found))
