"""How well the recommended counts hold: `python -m benchmarks.counts [PART ...]`."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.common import data_folder, map_on_all_cores, markdown_table
from benchmarks.histories import histories, planted
from benchmarks.parts import run_parts
from prefect_factorwatch.methods import recommended_q, recommended_r
from prefect_factorwatch.simulation import hard_suite, q_suite, r_suite

# The rules were developed, and are tested, on lower seeds.
FIRST_SEED = 100_000

RULES = {"r": recommended_r, "q": recommended_q}
SUITES = {
    "r": {"papers": r_suite.CORE_SUITE, "wider": r_suite.WIDER_SUITE, "hard": hard_suite.R_SUITE},
    "q": {"papers": q_suite.CORE_SUITE, "wider": q_suite.WIDER_SUITE, "hard": hard_suite.Q_SUITE},
}


def _outcome(target: str, job: tuple[tuple[str, str], int]) -> dict[str, object]:
    (suite, name), seed = job
    design = SUITES[target][suite][name]
    count = RULES[target](hard_suite.filled(design, FIRST_SEED + seed), perturbations=0)
    low, high = count.range
    return {
        "suite": suite,
        "design": name,
        "right": 100 * (count.n_factors == design.n_factors),
        "too low": 100 * (count.n_factors < design.n_factors),
        "in the range": 100 * (low <= design.n_factors <= high),
        "width": high - low,
    }


def suites(target: str, replications: int) -> None:
    designs = [(suite, name) for suite, members in SUITES[target].items() for name in members]
    jobs = list(product(designs, range(replications)))
    results = pd.DataFrame(map_on_all_cores(partial(_outcome, target), jobs, target))
    print(f"Percent of {replications} panels of each design, and the range's mean width")
    for key, rows in (("suite", results), ("design", results[results["suite"] == "hard"])):
        means = rows.groupby(key, sort=False).mean(numeric_only=True)
        rounded = means.round(1).assign(width=means["width"].round(2))
        cells = [[name, *(f"{value:g}" for value in row)] for name, row in rounded.iterrows()]
        print(f"\n{markdown_table([key, *means], cells)}")


def subsets(replications: int) -> None:
    panel = pd.read_csv(data_folder() / "fred-md" / "balanced.csv", index_col=0).iloc[-360:]
    rng, draws, rows = np.random.default_rng(FIRST_SEED), range(5 * replications), []
    for n_series in (15, 25):
        real = (panel.sample(n_series, axis="columns", random_state=rng) for _ in draws)
        noise = (rng.standard_normal((len(panel), n_series)) for _ in draws)
        counts = [
            np.array([recommended_r(each, perturbations=0).n_factors for each in panels])
            for panels in (real, noise)
        ]
        shares = [f"{np.mean(each == 0):.1%}" for each in counts]
        rows.append([n_series, f"{np.median(counts[0]):g}", *shares])
    print(f"{len(draws)} random subsets of FRED-MD, 1990 to 2019, and as many panels of noise\n")
    print(markdown_table(["series", "median r", "subsets with r = 0", "noise with r = 0"], rows))


PARTS = {
    "r": partial(suites, "r"),
    "q": partial(suites, "q"),
    "subsets": subsets,
    "histories": histories,
    "planted": planted,
}

if __name__ == "__main__":
    run_parts(PARTS, __doc__, replications=100)
