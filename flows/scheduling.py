"""The deployments that `serve` keeps, and the runs that Prefect holds of our flows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

import prefect
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy, FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.flows.backfilling import backfill
from prefect_factorwatch.flows.deciding import decide
from prefect_factorwatch.flows.monitoring import monitor
from prefect_factorwatch.pipeline.job import Job

# Long enough to look into a failure after a holiday. The results are in our own database.
KEEP_RUNS = timedelta(days=30)
# Each run adds one, so a backlog shrinks quickly and no run waits long for it.
_CLEARED_AT_ONCE = 20


def deployment_of(job: Job, panel: str, settings: Mapping[str, str]) -> RunnerDeployment:
    """Each run plans the job anew, from this name or path and these overriding settings."""
    config = job.config.path
    try:
        schedule = Cron(job.panel.schedule, timezone=job.panel.timezone)
    except ValueError:
        raise ConfigError(
            f"panel {job.panel.name}: Prefect cannot read the schedule {job.panel.schedule!r}; "
            'write it like "0 7 * * *"'
        ) from None
    deployment = monitor.to_deployment(
        name=job.panel.name,
        schedule=schedule,
        parameters={
            "panels": [panel],
            "config": config and str(config),
            "settings": dict(settings),
        },
        entrypoint_type=EntrypointType.MODULE_PATH,
        # Every run fetches the newest data, so one that falls due during another adds nothing.
        concurrency_limit=ConcurrencyLimitConfig(
            limit=1, collision_strategy=ConcurrencyLimitStrategy.CANCEL_NEW
        ),
    )
    assert isinstance(deployment, RunnerDeployment)
    return deployment


class Timetable:
    """Deployments that are being served. Making it registers them, and asks for a run of each."""

    def __init__(self, deployments: Sequence[RunnerDeployment]) -> None:
        self._deployments = deployments
        self._names: dict[UUID | None, str] = {}
        self._told: set[UUID] = set()
        first_runs = []
        with prefect.get_client(sync_client=True) as client:
            for deployment in deployments:
                deployment_id = deployment.apply()
                assert isinstance(deployment_id, UUID)
                self._names[deployment_id] = deployment.name
                _put_behind(client, deployment_id)
                first_runs.append(client.create_flow_run_from_deployment(deployment_id))
        self._since = first_runs[0].expected_start_time

    def keep(self) -> None:
        """Start each run as it falls due, until stopped."""
        prefect.serve(*self._deployments, print_starting_message=False)

    def newly_ended(self) -> list[tuple[str, FlowRun]]:
        """The runs that have ended since the last call, each with its panel's name."""
        with prefect.get_client(sync_client=True) as client:
            runs = _runs_due(client, list(self._names), after_=self._since)
        ended = [run for run in runs if run.state and run.state.is_final()]
        new = [(self._names[run.deployment_id], run) for run in ended if run.id not in self._told]
        self._told = {run.id for run in ended}
        if marks := [run for run in runs if run.id not in self._told] or ended[-1:]:
            self._since = marks[0].expected_start_time
        return new


def _runs_due(
    client: SyncPrefectClient, deployment_ids: list[Any], after_: Any = None, **rest: Any
) -> list[FlowRun]:
    due = filters.FlowRunFilterExpectedStartTime(after_=after_, before_=_now())
    return client.read_flow_runs(
        flow_run_filter=filters.FlowRunFilter(
            deployment_id=filters.FlowRunFilterDeploymentId(any_=deployment_ids),
            expected_start_time=due,
            **rest,
        ),
        sort=FlowRunSort.EXPECTED_START_TIME_ASC,
    )


def _put_behind(client: SyncPrefectClient, deployment_id: UUID) -> None:
    """Clear away what a killed `serve` left: the runs that it missed, and the one it was in."""
    unfinished = {"type": {"any_": ["SCHEDULED", "PENDING", "RUNNING", "CANCELLING"]}}
    for run in _runs_due(client, [deployment_id], state=unfinished):
        if run.state and run.state.is_scheduled():
            client.delete_flow_run(run.id)
        else:
            client.set_flow_run_state(run.id, Crashed(message="serve was stopped"), force=True)
    # A server forgets its leases when it stops, and the slot would stay taken for ever.
    free = GlobalConcurrencyLimitUpdate(active_slots=0)
    client.update_global_concurrency_limit(f"deployment:{deployment_id}", free)


def clear_old_runs() -> None:
    """Delete old runs of our flows, with their logs and artifacts. Other flows' runs stay."""
    names = [monitor.name, backfill.name, decide.name]
    ours = filters.FlowFilter(name=filters.FlowFilterName(any_=names))
    old = filters.FlowRunFilterExpectedStartTime(before_=_now() - KEEP_RUNS)
    with prefect.get_client(sync_client=True) as client:
        for run in client.read_flow_runs(
            flow_filter=ours,
            flow_run_filter=filters.FlowRunFilter(expected_start_time=old),
            limit=_CLEARED_AT_ONCE,
        ):
            its = filters.ArtifactFilter(flow_run_id=filters.ArtifactFilterFlowRunId(any_=[run.id]))
            with suppress(ObjectNotFound):  # another command is clearing it too
                for artifact in client.read_artifacts(artifact_filter=its):
                    client.delete_artifact(artifact.id)
                client.delete_flow_run(run.id)


def _now() -> Any:
    return datetime.now(UTC)
