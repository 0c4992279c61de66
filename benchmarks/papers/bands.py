"""Size and power of the band-wise tests, beside Dickhaus and Sirotko-Sibirskaya (2019).

The accepted ranges come from separate simulations of the same designs, and assume 300
replications.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.stats import chi2

from benchmarks.common import map_on_all_cores, markdown_table
from prefect_factorwatch.methods.band_dfm import band_lr, band_tests
from prefect_factorwatch.simulation.bands import small_block

REPLICATIONS = 300

_PAPER_DESIGN = {"group_sizes": (3, 2), "n_periods": 1000, "random_loadings": True}
DESIGNS = {
    "U": {"group_sizes": (6,)},
    "U2": {"group_sizes": (4, 4)},
    "U, volatility halves": {"group_sizes": (6,), "early_volatility": 2.0},
    "U, own AR 0.2": {"group_sizes": (6,), "own_ar": 0.2},
    "U, factor AR 0.3": {"group_sizes": (6,), "factor_ar": 0.3},
    "M1": _PAPER_DESIGN,
    "M2": _PAPER_DESIGN | {"own_ar": 0.5},
    "M3": _PAPER_DESIGN | {"factor_ar": 0.5},
}
SETUPS = {
    "default": {},
    "no rescaling": {"rescale": False},
    "Wald": {"form": "wald"},
    "bootstrap": {"form": "bootstrap"},
    "paper's": {"form": "wald", "bands": "whittle", "n_bands": 2, "rescale": False},
}

# Design, setup, measure, accepted range.
COUNT_CELLS = [
    ("U", "default", "true model rejected", (0.01, 0.09)),
    ("U", "default", "the same without Bartlett's weights", (0.08, 0.22)),
    ("U2", "default", "count right", (0.88, 1)),
    ("U, volatility halves", "default", "true model rejected", (0, 0.08)),
    ("U, volatility halves", "no rescaling", "true model rejected", (0.85, 1)),
]
# Design, setup, accepted ranges for the own and for the common parts.
TEST_CELLS = [
    ("U", "default", (0, 0.08), (0, 0.08)),
    ("U, volatility halves", "default", (0, 0.08), (0, 0.08)),
    ("U, own AR 0.2", "default", (0.77, 0.89), (0, 0.08)),
    ("U, factor AR 0.3", "default", (0, 0.08), (0.80, 0.92)),
    ("U", "Wald", (0.04, 0.16), (0.04, 0.16)),
    ("U", "bootstrap", (0.04, 0.16), (0.04, 0.16)),
    ("M1", "default", (0, 0.05), (0, 0.05)),
    ("M2", "default", (0.13, 0.27), (0, 0.11)),
    ("M3", "default", (0, 0.08), (0.31, 0.47)),
    ("M1", "paper's", (0.01, 0.11), (0, 0.07)),
    ("M2", "paper's", (0.49, 0.63), (0, 0.07)),
    ("M3", "paper's", (0.056, 0.196), (0.27, 0.41)),
]
# The paper's Tables 1 to 3, for the own and for the common parts.
PUBLISHED = {"M1": (0.127, 0.074), "M2": (0.63, 0.129), "M3": (0.156, 0.42)}


def _judged(rate: float, accepted: tuple[float, float]) -> list[str]:
    low, high = accepted
    return [f"{rate:.3f}", f"{low:g} to {high:g}", "yes" if low <= rate <= high else "**no**"]


def _count_outcome(design: str, setup: str, measure: str, seed: int) -> bool:
    n_factors = len(DESIGNS[design]["group_sizes"])
    block = small_block(**DESIGNS[design], seed=seed)
    if measure == "count right":
        return band_lr(block, **SETUPS[setup]).n_factors == n_factors
    count = band_lr(block, max_factors=n_factors, **SETUPS[setup])
    if measure == "true model rejected":
        return count.n_factors is None
    widths = np.diff(count.curves["band_edges"]) * len(block)
    weights = widths - (block.shape[1] + 1) / 3 - 2 * n_factors / 3
    unweighted = (widths / weights) @ count.curves["band_statistic"]
    return chi2.sf(unweighted, count.values["degrees_of_freedom"]) <= 0.05


def _shares_rejected(design: str, setup: str, seed: int) -> list[float]:
    block = small_block(**DESIGNS[design], seed=seed)
    result = band_tests(block, n_factors=len(DESIGNS[design]["group_sizes"]), **SETUPS[setup])
    return [len(test.rejected) / len(test.series) for test in (result.own, result.common)]


def count_table(replications: int | None = None) -> str:
    seeds = range(replications or REPLICATIONS)
    rows = []
    for *cell, accepted in COUNT_CELLS:
        outcomes = map_on_all_cores(partial(_count_outcome, *cell), seeds, ", ".join(cell))
        rows.append([*cell, *_judged(np.mean(outcomes), accepted)])
    return markdown_table(["design", "setup", "measure", "ours", "accepted", "agrees"], rows)


def multiple_tests_table(replications: int | None = None) -> str:
    seeds = range(replications or REPLICATIONS)
    rows = []
    for design, setup, *accepted in TEST_CELLS:
        replicate = partial(_shares_rejected, design, setup)
        shares = np.array(map_on_all_cores(replicate, seeds, f"{design}, {setup}"))
        for column, (part, coefficient) in enumerate([("own", "own_ar"), ("common", "factor_ar")]):
            if coefficient in DESIGNS[design]:
                measure, rate = "power", shares[:, column].mean()
            else:
                measure, rate = "error", (shares[:, column] > 0).mean()
            paper = PUBLISHED[design][column] if design in PUBLISHED else ""
            rows.append([design, setup, part, measure, paper, *_judged(rate, accepted[column])])
    header = ["design", "setup", "part", "measure", "paper", "ours", "accepted", "agrees"]
    return markdown_table(header, rows)


TABLES: dict[str, Callable[[int | None], str]] = {
    "band_count": count_table,
    "band_tests": multiple_tests_table,
}
