"""Stored results, gathered for the people and programs that read them."""

from typing import Any

import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.estimation.estimating import principal_components
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.monitoring.explain import explain
from prefect_factorwatch.monitoring.review import review
from prefect_factorwatch.pipeline.comparisons import Comparisons
from prefect_factorwatch.pipeline.history import History, known_to_run, read_history
from prefect_factorwatch.store import estimate_writing, overview, points, vintages
from prefect_factorwatch.store.database import Database


def _shown(connection: sa.Connection, panel: str) -> tuple[History, dict[str, Any]]:
    """The history that readers see, and its newest point."""
    newest = overview.require_status(connection, panel)
    return read_history(
        connection, estimate_writing.get_run(connection, newest["run_id"]).history_id
    ), newest


def explain_panel(database: Database, panel: str) -> list[str]:
    """A few sentences on where a panel's counts stand, and why."""
    with database.snapshot() as connection:
        history, newest = _shown(connection, panel)
        reviewed = [run for run in points.runs_in_order(connection, history.id) if run.reviewed]
        history_points = [points.read_point(connection, run) for run in reviewed]
    rules = MonitoringSettings(
        persistence=newest["persistence"], drift_threshold=newest["drift_threshold"]
    )
    attribute = Comparisons(database, history, keep=False).attribution
    found = review(history_points, rules, attribute)
    return explain(history_points, found.stability, found.alerts, rules, attribute)


def newest_revisions(database: Database, panel: str) -> tuple[Finding, ...]:
    """How the newest vintage differs from the one before."""
    with database.snapshot() as connection:
        history, _ = _shown(connection, panel)
        last_two = vintages.current_vintages(connection, history.panel_id)[-2:]
    changes = Comparisons(database, history, keep=False).vintage_changes(last_two)
    return tuple(finding for change in changes for finding in change.findings)


def prepared_panel(database: Database, panel: str, raw: RawPanel | None = None) -> pd.DataFrame:
    """A vintage (by default the newest point's), prepared again under the stored settings."""
    with database.snapshot() as connection:
        history, newest = _shown(connection, panel)
        raw = raw or known_to_run(connection, newest["run_id"])
    return history.analysis.prepare(raw).values


def extend_factors(
    database: Database, panel: str, estimate: Estimate, n_factors: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The newest point's factors and loadings, with more components than it counted."""
    prepared = prepared_panel(database, panel)[estimate.loadings.index]
    factors, loadings = principal_components(as_panel(prepared), n_factors)
    # The stored ones carry the signs of the history.
    factors.update(estimate.factors)
    loadings.update(estimate.loadings)
    return factors, loadings
