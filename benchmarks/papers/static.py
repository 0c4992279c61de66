"""The recommended r: accuracy beside each single method, agreement, and steadiness."""

import tarfile
from collections import Counter
from itertools import pairwise

import pandas as pd

from benchmarks.common import data_folder, map_on_all_cores, markdown_table
from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.recommended_r import recommended_r
from prefect_factorwatch.methods.registry import METHODS, run_method
from prefect_factorwatch.pipeline.prepare import choose, prepare, validate
from prefect_factorwatch.readers import read_bytes, to_panel
from prefect_factorwatch.simulation.r_suite import CORE_SUITE, WIDER_SUITE

_DESIGNS = CORE_SUITE | WIDER_SUITE
_NAMES = [name for name, method in METHODS.items() if method.target == "r"]
_NO_AGREEMENT = {"recommended_r": {"perturbations": 0}}
_SLOW = ("abc", "med")
_SAMPLED = 5  # What is slow runs on one replication in this many.


def _replicate(job):
    """Whether each method is right, and the agreement; NaN for what was not computed."""
    name, seed = job
    design, sampled = _DESIGNS[name], seed % _SAMPLED == 0
    panel = as_panel(design.draw(seed))
    row = {
        method: float(
            run_method(method, panel, options=_NO_AGREEMENT).n_factors == design.n_factors
        )
        for method in _NAMES
        if sampled or method not in _SLOW
    }
    if sampled or not row["recommended_r"]:
        row["agreement"] = recommended_r(panel).agreement.share
    return {"design": name, **row}


def _accuracy(suite, replications):
    jobs = [(name, seed) for name in suite for seed in range(replications)]
    results = pd.DataFrame(map_on_all_cores(_replicate, jobs, "The rule for r"))
    percent = 100 * results.groupby("design", sort=False)[_NAMES].mean()
    rows = [[name, suite[name].n_factors, *map(round, row)] for name, row in percent.iterrows()]
    rows.append(["mean", "", *(f"{mean:.1f}" for mean in percent.mean())])
    shares = results.groupby("recommended_r")["agreement"].agg(["mean", "count"])
    agreement = ", and ".join(
        f"{mean:.0%} over {count} {'right' if right else 'wrong'} answers"
        for right, mean, count in shares.itertuples()
    )
    return (
        f"Percent correct, {replications} replications (`abc` and `med`: every fifth).\n\n"
        f"{markdown_table(['design, n × T', 'r', *_NAMES], rows)}\n\n"
        f"The mean agreement of `recommended_r` is {agreement}."
    )


def _vintage_counts(job):
    raw, settings = validate(to_panel([read_bytes(*job)])), PreparationSettings()
    panel = as_panel(prepare(raw, settings, choose(raw, settings)).values)
    names = ("recommended_r", "ic2", "ed", "ghs_min")
    return {name: run_method(name, panel, options=_NO_AGREEMENT).n_factors for name in names}


def vintages(_replications: int | None) -> str:
    with tarfile.open(data_folder() / "fred-md" / "vintages-2015-2026.tar.xz") as archive:
        files = {file.name: archive.extractfile(file).read() for file in archive if file.isfile()}
    jobs = [(content, name) for name, content in sorted(files.items())]
    counts = pd.DataFrame(map_on_all_cores(_vintage_counts, jobs, "FRED-MD vintages"))
    rows = [
        [
            f"`{name}`",
            ", ".join(f"{count} in {times}" for count, times in Counter(path).most_common()),
            sum(before != after for before, after in pairwise(path)),
        ]
        for name, path in counts.items()
    ]
    table = markdown_table(["method", "count, in how many vintages", "changes"], rows)
    return f"The {len(jobs)} vintages of FRED-MD under the default preparation.\n\n{table}"


TABLES = {
    "recommended_r": lambda replications: _accuracy(CORE_SUITE, replications or 50),
    "recommended_r_wider": lambda replications: _accuracy(WIDER_SUITE, replications or 50),
    "recommended_r_vintages": vintages,
}
