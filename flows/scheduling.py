"""The deployment that runs one panel on its schedule."""

from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from prefect_factorwatch.flows.monitoring import monitor
from prefect_factorwatch.pipeline.job import Job


def deployment_of(job: Job, panel: str) -> RunnerDeployment:
    """`panel` is the name or path from which the job was planned. Each run plans it anew."""
    config = job.config.path
    deployment = monitor.to_deployment(
        name=job.panel.name,
        schedule=Cron(job.panel.schedule, timezone=job.panel.timezone),
        parameters={"panels": [panel], "config": config and str(config)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(deployment, RunnerDeployment)
    return deployment
