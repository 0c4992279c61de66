"""Printing: results on standard output, progress and errors on standard error.

Users' text stays text: it is never read as markup, and cannot steer the terminal.
"""

import json
import logging
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from prefect_factorwatch.core import progress
from prefect_factorwatch.core.printable import printable

_WIDTH_IN_FILES = 120
_SECONDS_BETWEEN_LINES = 10  # of progress on one activity, in a log


def _console(*, stderr: bool = False) -> Console:
    on_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, highlight=False, width=None if on_terminal else _WIDTH_IN_FILES)


def text(content: object, style: str = "") -> Text:
    return Text("–" if content is None else printable(str(content)), style=style)


def say(content: object = "", style: str = "") -> None:
    console = _console()
    console.print(text(content, style), soft_wrap=not console.is_terminal)


def warn(message: str) -> None:
    _console(stderr=True).print(text("Warning: ", "yellow") + text(message), soft_wrap=True)


def complain(message: str) -> None:
    _console(stderr=True).print(text("Error: ", "bold red") + text(message), soft_wrap=True)


def heading(title: str) -> None:
    say()
    say(title, "bold")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """The last column wraps, and the others stay whole where there is room."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in header:
        table.add_column(title, overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else text(cell) for cell in row))
    _console().print(table)


def print_items(items: Iterable[str], style: str = "") -> None:
    console = _console()
    for item in items:
        if console.is_terminal:
            grid = Table.grid(padding=(0, 1))
            grid.add_row("-", text(item, style))
            console.print(grid)
        else:
            say(f"- {item}")


def print_json(content: object) -> None:
    print(json.dumps(content, indent=2, default=_json_value))


def _json_value(value: date) -> str:
    return f"{value:%Y-%m-%dT%H:%M:%SZ}" if isinstance(value, datetime) else value.isoformat()


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show what the library tells of its progress: a bar on a terminal, a few lines in a log."""
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = _console(stderr=True)
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn()
    bar = Progress(
        *columns,
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("Starting", total=None)
    next_lines: dict[str, float] = {}

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            done, total = vars(record)["done"], vars(record)["total"]
            line = text(f"{record.msg} {done + 1}/{total}" if total else record.msg)
            bar.tasks[task].total = total
            bar.update(task, description=line.plain, completed=done)
            if bar.disable and time.monotonic() >= next_lines.get(record.msg, 0):
                next_lines[record.msg] = time.monotonic() + _SECONDS_BETWEEN_LINES
                console.print(line, soft_wrap=True)

    handler = Handler()
    progress.logger.setLevel(logging.DEBUG)
    progress.logger.propagate = False
    progress.logger.addHandler(handler)
    try:
        with bar:
            yield
    finally:
        progress.logger.removeHandler(handler)
