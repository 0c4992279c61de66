"""CPU time with one BLAS thread, as ratios within one run.

Usage: python -m benchmarks.speed [estimate] [wide] [long] [store] [commands] [backfill]
"""

import contextlib
import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import prefect_factorwatch as fw
from benchmarks.common import data_folder, markdown_table
from prefect_factorwatch import cli
from prefect_factorwatch.config import Config, resolve_panel
from prefect_factorwatch.methods import METHODS
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.registry import run_method
from prefect_factorwatch.pipeline.analysis import Analysis
from prefect_factorwatch.simulation import factor_panel
from prefect_factorwatch.sources import published_vintages
from prefect_factorwatch.store import panels, vintages
from prefect_factorwatch.store.database import open_database

Rows = Iterator[tuple[str, str, str]]

COMMAND = [sys.executable, "-m", "prefect_factorwatch"]
ARCHIVE = "fred-md/vintages-2015-2026.tar.xz"
EMPTY_FLOW = "from prefect import flow\nflow(lambda: None, name='empty')()"


def cpu_time(work: Callable[[], Any], repeats: int = 3) -> float:
    """The median over some runs, child processes included."""

    def once() -> float:
        before = time.process_time() + sum(os.times()[2:4])
        work()
        return time.process_time() + sum(os.times()[2:4]) - before

    return statistics.median(once() for _ in range(repeats))


def unit() -> float:
    """One plain Hallin–Liška pass on FRED-MD: 21 spectral matrices at each of 10 sizes."""
    parts = np.random.default_rng(0).standard_normal((2, 21, 121, 121))
    roots = parts[0] + 1j * parts[1]
    spectra = roots @ roots.conj().transpose(0, 2, 1)
    sizes = np.linspace(91, 121, 10).round().astype(int)
    return cpu_time(lambda: [np.linalg.eigvalsh(spectra[:, :n, :n]) for n in sizes], repeats=7)


def estimate() -> Rows:
    frame = pd.read_csv(data_folder() / "fred-md/balanced.csv", index_col=0, parse_dates=True)
    seconds = unit()
    yield "the unit", f"{seconds:.3f} s", ""
    everything = cpu_time(lambda: fw.estimate(frame), 5)
    yield "`estimate`, every default method", f"{everything / seconds:.1f} units", "30; aim 10"
    alone = cpu_time(lambda: fw.estimate(frame, methods=["recommended_r"]), 5)
    yield "`estimate`, the recommended r alone", f"{alone / seconds:.2f} units", "2"


def wide() -> Rows:
    narrow, broad = factor_panel(200, 360), factor_panel(2000, 360)
    before, after = cpu_time(lambda: fw.estimate(narrow)), cpu_time(lambda: fw.estimate(broad))
    growth = f"{after / before:.1f} times ({before:.1f} s to {after:.1f} s)"
    yield "T = 360, from n = 200 to 2,000", growth, "12 times"
    tracemalloc.start()
    fw.estimate(broad)
    yield (
        "memory allocated at n = 2,000",
        f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB",
        "2 GB",
    )
    tracemalloc.stop()


def long() -> Rows:
    def alone(name: str, frame: pd.DataFrame) -> float:
        return cpu_time(lambda: run_method(name, as_panel(frame)))

    frames = factor_panel(120, 360), factor_panel(120, 3600)
    timings = {f"`{name}`": [alone(name, frame) for frame in frames] for name in METHODS}
    timings["everything"] = [cpu_time(lambda frame=frame: fw.estimate(frame)) for frame in frames]
    for name, (before, after) in timings.items():
        growth = f"{after / before:.1f} times ({before * 1e3:.0f} ms to {after * 1e3:.0f} ms)"
        yield f"n = 120, from T = 360 to 3,600: {name}", growth, ""


def store() -> Rows:
    config, storing, reading = Config(), [], []
    panel = resolve_panel(config, str(data_folder() / ARCHIVE))
    database = open_database("vintages.db", config)
    for published in published_vintages(panel, config.services) or ():
        raw = published.load()
        with database.writing() as connection:
            panel_id, before = panels.add_panel(connection, "fred-md"), time.process_time()
            vintage, _ = vintages.store_vintage(connection, panel_id, raw, date.today())
        storing.append(time.process_time() - before)
        vintages.just_stored.clear()  # so that the reads here go to the database
        with database.snapshot() as connection:
            reading.append(cpu_time(lambda v=vintage, c=connection: vintages.read_vintage(c, v)))
    for work, (first, *_, last) in (("storing", storing), ("reading", reading)):
        ratio = f"{last / first:.2f} times ({first * 1e3:.0f} ms to {last * 1e3:.0f} ms)"
        yield f"{work} the last of 133 vintages, against the first", ratio, "2 times"


def _run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def commands() -> Rows:
    from prefect_factorwatch.cli.prefect_api import prefect_api  # reads the settings of `main`

    run = [*COMMAND, "run", data_folder() / "fred-md/2024-08.csv"]
    _run(*run)
    imports = cpu_time(lambda: _run(sys.executable, "-c", "import pandas, sqlalchemy"), 7)
    for name in ("--help", "status"):
        ratio = cpu_time(lambda name=name: _run(*COMMAND, name), 7) / imports
        yield (
            f"`{name}`, against importing pandas and SQLAlchemy",
            f"{ratio:.2f} times",
            "1.5 times",
        )

    def against_empty_flow(case: str) -> tuple[str, str, str]:
        # In turns, since a machine's speed drifts over a minute.
        empty = [sys.executable, "-c", EMPTY_FLOW]
        ratios = [
            cpu_time(lambda: _run(*run), 1) / cpu_time(lambda: _run(*empty), 1) for _ in range(7)
        ]
        ratio = f"{statistics.median(ratios):.2f} times ({min(ratios):.2f} to {max(ratios):.2f})"
        return f"`run` on unchanged data, against an empty flow, {case}", ratio, "1.3 times"

    yield against_empty_flow("each starting a server")
    with prefect_api(serving=False, port=None) as wait:
        wait()
        yield against_empty_flow("with a running server")


def backfill() -> Rows:
    # Prefect's own database is made once for each user, so that is no part of a backfill.
    _run(sys.executable, "-c", EMPTY_FLOW)
    arguments = ["backfill", str(data_folder() / ARCHIVE), "--database"]
    numerical, started = [], time.perf_counter()

    def timed(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*given: Any) -> Any:
            before = time.thread_time()
            try:
                return method(*given)
            finally:
                numerical.append(time.thread_time() - before)

        return call

    watched = {name: timed(getattr(Analysis, name)) for name in ("prepare", "estimate")}
    with mock.patch.multiple(Analysis, **watched), contextlib.redirect_stdout(io.StringIO()):
        total = cpu_time(lambda: cli.main([*arguments, "one.db"]), repeats=1)
    one = time.perf_counter() - started
    outside = f"{1 - sum(numerical) / total:.0%} of {total:.0f} s"
    yield "backfill of 133 vintages: time outside preparing and estimating", outside, "20%"
    yield "the database after it", f"{Path('one.db').stat().st_size / 1e6:.0f} MB", "100 MB"
    _run(*COMMAND, *arguments, "two.db", "--workers", 2)
    two = time.perf_counter() - started - one
    speed_up = f"{one / two:.2f} times as fast ({one:.0f} s to {two:.0f} s)"
    yield "two workers against one, by the clock", speed_up, "at least 1.6"


PARTS = {part.__name__: part for part in (estimate, wide, long, store, commands, backfill)}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        raise SystemExit(f"No part {', '.join(unknown)}; choose among {', '.join(PARTS)}.")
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
        rows = [row for name in names or PARTS for row in PARTS[name]()]
    print(markdown_table(["work", "measured", "target (at most)"], rows))


if __name__ == "__main__":
    main(sys.argv[1:])
