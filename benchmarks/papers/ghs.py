"""The filtered criteria beside Tables 4 to 7 of Greenaway-McGrevy, Han and Sul (2012)."""

import numpy as np

from benchmarks.common import map_on_all_cores, markdown_table
from prefect_factorwatch.methods.bai_ng import criterion_values
from prefect_factorwatch.methods.ghs import filtered_criteria
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.scree import scree
from prefect_factorwatch.simulation.ghs import N_FACTORS, ghs_panel

# (case, n, T): the paper's percent correct for LEV, FD, AR1 and MIN.
CELLS = {
    (1, 50, 50): (100, 96.8, 99.7, 96.8),
    (2, 50, 50): (13.8, 99.5, 99.7, 99.9),
    (2, 100, 25): (0.0, 99.0, 97.6, 99.3),
    (3, 50, 50): (2.8, 99.0, 99.0, 99.8),
    (3, 25, 100): (4.9, 68.6, 95.2, 95.6),
    (4, 50, 100): (0.3, 63.6, 97.6, 98.5),
    (4, 100, 100): (0.0, 99.6, 100, 100),
}
_MAX_FACTORS = 5


def _counts(job):
    (case, n_series, n_periods), *seeds = job
    values = ghs_panel(case, n_series, n_periods, *seeds)
    eigenvalues = scree(values - values.mean(axis=0))
    levels = criterion_values(eigenvalues, n_series, n_periods, _MAX_FACTORS, "ic2").argmin()
    criteria = filtered_criteria(as_panel(values), _MAX_FACTORS, scaling="none")
    filtered = [criteria[name].argmin() for name in ("fd", "ar1")]
    return np.array([levels, *filtered, min(filtered)]) == N_FACTORS[case]


def table(replications: int | None) -> str:
    replications = replications or 1000
    jobs = [(cell, seed) for cell in CELLS for seed in range(replications)]
    right = np.reshape(map_on_all_cores(_counts, jobs, "GHS"), (len(CELLS), -1, 4))
    rows = []
    for ((case, n, t), paper), ours in zip(CELLS.items(), 100 * right.mean(axis=1), strict=True):
        cells = [f"{mine:.1f} ({theirs:.1f})" for mine, theirs in zip(ours, paper, strict=True)]
        rows.append([case, f"{n} × {t}", *cells])
    return (
        f"Percent correct (the paper's), {replications} replications, unscaled data, kmax 5."
        f"\n\n{markdown_table(['case', 'n × T', 'LEV', 'FD', 'AR1', 'MIN'], rows)}"
    )


def fixed_parameters(replications: int | None) -> str:
    replications, n_draws = replications or 200, 20
    jobs = [((3, 25, 100), seed, draw) for draw in range(n_draws) for seed in range(replications)]
    right = np.reshape(map_on_all_cores(_counts, jobs, "GHS, fixed"), (n_draws, -1, 4))
    ranges = np.percentile(100 * right.mean(axis=1), [0, 50, 100], axis=0).round(1)
    rows = zip(("LEV", "FD", "AR1", "MIN"), CELLS[3, 25, 100], *ranges, strict=True)
    return (
        f"Case 3 at 25 × 100, with the errors' parameters drawn once for {replications} "
        f"replications, as in the paper. Percent correct over {n_draws} such draws.\n\n"
        + markdown_table(["", "paper", "lowest", "median", "highest"], list(rows))
    )


TABLES = {"ghs": table, "ghs_fixed": fixed_parameters}
