"""The methods of q and the generalized dynamic factor model, beside their papers' tables."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import product

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from benchmarks.common import map_on_all_cores, markdown_table
from prefect_factorwatch.methods import onatski_2009_table
from prefect_factorwatch.methods.common_component import common_component
from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.methods.hallin_liska import hallin_liska
from prefect_factorwatch.methods.one_sided import one_sided
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.registry import run_method
from prefect_factorwatch.simulation.dynamic import forni_panel, hallin_liska_panel
from prefect_factorwatch.simulation.q_suite import CORE_SUITE, WIDER_SUITE
from prefect_factorwatch.simulation.r_suite import Design

REPLICATIONS = 100

# Percent correct in Hallin and Liška (2007), Tables 1 and 2, with M = ⌊0.7√T⌋.
CRITERIA = [(criterion, f"p{number}") for number in (1, 2, 3) for criterion in ("plain", "log")]
HALLIN_LISKA = {
    ("AR", 1, 90, 90): (99, 100, 98, 100, 99, 100),
    ("AR", 2, 70, 60): (100, 99, 83, 100, 99, 99),
    ("AR", 3, 70, 60): (90, 14, 71, 37, 96, 13),
    ("AR", 3, 90, 90): (99, 97, 98, 99, 99, 98),
    ("AR", 3, 150, 120): (100, 100, 97, 100, 100, 100),
    ("MA", 1, 90, 90): (99, 100, 63, 100, 99, 100),
    ("MA", 2, 70, 60): (100, 95, 85, 100, 100, 97),
    ("MA", 3, 70, 60): (77, 1, 78, 11, 91, 1),
    ("MA", 3, 90, 90): (99, 88, 99, 98, 99, 89),
    ("MA", 3, 150, 120): (100, 100, 96, 100, 98, 100),
}

# Forni, Hallin, Lippi and Reichlin (2000), Table 1, for M1 to M4. Three of its cells for M2 are
# below the error of a regression on the true shocks, so a separate simulation stands in for them.
FORNI = {
    (20, 50): (0.244, 0.295, 0.289, 0.278),
    (50, 100): (0.109, 0.133, 0.128, 0.131),
    (100, 100): (0.084, 0.104, 0.103, 0.108),
    (100, 200): (0.059, 0.068, 0.067, 0.073),
}

# The critical values of Onatski (2009) for K − k = 1 to 8.
ONATSKI = {
    0.1: (3.33, 4.31, 4.91, 5.40, 5.77, 6.13, 6.42, 6.66),
    0.05: (4.52, 5.73, 6.46, 7.01, 7.50, 7.95, 8.29, 8.59),
    0.01: (8.74, 10.52, 11.67, 12.56, 13.42, 14.26, 14.88, 15.25),
}

SINGLE_METHODS = {
    "HL": "hallin_liska",
    "HL per.": "hallin_liska_periodogram",
    "share": "variance_share",
    "BN": "bai_ng_2007",
    "AW": "amengual_watson",
    "Onatski": "onatski_2009",
    "DER": "der",
    "DGR": "dgr",
    "DDR": "ddr",
}


def _replicate(function: Callable, cells: list, replications: int, title: str) -> list[list]:
    """For each cell, `function((cell, seed))` over the seeds."""
    results = map_on_all_cores(function, list(product(cells, range(replications))), title)
    return [results[start : start + replications] for start in range(0, len(results), replications)]


def _as_in_the_paper(taper: str, window_scale: float, job: tuple) -> list[bool]:
    (loadings, q, n_series, n_periods), seed = job
    panel = as_panel(hallin_liska_panel(loadings, q, n_series, n_periods, seed).values)
    count = partial(
        hallin_liska,
        panel,
        window_scale=window_scale,
        taper=taper,
        series_counts=range(n_series - 30, n_series, 10),
        period_counts=range(n_periods - 30, n_periods, 10),
        min_width=1,
        n_orderings=1,
        max_factors=19,
    )
    return [count(criterion=name, penalty=penalty).n_factors == q for name, penalty in CRITERIA]


def hallin_liska_table(taper: str, replications: int | None) -> str:
    replications = replications or REPLICATIONS
    title = "Hallin and Liška"
    long_window, short_window = (partial(_as_in_the_paper, taper, scale) for scale in (0.7, 0.5))
    results = _replicate(long_window, list(HALLIN_LISKA), replications, title)
    rows = []
    for ((loadings, q, n, t), paper), hits in zip(HALLIN_LISKA.items(), results, strict=True):
        pairs = list(zip(100 * np.mean(hits, axis=0), paper, strict=True))
        cells = [f"{ours:.0f} ({theirs})" for ours, theirs in pairs]
        rows.append([f"{loadings}, q = {q}, {n} × {t}", *cells])
    [short] = _replicate(short_window, [("MA", 1, 150, 120)], replications, title)
    header = ["design", *(f"{name}, {penalty}" for name, penalty in CRITERIA)]
    return (
        f"{markdown_table(header, rows)}\n\n"
        f"Percent correct in {replications} replications, and the paper's in brackets. "
        "With M = ⌊0.5√T⌋ on MA, "
        f"q = 1, 150 × 120, log and p1 give {100 * np.mean(short, axis=0)[1]:.0f} (17)."
    )


def _relative_error(estimate: np.ndarray, truth: np.ndarray) -> float:
    return float(((estimate - truth) ** 2).sum() / (truth**2).sum())


def _two_sided_errors(job: tuple) -> list[float]:
    ((n_series, n_periods), model), seed = job
    values, truth = forni_panel(model, n_series, n_periods, seed)
    fits = (common_component(values, q=2, standardise=option) for option in (False, True))
    return [_relative_error(fit.common.to_numpy(), truth) for fit in fits]


def common_component_table(replications: int | None) -> str:
    replications = replications or REPLICATIONS
    cells = list(product(FORNI, ("M1", "M2", "M3", "M4")))
    means = np.mean(_replicate(_two_sided_errors, cells, replications, "Forni"), axis=1)
    published = [value for row in FORNI.values() for value in row]
    rows = [
        [
            f"{model}, {n} × {t}",
            *(f"{error:.3f}" for error in (paper, centred, standardised)),
        ]
        for ((n, t), model), paper, (centred, standardised) in zip(
            cells, published, means, strict=True
        )
    ]
    header = ["design", "paper", "`standardise=False`", "default"]
    return (
        f"{markdown_table(header, rows)}\n\n"
        f"The mean of Σ(χ̂ − χ)²/Σχ² in {replications} replications."
    )


def _one_sided_errors(job: tuple) -> list[float]:
    projection, seed = job
    values, truth = forni_panel("M3", 100, 201, seed)
    fit = one_sided(values[:-1], q=2, r=4, projection=projection)
    misses = fit.forecast.to_numpy()[0] - truth[-1]
    return [_relative_error(fit.common.to_numpy(), truth[:-1]), misses.var(), truth[-1].var()]


def one_sided_table(replications: int | None) -> str:
    replications = replications or REPLICATIONS
    projections = ["common", "total"]
    means = np.mean(_replicate(_one_sided_errors, projections, replications, "One-sided"), axis=1)
    rows = [
        [name, f"{error:.3f}", f"{missed / variance:.2f}"]
        for name, (error, missed, variance) in zip(projections, means, strict=True)
    ]
    return (
        f"{markdown_table(['projection', 'in sample', 'one step ahead'], rows)}\n\n"
        f"Relative squared error of the common component on M3, 100 × 200, in {replications} "
        "replications. The best possible forecast has 0.5."
    )


def onatski_table(_: int | None) -> str:
    rows = [
        [
            f"{level:.0%}",
            *(
                f"{100 * onatski_2009_table.p_value(value, n_ratios):.1f} ({value:.2f})"
                for n_ratios, value in enumerate(values, start=1)
            ),
        ]
        for level, values in ONATSKI.items()
    ]
    return (
        f"{markdown_table(['level', *range(1, 9)], rows)}\n\n"
        "Our p-value, in percent, at the paper's critical value in brackets, for K − k = 1 to 8."
    )


def onatski_quantiles(replications: int | None) -> str:
    """Simulate the stored table from the tridiagonal form of a 1000 × 1000 unitary ensemble."""
    rng = np.random.default_rng(2009)
    # The first 20 eigenvalues live in the leading 300 rows; 160 rows would hold only about ten.
    block, n_ratios = 300, len(onatski_2009_table.QUANTILES)
    draws = []
    for _ in range(replications or 50_000):
        diagonal = rng.standard_normal(block)
        beside = np.sqrt(rng.chisquare(2 * (1000 - np.arange(1, block))) / 2)
        eigenvalues = eigvalsh_tridiagonal(diagonal, beside, lapack_driver="sterf")
        gaps = np.diff(eigenvalues)[::-1][: n_ratios + 1]
        draws.append(np.maximum.accumulate(gaps[:-1] / gaps[1:]))
    tails = onatski_2009_table.TAIL_PROBABILITIES
    quantiles = np.quantile(draws, 1 - tails, axis=0).T
    rows = [[k, *(f"{value:.3f}" for value in row)] for k, row in enumerate(quantiles, start=1)]
    return markdown_table(["K − k", *tails], rows)


def _all_methods(perturbations: int, job: tuple[Design, int]) -> list[Count]:
    design, seed = job
    panel = as_panel(design.draw(seed))
    options = {"recommended_q": {"perturbations": perturbations}}
    names = ("recommended_q", *SINGLE_METHODS.values())
    return [run_method(name, panel, options=options) for name in names]


def _suite_table(suite: Mapping[str, Design], results: list[list[list[Count]]]) -> str:
    rates, rows = [], []
    for (name, design), runs in zip(suite.items(), results, strict=True):
        hits = [[count.n_factors == design.n_factors for count in run] for run in runs]
        rates.append(100 * np.mean(hits, axis=0))
        rows.append([name, design.n_factors, *(f"{rate:.0f}" for rate in rates[-1])])
    rows.append(["mean", "", *(f"{rate:.1f}" for rate in np.mean(rates, axis=0))])
    header = ["design", "q", "recommended", *SINGLE_METHODS]
    return markdown_table(header, rows)


def core_suite_table(replications: int | None) -> str:
    replications = replications or 20
    results = _replicate(partial(_all_methods, 0), list(CORE_SUITE.values()), replications, "q")
    return f"{_suite_table(CORE_SUITE, results)}\n\nPercent correct in {replications} replications."


def wider_suite_table(replications: int | None) -> str:
    replications = replications or 20
    designs = list(WIDER_SUITE.values())
    results = _replicate(partial(_all_methods, 10), designs, replications, "q, wider")
    shares: dict[bool, list[float]] = {True: [], False: []}
    for design, runs in zip(designs, results, strict=True):
        for count, *_ in runs:
            shares[count.n_factors == design.n_factors].append(count.agreement.share)
    rows = [
        [answer, len(found), f"{np.mean(found):.0%}", f"{np.mean(np.less(found, 0.9)):.0%}"]
        for answer, found in (("right", shares[True]), ("wrong", shares[False]))
        if found
    ]
    header = ["recommended q", "panels", "mean agreement", "with agreement below 90%"]
    return (
        f"{_suite_table(WIDER_SUITE, results)}\n\n"
        f"Percent correct in {replications} replications.\n\n{markdown_table(header, rows)}"
    )


TABLES: dict[str, Callable[[int | None], str]] = {
    "hallin_liska": partial(hallin_liska_table, "bartlett"),
    "hallin_liska_triangular": partial(hallin_liska_table, "triangular"),
    "common_component": common_component_table,
    "one_sided": one_sided_table,
    "onatski_2009": onatski_table,
    "onatski_2009_quantiles": onatski_quantiles,
    "recommended_q": core_suite_table,
    "recommended_q_wider": wider_suite_table,
}
