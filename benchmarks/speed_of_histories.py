"""The cases of `benchmarks.speed` that store, replay or run commands. Each yields table rows."""

import contextlib
import io
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks.common import cpu_time, data_folder
from prefect_factorwatch import cli
from prefect_factorwatch.config import Config, resolve_panel
from prefect_factorwatch.pipeline.analysis import Analysis
from prefect_factorwatch.sources import published_vintages
from prefect_factorwatch.store import arrivals, panels, vintages
from prefect_factorwatch.store.database import open_database

Rows = Iterator[tuple[str, str]]

COMMAND = [sys.executable, "-m", "prefect_factorwatch"]
ARCHIVE = "fred-md/vintages-2015-2026.tar.xz"
EMPTY_FLOW = "from prefect import flow\nflow(lambda: None, name='empty')()"


def store() -> Rows:
    config, storing, reading = Config(), [], []
    panel = resolve_panel(config, str(data_folder() / ARCHIVE))
    database = open_database("vintages.db", config)
    for published in published_vintages(panel, config.services) or ():
        raw = published.load()
        with database.writing() as connection:
            panel_id, before = panels.add_panel(connection, "fred-md"), time.process_time()
            vintage, _ = arrivals.store_vintage(connection, panel_id, raw, date.today())
        storing.append(time.process_time() - before)
        vintages.recent.clear()  # so that the reads here go to the database
        with database.snapshot() as connection:
            reading.append(cpu_time(lambda v=vintage, c=connection: vintages.read_vintage(c, v)))
    for work, (first, *_, last) in (("storing", storing), ("reading", reading)):
        ratio = f"{last / first:.2f} times ({first * 1e3:.0f} ms to {last * 1e3:.0f} ms)"
        yield f"{work} the last of 133 vintages, against the first", ratio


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
        )

    def against_empty_flow(case: str) -> tuple[str, str]:
        # In turns, since a machine's speed drifts over a minute.
        empty = [sys.executable, "-c", EMPTY_FLOW]
        ratios = [
            cpu_time(lambda: _run(*run), 1) / cpu_time(lambda: _run(*empty), 1) for _ in range(7)
        ]
        ratio = f"{statistics.median(ratios):.2f} times ({min(ratios):.2f} to {max(ratios):.2f})"
        return f"`run` on unchanged data, against an empty flow, {case}", ratio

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
        def call(*given: Any, **named: Any) -> Any:
            before = time.thread_time()
            try:
                return method(*given, **named)
            finally:
                numerical.append(time.thread_time() - before)

        return call

    watched = {name: timed(getattr(Analysis, name)) for name in ("prepare", "compute")}
    with mock.patch.multiple(Analysis, **watched), contextlib.redirect_stdout(io.StringIO()):
        total = cpu_time(lambda: cli.main([*arguments, "one.db"]), repeats=1)
    one = time.perf_counter() - started
    outside = f"{1 - sum(numerical) / total:.0%} of {total:.0f} s"
    yield "backfill of 133 vintages: time outside preparing and estimating", outside
    yield "the database after it", f"{Path('one.db').stat().st_size / 1e6:.0f} MB"
    _run(*COMMAND, *arguments, "two.db", "--workers", 2)
    two = time.perf_counter() - started - one
    speed_up = f"{one / two:.2f} times as fast ({one:.0f} s to {two:.0f} s)"
    yield "two workers against one, by the clock", speed_up


def replay() -> Rows:
    _run(sys.executable, "-c", EMPTY_FLOW)
    folder = data_folder() / "nowcast"
    command = [*COMMAND, "backfill", folder / "us-weekly.csv.gz"]
    command += [
        "--spec",
        folder / "us-weekly-spec.xlsx",
        "--methods",
        "recommended_r,recommended_q",
    ]
    without = cpu_time(lambda: _run(*command, "--database", "counts.db"), 1)
    with_gdp = cpu_time(lambda: _run(*command, "--database", "gdp.db", "--targets", "GDPC1"), 1)
    yield "replay of the weekly US vintages, the two recommended counts", f"{without:.0f} s"
    yield "the same with GDP as target", f"{with_gdp:.0f} s, {with_gdp / without:.2f} times as long"
