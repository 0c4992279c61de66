"""The tasks of the flows. Each wraps one call into the pipeline."""

from dataclasses import replace
from typing import Any

from prefect import get_run_logger
from prefect.runtime import flow_run
from pydantic import SecretStr

from prefect_factorwatch import sources
from prefect_factorwatch.blocks import FredCredentials
from prefect_factorwatch.core.errors import ConfigError, FactorwatchError
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline import backfilling, decisions, estimating, incidents, reviewing
from prefect_factorwatch.pipeline.admission import Admitted, admit
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.tasks.base import log_findings, step


def _fred_key(job: Job) -> SecretStr | None:
    name = job.config.services.fred_block
    if name is None or all(source.type != "fred" for source in job.panel.sources):
        return None
    try:
        block = FredCredentials.load(name.removeprefix("fred-credentials/"))
    except ValueError:
        raise ConfigError(
            f"services.fred_block names {name!r}, but Prefect holds no such FredCredentials block; "
            f"save it with FredCredentials(api_key=...).save({name!r})"
        ) from None
    assert isinstance(block, FredCredentials)
    return block.api_key


def _admit(job: Job, raw: RawPanel, **options: Any) -> Admitted:
    admitted = admit(job, raw, **options)
    logger = get_run_logger()
    logger.info("%s: vintage %s is %s", job.panel.name, admitted.label, admitted.arrival)
    log_findings(raw.findings)
    return admitted


@step
def ingest(job: Job, vintage: str | None = None, choose_again: bool = False) -> Admitted:
    """Fetch, validate and store the newest data, or one vintage."""
    raw = sources.fetch(job.panel, job.config.services, vintage=vintage, fred_key=_fred_key(job))
    return _admit(job, replace(raw, vintage=vintage or raw.vintage), choose_again=choose_again)


@step
def list_vintages(job: Job, since: str | None) -> list[sources.PublishedVintage] | None:
    """The vintages that are still to be stored; None if the source keeps no archive."""
    services, key = job.config.services, _fred_key(job)
    start = since and backfilling.sound_start(job, sources.local_vintages(job.panel), since)
    published = sources.published_vintages(job.panel, services, since=start, fred_key=key)
    if published == []:
        raise ConfigError(f"{job.panel.name} has no vintage since {since}; choose an earlier one")
    return published and backfilling.vintages_to_store(job, published)


@step
def list_missed(job: Job, vintage: str | None) -> list[sources.PublishedVintage]:
    """The vintages of a local archive to store before the newest, or before `vintage`."""
    published = sources.published_vintages(job.panel, job.config.services) or []
    if vintage:
        return backfilling.vintage_to_compare(job, published, vintage)
    return backfilling.vintages_missed(job, published)


@step
def ingest_published(job: Job, published: sources.PublishedVintage) -> Admitted:
    """Load, validate and store one vintage of an archive."""
    raw = replace(published.load(), vintage=published.label)
    return _admit(job, raw, fingerprint=published.fingerprint, archived=True)


decide = step(decisions.decide)
reach_back = step(backfilling.reach_back)
orders_to_do = step(estimating.orders_to_do)
review = step(reviewing.review_history)


@step
def estimate(job: Job, order: estimating.Order) -> bool:
    """Prepare, estimate and store one point. Returns False if it is stored already, or is unfit."""
    made = estimating.make_estimate(job, order, flow_run.id)
    result = "estimated" if made else "passed over: it has its estimate, or cannot be estimated"
    get_run_logger().info("%s: %s %s", job.panel.name, order.label, result)
    return made


@step
def record_refusal(job: Job, error: FactorwatchError, label: str) -> None:
    """Note a vintage of an archive that was passed over."""
    incidents.record_refusal(job, error, label, send=False)


@step
def record_failure(job: Job, at_step: str, error: FactorwatchError, label: str | None) -> None:
    """Raise the one alert that a failed run calls for."""
    incidents.record_failure(job, at_step, error, label)


@step
def write_report(job: Job) -> None:
    """Write the configured report, which covers every panel of the database."""
    from prefect_factorwatch import report  # matplotlib is slow to import

    assert job.config.report is not None
    report.write_report(job.database, job.config.report)
    get_run_logger().info("Wrote %s", job.config.report)
