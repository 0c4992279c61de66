"""One rate limit for all of a user's threads and processes on a machine."""

import getpass
import sqlite3
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

_LOCK = threading.Lock()


def wait_turn(service: str, interval: float) -> None:
    """Return `interval` seconds after the call before, whoever made it."""
    with _LOCK:
        try:
            _wait_with_other_processes(service, interval)
        except (sqlite3.Error, OSError, KeyError):
            time.sleep(interval)


def _wait_with_other_processes(service: str, interval: float) -> None:
    # SQLite is a file lock that works on every system, and that a killed process gives up.
    path = Path(tempfile.gettempdir(), f"factorwatch-pacing-{getpass.getuser()}.db")
    with closing(sqlite3.connect(path, timeout=60)) as connection, connection:
        connection.execute("PRAGMA synchronous = OFF")
        connection.execute("BEGIN IMMEDIATE")
        connection.execute("CREATE TABLE IF NOT EXISTS turns (service TEXT PRIMARY KEY, at REAL)")
        last = connection.execute("SELECT at FROM turns WHERE service = ?", [service]).fetchone()
        if last:
            time.sleep(min(interval, max(0, last[0] + interval - time.time())))
        connection.execute("REPLACE INTO turns VALUES (?, ?)", [service, time.time()])
