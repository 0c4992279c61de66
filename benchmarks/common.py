"""What the benchmarks share: the data folder, a clock, and a map over all cores with progress."""

import os
import statistics
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import track
from threadpoolctl import threadpool_limits


def data_folder() -> Path:
    """The folder of published files, or an exit that says how to name it."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("FACTORWATCH_TEST_DATA", default))
    if not folder.is_dir():
        raise SystemExit("Set FACTORWATCH_TEST_DATA to the folder of published sample files.")
    return folder


def cpu_time(work: Callable[[], Any], repeats: int = 3) -> float:
    """The median over some runs, child processes included."""

    def once() -> float:
        before = time.process_time() + sum(os.times()[2:4])
        work()
        return time.process_time() + sum(os.times()[2:4]) - before

    return statistics.median(once() for _ in range(repeats))


def _use_one_blas_thread() -> None:
    threadpool_limits(1)


def map_on_all_cores(function: Callable[[Any], Any], items: Sequence[Any], title: str) -> list[Any]:
    """Apply a picklable function to each item, in order."""
    with ProcessPoolExecutor(initializer=_use_one_blas_thread) as pool:
        results = pool.map(function, items, chunksize=max(1, len(items) // 100))
        return list(track(results, title, total=len(items), console=Console(stderr=True)))


def markdown_table(header: Sequence[object], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
