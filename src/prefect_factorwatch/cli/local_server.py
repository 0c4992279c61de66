"""A Prefect server on 127.0.0.1 that ends when its standard input closes.

The input closes however the command that started it ends, so even SIGKILL leaves no server behind.
It is run as a module, with the port and then any options of `prefect server start`.
"""

import os
import runpy
import signal
import socket
import sys
import threading
import time

from filelock import BaseFileLock, FileLock


def answers(port: int) -> bool:
    """Whether the server is up: it listens only once its database is ready."""
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _end_with_input(port: int, starting: BaseFileLock) -> None:
    # Stopping it any earlier could leave Prefect's own database half migrated.
    while not answers(port):
        time.sleep(0.05)
    starting.release()
    while os.read(sys.stdin.fileno(), 1):
        pass
    signal.raise_signal(signal.SIGINT)


def _main(port: str, *options: str) -> None:
    from prefect.settings import get_current_settings

    home = get_current_settings().home
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Two servers that migrate one new database at the same time can break it.
    starting = FileLock(home / "factorwatch-server.lock", thread_local=False)
    starting.acquire()
    threading.Thread(target=_end_with_input, args=(int(port), starting), daemon=True).start()
    address = ["--host", "127.0.0.1", "--port", port]
    sys.argv = ["prefect", "server", "start", *address, "--analytics-off", *options]
    runpy.run_module("prefect", run_name="__main__")


if __name__ == "__main__":
    _main(*sys.argv[1:])
