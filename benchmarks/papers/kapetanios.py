"""MED beside the tables of Kapetanios (2010)."""

import numpy as np
import pandas as pd

from benchmarks.common import data_folder, map_on_all_cores, markdown_table
from prefect_factorwatch.methods.amengual_watson_med import amengual_watson_med
from prefect_factorwatch.methods.med import med
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation.kapetanios import kapetanios_panel

# (design, θ, n, T): the paper's mean count, then for each scheme the mean that a separate
# implementation of the same reconstruction gave.
CELLS = {
    ("A", 1, 50, 50): (4.44, 4.00, 4.40),
    ("A", 1, 100, 100): (4.56, 4.15, 4.46),
    ("A", 1, 200, 50): (4.66, 4.98, 4.41),
    ("A", 9, 100, 100): (4.67, 4.14, 4.62),
    ("A", 19, 50, 100): (3.38, 2.74, 3.20),
    ("A", 19, 200, 50): (5.53, 4.71, 5.09),
    ("B", 1, 100, 100): (4.74, 4.61, 4.49),
    ("B", 9, 100, 50): (4.90, 4.42, 4.81),
    ("B", 19, 50, 200): (2.62, 2.50, 2.40),
    ("C", 1, 100, 50): (6.10, 6.70, 5.23),
    ("C", 9, 50, 50): (1.76, 5.13, 3.34),
    ("C", 9, 100, 100): (6.21, 6.43, 5.94),
    ("D", 9, 200, 50): (6.78, 6.84, 6.96),
}

_FILES = ("stock-watson/prepared.csv", "fred-md/balanced.csv")
_ALL_BLOCKS = {"scheme": "block", "subsamples": 10**6}
# The method, its options, and the separate implementation's count on each file.
_REAL = {
    "`residual`, K = 8": (med, {"max_factors": 8, "subsamples": 1000}, (7, 6)),
    "`residual`, K = 12": (med, {"max_factors": 12, "subsamples": 1000}, (8, 8)),
    "`residual`, K = 15": (med, {"max_factors": 15, "subsamples": 1000}, (9, 10)),
    "`residual`, K = 20": (med, {"max_factors": 20}, (13, 11)),
    "`residual`, K = 25": (med, {"max_factors": 25, "subsamples": 1000}, (16, 14)),
    "`block`, K = 8": (med, {"max_factors": 8, **_ALL_BLOCKS}, (0, 1)),
    "`block`, K = 12": (med, {"max_factors": 12, **_ALL_BLOCKS}, (0, 11)),
    "`block`, K = 20": (med, {"max_factors": 20, **_ALL_BLOCKS}, (2, 19)),
    "`amengual_watson_med`, K = 20": (
        amengual_watson_med,
        {"max_factors": 20, "subsamples": 1000},
        (12, 10),
    ),
}


def _simulated_counts(job):
    cell, seed = job
    panel = as_panel(kapetanios_panel(*cell, seed))
    return [med(panel, scheme=scheme).n_factors for scheme in ("residual", "block")]


def simulated(replications: int | None) -> str:
    replications = replications or 200
    jobs = [(cell, seed) for cell in CELLS for seed in range(replications)]
    counts = np.reshape(map_on_all_cores(_simulated_counts, jobs, "MED"), (len(CELLS), -1, 2))
    rows = []
    for (cell, (paper, *others)), means in zip(CELLS.items(), counts.mean(axis=1), strict=True):
        cells = [f"{mean:.2f} ({other:.2f})" for mean, other in zip(means, others, strict=True)]
        rows.append([*cell[:2], f"{cell[2]} × {cell[3]}", f"{paper:.2f}", *cells])
    table = markdown_table(["design", "θ", "n × T", "paper", "`residual`", "`block`"], rows)
    return f"Mean count (a separate implementation's), {replications} replications.\n\n{table}"


def _real_count(job):
    row, file = job
    method, options, _ = _REAL[row]
    panel = as_panel(pd.read_csv(data_folder() / file, index_col=0))
    if method is amengual_watson_med:
        options = {"r": med(panel, max_factors=20).n_factors, **options}
    return method(panel, **options).n_factors


def real(_replications: int | None) -> str:
    data_folder()
    jobs = [(row, file) for row in _REAL for file in _FILES]
    counts = iter(map_on_all_cores(_real_count, jobs, "MED on real panels"))
    rows = [
        [row, *(f"{next(counts)} ({expected})" for expected in references)]
        for row, (_, _, references) in _REAL.items()
    ]
    table = markdown_table(["", "Stock–Watson", "FRED-MD"], rows)
    return f"Our count (a separate implementation's).\n\n{table}"


TABLES = {"med": simulated, "med_real": real}
