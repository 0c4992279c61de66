"""CPU time with one BLAS thread, in seconds and as ratios within one run."""

import argparse
import contextlib
import io
import multiprocessing
import os
import resource
import statistics
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.api import DynamicFactorMQ
from threadpoolctl import threadpool_limits

import prefect_factorwatch as fw
from benchmarks.common import cpu_time, data_folder, markdown_table
from benchmarks.speed_of_histories import Rows, backfill, commands, replay, store
from prefect_factorwatch import cli
from prefect_factorwatch.methods import METHODS
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.registry import run_method
from prefect_factorwatch.simulation import factor_panel

FRED_MD_LENGTH = 780


def unit() -> float:
    """One plain Hallin–Liška pass on FRED-MD: 21 spectral matrices at each of 10 sizes."""
    parts = np.random.default_rng(0).standard_normal((2, 21, 121, 121))
    roots = parts[0] + 1j * parts[1]
    spectra = roots @ roots.conj().transpose(0, 2, 1)
    sizes = np.linspace(91, 121, 10).round().astype(int)
    return cpu_time(lambda: [np.linalg.eigvalsh(spectra[:, :n, :n]) for n in sizes])


def _in_units(work: Callable[[], Any], less: Callable[[], Any] = lambda: None) -> str:
    """The median time of `work`, less another's. The unit is timed in turns, as speed drifts."""
    pairs = [(cpu_time(work, 1) - cpu_time(less, 1), unit()) for _ in range(5)]
    units = statistics.median(seconds / one for seconds, one in pairs)
    return f"{statistics.median(seconds for seconds, _ in pairs):.3g} s, {units:.2f} units"


def _balanced_fred_md() -> pd.DataFrame:
    return pd.read_csv(data_folder() / "fred-md/balanced.csv", index_col=0, parse_dates=True)


def estimate() -> Rows:
    frame = _balanced_fred_md()

    def timed(methods: list[str] | None) -> str:
        return _in_units(lambda: fw.estimate(frame, methods=methods))

    yield "the unit", f"{unit():.3f} s"
    yield "`estimate` on FRED-MD, every default method", timed(None)
    yield "the two recommended counts alone", timed(["recommended_r", "recommended_q"])
    yield "the recommended r alone", timed(["recommended_r"])


def yardsticks() -> Rows:
    frame = _balanced_fred_md().to_period("M")
    model = DynamicFactorMQ(frame, factors=1, factor_multiplicities=6, idiosyncratic_ar1=False)
    start = model.start_params

    components = _in_units(lambda: np.linalg.svd(frame, full_matrices=False))
    smoothing = _in_units(lambda: model.smooth(start, cov_type="none"))
    yield "principal components of FRED-MD, by NumPy's SVD", components
    yield "one pass of statsmodels' Kalman smoother over FRED-MD, with 6 factors", smoothing


def target() -> Rows:
    monthly = pd.read_csv(data_folder() / "fred-md/2024-08.csv", index_col=0)
    quarterly = pd.read_csv(data_folder() / "fred-qd/through-2025q2.csv", index_col=0)
    monthly.join(quarterly["GDPC1"].rename({"transform": "Transform:"})).to_csv("with-gdp.csv")

    def run(*flags: str) -> None:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            cli.main(["estimate", "with-gdp.csv", "--json", *flags])
        if flags and '"standard_error"' not in output.getvalue():
            raise SystemExit("GDP was not nowcast, so there is nothing to time.")

    added = _in_units(lambda: run("--targets", "GDPC1"), less=run)
    yield "what GDP as target adds to `factorwatch estimate` on FRED-MD", added


def _cost(n_series: int, repeats: int) -> tuple[float, float]:
    """The seconds of a default estimate, and the most memory that this process has held, in GB."""
    frame = factor_panel(n_series, FRED_MD_LENGTH)
    fw.estimate(factor_panel())  # Loads the modules.
    seconds = cpu_time(lambda: fw.estimate(frame), repeats)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def _widening(n_series: int, repeats: int) -> Rows:
    # A fresh process has no peak of memory from an earlier case.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        narrow, least = process.submit(_cost, 130, 5).result()
        seconds, peak = process.submit(_cost, n_series, repeats).result()
    yield f"130 series, {FRED_MD_LENGTH} periods", f"{narrow:.1f} s, {least:.2f} GB"
    yield (
        f"{n_series:,} series",
        f"{seconds:.1f} s, {seconds / narrow:.1f} times as long, {peak:.2f} GB",
    )


def wide() -> Rows:
    return _widening(1_300, repeats=3)


def very_wide() -> Rows:
    return _widening(10_000, repeats=1)


def long() -> Rows:
    def alone(name: str, frame: pd.DataFrame) -> float:
        return cpu_time(lambda: run_method(name, as_panel(frame)))

    frames = factor_panel(120, 360), factor_panel(120, 3600)
    timings = {f"`{name}`": [alone(name, frame) for frame in frames] for name in METHODS}
    timings["everything"] = [cpu_time(lambda frame=frame: fw.estimate(frame)) for frame in frames]
    for name, (before, after) in timings.items():
        growth = f"{after / before:.1f} times ({before * 1e3:.0f} ms to {after * 1e3:.0f} ms)"
        yield f"n = 120, from T = 360 to 3,600: {name}", growth


CASES = {
    case.__name__: case
    for case in (
        estimate,
        yardsticks,
        target,
        wide,
        very_wide,
        long,
        replay,
        store,
        commands,
        backfill,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument(
        "cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}; all by default"
    )
    names = parser.parse_args().cases or list(CASES)
    if unknown := [name for name in names if name not in CASES]:
        parser.error(f"there is no case {unknown[0]!r}; choose from {', '.join(CASES)}")
    os.environ["FACTORWATCH_TEST_DATA"] = str(data_folder().resolve())
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), threadpool_limits(1):
        os.environ.pop("PREFECT_API_URL", None)
        os.environ.update(
            OPENBLAS_NUM_THREADS="1",
            PREFECT_HOME=str(Path(folder, "prefect")),
            PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS="120",
            PREFECT_SERVER_ANALYTICS_ENABLED="false",
            DO_NOT_TRACK="1",
        )
        for name in names:
            table = markdown_table(["work", "measured"], list(CASES[name]()))
            print(f"## {name}\n\n{table}\n", flush=True)


if __name__ == "__main__":
    main()
