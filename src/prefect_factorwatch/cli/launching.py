"""Starting Prefect for a command: its log, its server and its task runner."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

from prefect_factorwatch.cli.options import Place, Workers
from prefect_factorwatch.cli.output import say, showing_progress
from prefect_factorwatch.config import Config, PanelConfig, database_url
from prefect_factorwatch.config.cron import times_after
from prefect_factorwatch.core import progress
from prefect_factorwatch.core.errors import ConfigError, DeliveryError, RunFailedError
from prefect_factorwatch.core.outcome import Outcome

if TYPE_CHECKING:
    from prefect_factorwatch.pipeline.job import Job


@contextmanager
def _prefect(verbose: bool, *, serving: bool = False, port: int | None = None) -> Iterator[Any]:
    """Have Prefect's API at hand: the configured one, or a local server for as long as this lasts.

    Yields a function that waits until it answers, so that the caller can do its imports meanwhile.
    """
    if not verbose:
        # Prefect reads these as it is imported, here and in every worker that we start.
        for handler in ("CONSOLE", "DEBUG"):
            os.environ[f"PREFECT_LOGGING_HANDLERS_{handler}_LEVEL"] = "CRITICAL"
    from prefect_factorwatch.cli.prefect_api import prefect_api

    # Ending as Ctrl-C does lets every `finally` run.
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    try:
        with prefect_api(serving=serving, port=port) as wait:
            yield wait
    finally:
        signal.signal(signal.SIGTERM, previous)


def run_flow(
    flow_name: Literal["monitor", "backfill"],
    panels: str | list[str],
    place: Place,
    workers: Workers,
    shared: Mapping[str, Any],
    own: Mapping[str, Any],
) -> Sequence[Outcome]:
    """Run a flow. `shared` holds the parameters that both flows take, and `own` the rest."""
    from prefect_factorwatch.pipeline.job import plan_jobs

    # Wrong settings are refused at once, before Prefect has taken its time to start.
    named = [panels] if isinstance(panels, str) else panels
    job, *_ = plan_jobs(named, place.config, place.database, **shared)
    return start_flow(flow_name, job, panels, place, workers, {**shared, **own})


def start_flow(
    flow_name: str,
    job: "Job",
    panels: str | list[str],
    place: Place,
    workers: Workers,
    parameters: Mapping[str, Any],
) -> Sequence[Outcome]:
    """Run a flow whose settings have been checked, as `job` shows."""
    _check_workers(workers)
    job.database.upgrade()
    with showing_progress(), _prefect(workers.verbose) as wait:
        progress.tell("Starting Prefect")
        from prefect_factorwatch import flows
        from prefect_factorwatch.flows.scheduling import clear_old_runs

        flow = getattr(flows, flow_name)
        if runner := _task_runner(workers):
            flow = flow.with_options(task_runner=runner)
        if wait().is_ours:
            clear_old_runs()
        try:
            result = flow(panels, config=job.config.path, database=place.database, **parameters)
        except RunFailedError as error:
            return error.outcomes
    return result if isinstance(result, list) else [result]


def _check_workers(workers: Workers) -> None:
    if workers.workers < 1:
        raise ConfigError("--workers must be at least 1")
    if workers.dask and workers.workers > 1:
        raise ConfigError("give --workers or --dask, not both; a cluster has its own workers")


def _task_runner(workers: Workers) -> Any:
    from prefect.task_runners import ProcessPoolTaskRunner

    if workers.dask is None:
        pool: Any = ProcessPoolTaskRunner(workers.workers, initializer=_follow_parent)
        return pool if workers.workers > 1 else None
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise ConfigError(
            "--dask needs prefect-factorwatch installed with the `dask` extra"
        ) from None
    try:
        Client(workers.dask, timeout=10, set_as_default=False).close()  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise ConfigError(
            f"no Dask scheduler answers at {workers.dask}; start one with `dask scheduler`"
        ) from None
    return DaskTaskRunner(address=workers.dask)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to the command, and ends when the command is killed."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def serve(
    panels: list[str], place: Place, schedule: str | None, port: int | None, verbose: bool
) -> None:
    """Deploy the `monitor` flow for each panel, run each once, and keep to their schedules."""
    from prefect_factorwatch.pipeline.job import plan_jobs

    # The runs get it too, and store it for `check`.
    settings = {"schedule": schedule} if schedule else {}
    jobs = plan_jobs(panels, place.config, place.database, settings=settings)
    for job in jobs:
        _check_schedule(job.panel)
    config, database = jobs[0].config, jobs[0].database
    database.upgrade()
    # The runs inherit it, which keeps a password out of the deployments.
    os.environ["FACTORWATCH_DATABASE"] = database_url(config, place.database).get_secret_value()
    named = dict(zip(dict.fromkeys(panels) or config.panels, jobs, strict=True))
    with ExitStack() as stack:
        with showing_progress():
            progress.tell("Starting Prefect")
            wait = stack.enter_context(_prefect(verbose, serving=True, port=port))
            from prefect_factorwatch.cli.serving import Watch
            from prefect_factorwatch.flows.scheduling import Timetable, deployment_of

            server = wait()
            watch = Watch(named, clears_runs=server.is_ours)
            timetable = Timetable(
                [deployment_of(job, panel, settings) for panel, job in named.items()]
            )
        for job in jobs:
            say(f"{job.panel.name}: now, then at {job.panel.schedule!r} ({job.panel.timezone}).")
        say(f"Prefect's UI is at {server.ui}. Results go to {database}. Ctrl-C stops.")
        if server.is_ours:
            kept = (
                f"the line in {server.password_file}"
                if server.password_file
                else "your own auth string"
            )
            say(
                f"Sign in with {kept}. Other programs need it as PREFECT_API_AUTH_STRING, and "
                f"PREFECT_API_URL={server.ui}/api."
            )
        with watch.following(timetable):
            timetable.keep()


def _check_schedule(panel: PanelConfig) -> None:
    if not any(times_after(panel.schedule, panel.timezone, datetime.now())):
        raise ConfigError(
            f"panel {panel.name}: the schedule {panel.schedule!r} never comes; its fields are the "
            "minute, the hour, the day of the month, the month and the weekday"
        )


def try_channels(config: Config) -> dict[str, str | None]:
    """Send a test message to each channel. Returns the cause of each failure, or None."""
    from prefect_factorwatch.pipeline.messages import channels, trial_message

    failures: dict[str, str | None] = dict.fromkeys(channels(config))
    with ExitStack() as stack:
        if any(channel.block for channel in config.notify):
            stack.enter_context(_prefect(verbose=False))()
        from prefect_factorwatch.tasks.delivery import send

        for channel in failures:
            try:
                send(config, channel, trial_message())
            except DeliveryError as error:
                failures[channel] = str(error)
    return failures
