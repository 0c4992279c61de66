"""Prefect's API: the one that the user configured, or else a local server of our own."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

import httpx
from prefect.context import refresh_global_settings_context
from prefect.settings import get_current_settings

from prefect_factorwatch.core.errors import ConfigError, FactorwatchError

_START_SECONDS = 300
_STOP_SECONDS = 20
_USUAL_PORT = 4200


@contextmanager
def prefect_api(*, serving: bool, port: int | None) -> Iterator[Callable[[], str]]:
    """Yields a function that waits for the API to answer, and returns the address of its UI.

    A local server has a scheduler and a UI only when `serving`.
    """
    if get_current_settings().api.url:
        yield _check_configured
        return
    port = _free_port(port, _USUAL_PORT if serving else 0)
    address = f"http://127.0.0.1:{port}"
    with ExitStack() as stack:
        stack.enter_context(_api_at(f"{address}/api"))
        log = stack.enter_context(tempfile.TemporaryFile())
        process = _start(port, serving, log)
        stack.callback(_stop, process)

        def wait() -> str:
            _wait_until_up(process, address, log)
            stack.callback(_flush)
            return address

        yield wait


def _check_configured() -> str:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        error = client.api_healthcheck()
        address = client.api_url.copy_with(userinfo=b"")
    if error is not None:
        raise FactorwatchError(
            f"the Prefect API at {address} does not answer ({type(error).__name__}); start it, or "
            "unset PREFECT_API_URL to run with no server"
        )
    return str(httpx.URL(get_current_settings().ui_url or address).copy_with(userinfo=b""))


def _free_port(wanted: int | None, usual: int) -> int:
    for port in (usual, 0) if wanted is None else (wanted,):
        try:
            with socket.create_server(("127.0.0.1", port)) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError):
            continue
    raise ConfigError(f"port {wanted} is not free; choose another with --port")


@contextmanager
def _api_at(url: str) -> Iterator[None]:
    """Point this process, and those that it starts, at a local API, past any proxy."""
    no_proxy = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    before = dict(os.environ)
    os.environ.update(PREFECT_API_URL=url, no_proxy=",".join(filter(None, [no_proxy, "127.0.0.1"])))
    try:
        # Unlike temporary settings, this also reaches the threads that Prefect starts itself.
        refresh_global_settings_context()
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)
        refresh_global_settings_context()


def _start(port: int, serving: bool, log: IO[bytes]) -> subprocess.Popen[bytes]:
    unattended = [] if serving else ["--no-ui", "--no-scheduler", "--no-late-runs"]
    return subprocess.Popen(
        [sys.executable, "-m", "prefect_factorwatch.cli.local_server", str(port), *unattended],
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=log,
        env=os.environ | {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "ERROR"},
        # Ctrl-C must reach us first, so that the run's last state is still recorded.
        start_new_session=True,
    )


def _wait_until_up(process: subprocess.Popen[bytes], address: str, log: IO[bytes]) -> None:
    from prefect_factorwatch.cli.local_server import answers

    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        if answers(httpx.URL(address).port or 0):
            return
        time.sleep(0.05)
    log.seek(0)
    last_line = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    raise FactorwatchError(
        f"the local Prefect server did not start ({last_line or 'no answer'}); see whether "
        "`prefect server start` works, or set PREFECT_API_URL to a running server"
    )


def _flush() -> None:
    """Prefect sends logs and events in the background, and they need the server to be there."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=_STOP_SECONDS)


def _stop(process: subprocess.Popen[bytes]) -> None:
    try:
        process.communicate(timeout=_STOP_SECONDS)  # closes its input, which tells it to end
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
