"""Estimating one point of a history, unless it is stored."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.pipeline.analysis import AnalysisSettings
from prefect_factorwatch.pipeline.history import known_at, read_history
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.store import estimate_writing
from prefect_factorwatch.store.estimate_writing import RunKey


def is_estimated(connection: sa.Connection, job: Job, key: RunKey) -> bool:
    """Whether the stored run holds every result that the job asks for."""
    run = estimate_writing.find_run(connection, key)
    return run is not None and _widened(run.scope, job) == run.scope


def estimate_point(job: Job, key: RunKey, *, backfilled: bool, flow_run_id: str | None) -> bool:
    """Prepare, estimate and store one point. Returns False if it was stored already."""
    if not backfilled:
        # Going back to an earlier revision or to earlier settings is news too.
        with job.database.writing() as connection:
            estimate_writing.refresh_run(connection, key)
    with job.database.snapshot() as connection:
        if is_estimated(connection, job, key):
            return False
        narrower = estimate_writing.find_run(connection, key)
        history = read_history(connection, key.history_id)
        raw = known_at(connection, key)
    scope = _widened(narrower.scope if narrower else {}, job)
    settings = AnalysisSettings.model_validate(history.analysis.settings.model_dump() | scope)
    analysis = replace(history.analysis, settings=settings)
    prepared = analysis.prepare(raw)
    estimate = analysis.estimate(raw, prepared)

    with job.database.writing() as connection:
        if is_estimated(connection, job, key):
            return False
        estimate_writing.write_run(
            connection,
            key,
            estimate,
            codes=prepared.codes,
            scope=scope,
            backfilled=backfilled,
            flow_run_id=flow_run_id,
        )
    return True


def _widened(stored: Mapping[str, Any], job: Job) -> dict[str, Any]:
    """The job's scope joined with a stored one, so that asking for less loses nothing."""
    wanted = AnalysisSettings.of(job.panel).scope()
    asked, held = wanted["methods"], stored.get("methods", [])
    every_method = asked is None or held is None
    return {
        # The factors and the history rest on the recommended r.
        "methods": None if every_method else list(dict.fromkeys([*held, *asked, "recommended_r"])),
        "indicator": wanted["indicator"] or stored.get("indicator", {}),
        "blocks": stored.get("blocks", {}) | wanted["blocks"],
    }
