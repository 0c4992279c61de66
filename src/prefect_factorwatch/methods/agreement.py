"""How a count fares when its thresholds move (the range) or the panel does (the agreement)."""

from collections.abc import Iterable, Iterator

import numpy as np

from prefect_factorwatch.methods.evidence import Agreement
from prefect_factorwatch.methods.panel import StandardPanel

STRICT, LENIENT = 1.1, 0.9
"""The multiples of a rule's thresholds that give the ends of its range."""

_SERIES_LEFT_OUT = 0.1
_PERIODS_LEFT_OUT = 0.1
_FIRST_SEED = 100  # Clear of the orderings that the methods themselves use.


def perturbed_panels(panel: StandardPanel, how_many: int) -> Iterator[StandardPanel]:
    """Panels that each lack a tenth of the series and a tenth of the periods.

    The series are drawn by `StandardPanel.ordering`, so their order, units and signs do not
    matter. The periods are cut from the two ends, in shares that run from all at the end to all
    at the start. The panels are made one at a time, since each is nearly as large as the whole.
    """
    n_series = panel.n_series - int(_SERIES_LEFT_OUT * panel.n_series)
    n_cut = int(_PERIODS_LEFT_OUT * panel.n_periods)
    for draw, start in enumerate(np.linspace(0, n_cut, how_many).round().astype(int)):
        periods = slice(start, panel.n_periods - n_cut + start)
        series = panel.ordering(_FIRST_SEED + draw)[:n_series]
        varies = (panel.values[periods] != panel.values[start]).any(axis=0)
        if varies[series].sum() >= min(3, n_series):
            yield panel.select(series[varies[series]], periods)
        else:
            yield panel.select(series)


def agreement(count: int, counts: Iterable[int | None]) -> Agreement:
    """The share of `counts` that equal `count`, and their range. None counts as disagreeing."""
    counts = list(counts)
    found = [other for other in counts if other is not None] or [count]
    return Agreement(counts.count(count) / max(1, len(counts)), min(found), max(found))
