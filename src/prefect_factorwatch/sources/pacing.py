"""One rate limit for all of a user's threads and processes on a machine."""

import getpass
import os
import re
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

_LOCK = threading.Lock()
_OPEN_TO_OTHERS = 0o077
# Far longer than a turn. A process that was suspended in its turn must not stop the others.
_LONGEST_WAIT_SECONDS = 60


def wait_turn(service: str, interval: float) -> None:
    """Return `interval` seconds after the call before, whoever made it."""
    with _LOCK:
        try:
            _wait_with_other_processes(service, interval)
        except (OSError, KeyError):
            time.sleep(interval)


def _wait_with_other_processes(service: str, interval: float) -> None:
    folder = Path(tempfile.gettempdir(), f"factorwatch-pacing-{getpass.getuser()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # A folder that another user made could hold links to our own files.
    if folder.lstat().st_mode & _OPEN_TO_OTHERS and os.name == "posix":
        raise PermissionError(folder)
    last_turn = folder / re.sub(r"\W", "-", service)
    with FileLock(last_turn.with_suffix(".lock"), timeout=_LONGEST_WAIT_SECONDS):
        with suppress(FileNotFoundError, ValueError):
            since = time.time() - float(last_turn.read_text())
            time.sleep(min(interval, max(0, interval - since)))
        last_turn.write_text(repr(time.time()))
