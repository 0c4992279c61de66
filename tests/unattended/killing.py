"""The work of each command without Prefect around it, in a process that can kill itself."""

import itertools
import json
import multiprocessing
import os
import signal
import threading
from datetime import timedelta

import sqlalchemy as sa

from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.decisions import decide
from prefect_factorwatch.pipeline.delivery import deliver
from prefect_factorwatch.store import outbox
from prefect_factorwatch.store.database import open_database
from prefect_factorwatch.store.upkeep import copy_database
from tests.support import gaining_a_factor, make_job, update

# The last one confirms a change of r, so that running it or withdrawing it is news.
VINTAGES = gaining_a_factor(5)

_forking = multiprocessing.get_context("forkserver")
_forking.set_forkserver_preload(["tests.unattended.warming"])


def backfill(url, folder, vintages=VINTAGES):
    job = _job(url)
    for raw in vintages:
        admit(job, raw, archived=True)
    update(job, backfilled=True)
    _deliver(job, folder)


def run(url, folder):
    job = _job(url)
    update(job, vintage=admit(job, VINTAGES[-1]).label)
    _deliver(job, folder)


def withdraw(url, folder):
    job = _job(url)
    decide(job, VINTAGES[-1].vintage, "withdrawn")
    update(job, checked=False)
    _deliver(job, folder)


def copy(url, folder):
    """A second copy is refused, so a kill after the commit leaves nothing to do."""
    if open_database(url).stored_format() is None:
        copy_database(open_database(folder / "source.db"), open_database(url))


def migrate(url, _folder):
    open_database(url).upgrade()


def _job(url):
    return make_job(url, config={"notify": [{"webhook_env": "NEVER_READ"}]})


def _deliver(job, folder):
    def send(channel, message):
        with (folder / "sent").open("a") as file:
            print(json.dumps([channel, message.event, message.payload, message.id]), file=file)

    deliver(job, send)


def in_a_process(work, url, folder, kill_at=None):
    """Returns the number of its statements and commits, or None if it was killed.

    `kill_at` is the number of one of those, and the seconds after its start.
    """
    n_steps = _forking.Value("i", lock=False)
    process = _forking.Process(target=_work, args=(work, url, folder, kill_at, n_steps))
    process.start()
    process.join()
    assert process.exitcode == (-signal.SIGKILL if kill_at else 0)
    return None if kill_at else n_steps.value


def _work(work, url, folder, kill_at, n_steps):
    def step(*_):
        n_steps.value = next(numbers)
        if kill_at and n_steps.value == kill_at[0]:
            timer.start()

    numbers = itertools.count(1)
    timer = threading.Timer(kill_at and kill_at[1], os.kill, (os.getpid(), signal.SIGKILL))
    for name in ("before_cursor_execute", "commit"):
        sa.event.listen(sa.Engine, name, step)
    outbox._CLAIM = timedelta(0)  # as if the next run came minutes after the kill
    work(url, folder)
    if kill_at:
        timer.join()
