"""Prefect's API: the one that the user configured, or else a local server of our own."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import httpx
from prefect.context import refresh_global_settings_context
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, get_current_settings, temporary_settings

from prefect_factorwatch.cli import password
from prefect_factorwatch.core.errors import ConfigError, FactorwatchError

_START_SECONDS = 300
_STOP_SECONDS = 20
_USUAL_PORT = 4200
_DAMAGE = re.compile("database disk image is malformed|file is not a database")


@dataclass(frozen=True)
class Server:
    ui: str
    is_ours: bool = False
    password_file: Path | None = None  # None where the user has set the password


@contextmanager
def prefect_api(*, serving: bool, port: int | None) -> Iterator[Callable[[], Server]]:
    """Yields a function that waits for the API to answer.

    A local server has a scheduler and a UI only when `serving`. If the API fails meanwhile, the
    error says so in place of whatever Prefect raised.
    """
    with _configured() if get_current_settings().api.url else _local(serving, port) as wait:
        yield wait


@contextmanager
def _configured() -> Iterator[Callable[[], Server]]:
    settings = get_current_settings()
    with ExitStack() as stack:
        if not settings.api.auth_string and password.is_served_by_us(
            settings.home, str(settings.api.url)
        ):
            stack.enter_context(_environment(PREFECT_API_AUTH_STRING=_password()[0]))
        try:
            yield _check_configured
        except FactorwatchError:
            raise
        except Exception:
            _check_configured()
            raise


def _check_configured() -> Server:
    settings = get_current_settings()
    if (error := _failure_of_api()) is None:
        return Server(_without_user(settings.ui_url or settings.api.url))
    status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else None
    api = f"the Prefect API at {_without_user(settings.api.url)}"
    if status in (401, 403):
        raise FactorwatchError(
            f"{api} refuses us (status {status}); set PREFECT_API_AUTH_STRING to its "
            "user:password, or for Prefect Cloud PREFECT_API_KEY"
        )
    cause = f"status {status}" if status else type(error).__name__
    raise FactorwatchError(
        f"{api} does not answer ({cause}); see that it runs and that PREFECT_API_URL ends in /api, "
        "or unset PREFECT_API_URL to run with no server"
    )


def _failure_of_api() -> Exception | None:
    """Prefect's health check asks for no password, so it would pass where all else fails."""
    from prefect import get_client

    try:
        # Prefect's own five retries would take a minute.
        with (
            temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 1}),
            get_client(sync_client=True) as client,
        ):
            client.read_flows(limit=1)
    except Exception as error:
        return error
    return None


def _without_user(url: str | None) -> str:
    return re.sub(r"//[^/]*@", "//", url or "")


@contextmanager
def _local(serving: bool, port: int | None) -> Iterator[Callable[[], Server]]:
    port = _free_port(port, _USUAL_PORT if serving else 0)
    address, (secret, file) = f"http://127.0.0.1:{port}", _password()
    no_proxy = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    variables = {
        "PREFECT_API_URL": f"{address}/api",
        "PREFECT_API_AUTH_STRING": secret,
        "PREFECT_SERVER_API_AUTH_STRING": secret,
        "no_proxy": ",".join(filter(None, [no_proxy, "127.0.0.1"])),
    }
    with ExitStack() as stack:
        stack.enter_context(_environment(**variables))
        log = stack.enter_context(tempfile.TemporaryFile("a+b"))
        process = _start(port, serving, log)
        stack.callback(_stop, process)

        def wait() -> Server:
            if not _comes_up(process, port):
                raise _server_error("did not start", log)
            stack.callback(_flush)
            if serving:
                stack.enter_context(password.serving_mark(get_current_settings().home, port))
            return Server(address, is_ours=True, password_file=file)

        try:
            yield wait
        except FactorwatchError:
            raise
        except Exception:
            if process.poll() is not None or _DAMAGE.search(_read(log)):
                raise _server_error("has failed", log) from None
            raise


def _password() -> tuple[str, Path | None]:
    """The user's own setting, or else the password that is kept for us, with its file."""
    settings = get_current_settings()
    if chosen := settings.server.api.auth_string or settings.api.auth_string:
        return chosen.get_secret_value(), None
    return password.stored_password(settings.home), password.password_file(settings.home)


def _free_port(wanted: int | None, usual: int) -> int:
    for port in (usual, 0) if wanted is None else (wanted,):
        try:
            with socket.create_server(("127.0.0.1", port)) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError):
            continue
    raise ConfigError(f"port {wanted} is not free; choose another with --port")


@contextmanager
def _environment(**variables: str) -> Iterator[None]:
    """Change Prefect's settings for this process, and for those that it starts."""
    before = dict(os.environ)
    os.environ.update(variables)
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


def _comes_up(process: subprocess.Popen[bytes], port: int) -> bool:
    from prefect_factorwatch.cli.local_server import answers

    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        if answers(port):
            return True
        time.sleep(0.05)
    return False


def _read(log: IO[bytes]) -> str:
    log.seek(0)
    return log.read().decode(errors="replace")


def _server_error(what: str, log: IO[bytes]) -> FactorwatchError:
    text = _read(log)
    if damage := _DAMAGE.search(text):
        return FactorwatchError(
            f"the local Prefect server {what}, because its own database is damaged ({damage[0]}). "
            f"Move prefect.db* out of {get_current_settings().home}, and a new one is made. Your "
            "results are not in it; save any blocks again"
        )
    causes = re.findall(r"^[\w.]+(?:Error|Exception): .*", text, re.MULTILINE)
    cause = causes[-1] if causes else text.strip().rpartition("\n")[2]
    return FactorwatchError(
        f"the local Prefect server {what} ({cause or 'no answer'}); see whether "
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
