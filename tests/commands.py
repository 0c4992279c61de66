"""Running the command in a process of its own, and waiting for what such processes do."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil

COMMAND = [sys.executable, "-m", "prefect_factorwatch"]
PATIENCE_SECONDS = 300


def environment(**variables):
    return os.environ | {name: str(value) for name, value in variables.items()}


def factorwatch(*arguments, folder, **variables):
    """Run a command that must succeed, and return what it printed."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=folder,
        env=environment(**variables),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done


@contextmanager
def running(command, folder, log, **variables):
    """A process that writes to the file `log`. It and its children end with the block."""
    with log.open("w") as output:
        process = psutil.Popen(
            list(map(str, command)),
            cwd=folder,
            env=environment(**variables),
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            # A shell's background jobs ignore Ctrl-C, and their children would inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            for each in [*process.children(recursive=True), process]:
                each.kill()
        process.communicate()


def wait_for(condition, log=None):
    """The first true value of `condition`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(log.read_text()[-3000:] if log else "the condition never held")
        time.sleep(0.1)
    return value


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
