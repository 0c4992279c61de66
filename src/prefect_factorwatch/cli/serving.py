"""How `serve` tells of each run that has ended, and speaks for those that could not.

A run is a process of its own. One that finds its configuration broken knows no channel, and one
that is killed says nothing at all.
"""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from typing import Any

from prefect_factorwatch.cli import display
from prefect_factorwatch.cli.output import say
from prefect_factorwatch.core.errors import FactorwatchError
from prefect_factorwatch.flows.scheduling import Timetable, clear_old_runs
from prefect_factorwatch.pipeline import delivery, incidents
from prefect_factorwatch.pipeline.job import Job, plan_jobs
from prefect_factorwatch.store import overview, tables
from prefect_factorwatch.tasks.delivery import send

_POLL_SECONDS = 3
# Stopping `serve` crashes its runs too, which is no news. By this time it is known whether it did.
_STOPPING_SECONDS = 15


class Watch:
    """Follows the runs of the jobs, which are given by the names or paths that they came from."""

    def __init__(self, jobs: Mapping[str, Job], *, clears_runs: bool) -> None:
        self._given = {job.panel.name: panel for panel, job in jobs.items()}
        # The last good configuration holds secrets, so it is kept here and stored nowhere.
        self._last_good = {job.panel.name: job for job in jobs.values()}
        self._clears_runs = clears_runs
        self._stopped = threading.Event()
        with next(iter(jobs.values())).database.snapshot() as connection:
            self._known_alerts = {row["id"] for row in overview.alert_rows(connection)}

    @contextmanager
    def following(self, timetable: Timetable) -> Iterator[None]:
        arguments = self._follow, timetable
        threading.Thread(target=copy_context().run, args=arguments, daemon=True).start()
        try:
            yield
        finally:
            self._stopped.set()

    def _follow(self, timetable: Timetable) -> None:
        while not self._stopped.wait(_POLL_SECONDS):
            with _surviving("Prefect"):
                for panel, run in (ended := timetable.newly_ended()):
                    with _surviving(panel):
                        self.tell(panel, run)
                if ended and self._clears_runs:
                    clear_old_runs()

    def tell(self, panel: str, run: Any) -> None:
        """Print how a flow run ended, and the alerts and refused messages that came of it."""
        state = run.state
        cause = (state.message or state.name).rpartition("RunFailedError: ")[2].rstrip(".")
        if state.is_cancelled():
            _line(panel, f"the run was {'cancelled' if run.start_time else 'skipped'}: {cause}.")
            return
        if state.is_crashed() and self._stopped.wait(_STOPPING_SECONDS):
            return
        broken = self._plan_again(panel)
        job = self._last_good[panel]
        if state.is_completed():
            _line(panel, _result(job, str(run.id)))
        else:
            _line(panel, f"the run failed: {broken or cause.removeprefix(f'{panel}: ')}")
            if broken:
                _raise_failure(job, "configuration", broken)
            elif state.is_crashed():
                _raise_failure(
                    job, "current", FactorwatchError(f"its process ended early ({cause})")
                )
        self._tell_news(job)

    def _plan_again(self, panel: str) -> FactorwatchError | None:
        """Take the configuration as it is now, or return what is wrong with it for this panel."""
        faults: dict[str, FactorwatchError] = {}
        for name, job in self._last_good.items():
            try:
                (self._last_good[name],) = plan_jobs([self._given[name]], job.config.path)
            except FactorwatchError as error:
                faults[name] = error
        return faults.get(panel)

    def _tell_news(self, job: Job) -> None:
        panel = job.panel.name
        with job.database.snapshot() as connection:
            alerts = overview.alert_rows(connection, panel)
            waiting = delivery.waiting_messages(connection, job.config, panel)
        for alert in alerts:
            if alert["id"] not in self._known_alerts:
                self._known_alerts.add(alert["id"])
                _line(panel, f"alert {alert['id']} ({alert['kind']}): {alert['message']}")
        refused = {each.channel: each.row.last_error for each in waiting if each.row.last_error}
        for channel, cause in refused.items():
            _line(panel, delivery.refusal(job.config, channel, cause))


def _result(job: Job, flow_run_id: str) -> str:
    with job.database.snapshot() as connection:
        rows = overview.status_rows(connection, job.panel.name)
    if not rows:
        return "the run completed, and there is no estimate yet."
    (status,) = rows
    news = "estimated" if status["flow_run_id"] == flow_run_id else "still serving"
    return (
        f"the run completed; {news} vintage {status['vintage']}: {display.served_counts(status)}."
    )


def _raise_failure(job: Job, step: str, error: FactorwatchError) -> None:
    incidents.record_failure(job, step, error, None)
    delivery.deliver(job, partial(send, job.config))


@contextmanager
def _surviving(subject: str) -> Iterator[None]:
    """The database or the API may be back by the next look."""
    try:
        yield
    except FactorwatchError as error:
        _line(subject, str(error))
    except Exception as error:  # its text may hold a secret
        _line(subject, f"could not follow the runs ({type(error).__name__}).")


def _line(subject: str, text: str) -> None:
    say(f"{tables.now():%Y-%m-%d %H:%M:%S} UTC  {subject}: {' '.join(text.split())}")
