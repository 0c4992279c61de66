"""Size and power of the tests for a break in the loadings.

The designs are not the papers' own. Each expected rate comes from a separate simulation of the same
design with 300 replications, and agrees within three standard errors of the difference.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.common import map_on_all_cores, markdown_table
from prefect_factorwatch.methods.breaks import panel_break, series_breaks
from prefect_factorwatch.methods.panel import StandardPanel, as_panel
from prefect_factorwatch.simulation.breaks import loading_break_panel

REPLICATIONS = 300
LENGTHS = (200, 400)

_B = {"factor_ar": 0.7, "error_ar": 0.5}
DESIGNS = {
    "A": {},
    "B": _B,
    "C": _B | {"uneven_errors": True},
    "D": _B | {"factor_ar": 0.9},
    "A, s = 0.5": {"break_size": 0.5},
    "A, s = 1": {"break_size": 1.0},
    "B, s = 0.5": _B | {"break_size": 0.5},
    "B, s = 1": _B | {"break_size": 1.0},
    "B, s = 1 in a tenth": _B | {"break_size": 1.0, "share_breaking": 0.1},
    "B, factors halve": _B | {"late_factor_scale": 0.5},
}

# For a design and a number of factors (None for IC2's): the percent expected at each length.
Cells = dict[tuple[str, int | None], dict[str, tuple[int, int]]]
SIZE: Cells = {
    ("A", 3): {"CDG": (4, 5), "HI": (4, 4), "last ten series": (4, 5)},
    ("B", 3): {"CDG": (3, 5), "HI": (1, 4), "last ten series": (4, 5)},
    ("C", 3): {"CDG": (4, 6), "HI": (0, 3), "last ten series": (4, 5)},
    ("D", 3): {"CDG": (1, 1), "HI": (0, 0), "last ten series": (4, 4)},
}
POWER: Cells = {
    ("A, s = 0.5", None): {"CDG": (8, 13), "HI": (23, 53)},
    ("A, s = 1", None): {"CDG": (93, 99), "HI": (99, 100), "CDG date within 0.05 T": (87, 99)},
    ("B, s = 0.5", None): {"CDG": (4, 10), "HI": (3, 10)},
    ("B, s = 1", None): {"CDG": (28, 99), "HI": (1, 8), "CDG date within 0.05 T": (63, 95)},
    ("A, s = 1", 3): {"CDG": (16, 26)},
    ("B, s = 1 in a tenth", 3): {"first ten series": (75, 91), "last ten series": (4, 5)},
    ("B, factors halve", 3): {"CDG": (5, 10), "HI": (27, 97), "last ten series": (6, 7)},
}


def _outcome(panel: StandardPanel, n_factors: int | None, measure: str) -> float:
    if measure.endswith("series"):
        p_values = np.array(series_breaks(panel, n_factors=n_factors).p_values)
        return np.mean((p_values[:10] if measure.startswith("first") else p_values[-10:]) <= 0.05)
    result = panel_break(panel, test="han_inoue" if measure == "HI" else "cdg", n_factors=n_factors)
    if "date" in measure:
        return abs(int(result.date) + 1 - panel.n_periods // 2) <= 0.05 * panel.n_periods
    return result.p_value <= 0.05


def _replicate(design: str, n_factors: int | None, measures: list[str], seed: int) -> np.ndarray:
    panels = [loading_break_panel(n_periods=n, **DESIGNS[design], seed=seed) for n in LENGTHS]
    outcomes = [
        [_outcome(panel, n_factors, measure) for measure in measures]
        for panel in map(as_panel, panels)
    ]
    return np.array(outcomes, dtype=float).T


def _agrees(percent: float, expected: int, replications: int) -> bool:
    pooled = (percent * replications + expected * REPLICATIONS) / (replications + REPLICATIONS)
    error = np.sqrt(pooled * (100 - pooled) * (1 / replications + 1 / REPLICATIONS))
    return abs(percent - expected) <= 3 * error + 0.5  # The expected rates are rounded.


def _table(cells: Cells, replications: int | None = None) -> str:
    seeds = range(replications or REPLICATIONS)
    rows = []
    for (design, n_factors), measures in cells.items():
        replicate = partial(_replicate, design, n_factors, list(measures))
        percents = 100 * np.mean(map_on_all_cores(replicate, seeds, design), axis=0)
        for (measure, expected), ours in zip(measures.items(), percents, strict=True):
            met = [_agrees(*pair, len(seeds)) for pair in zip(ours, expected, strict=True)]
            rows.append(
                [
                    design,
                    n_factors or "IC2",
                    measure,
                    " / ".join(f"{percent:.1f}" for percent in ours),
                    " / ".join(map(str, expected)),
                    " / ".join("yes" if good else "**no**" for good in met),
                ]
            )
    return markdown_table(["design", "r", "measure", "ours, %", "expected, %", "agrees"], rows)


TABLES: dict[str, Callable[[int | None], str]] = {
    "break_size": partial(_table, SIZE),
    "break_power": partial(_table, POWER),
}
