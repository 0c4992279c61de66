"""What is derived from stored results as they are read. No count is estimated here."""

import pandas as pd

from prefect_factorwatch.config.monitoring import MonitoringSettings, Pin
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.estimation.components import principal_components
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.monitoring.explain import explain
from prefect_factorwatch.monitoring.review import review
from prefect_factorwatch.nowcasting import Nowcasts
from prefect_factorwatch.pipeline.analysis import Analysis
from prefect_factorwatch.pipeline.examining import StoredVintages
from prefect_factorwatch.pipeline.history import inputs_of, read_history
from prefect_factorwatch.pipeline.inquiring import stored_inquiry
from prefect_factorwatch.pipeline.memory import Memory
from prefect_factorwatch.pipeline.prepare import PreparedPanel, choose
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.store import estimates, overview, panels, points, vintages
from prefect_factorwatch.store.database import Database
from prefect_factorwatch.store.estimate_reading import read_point
from prefect_factorwatch.store.nowcasts import read_nowcast_history


def explain_panel(database: Database, panel: str) -> list[str]:
    """A few sentences on where a panel's counts stand, and why."""
    with database.snapshot() as connection:
        newest = overview.require_status(connection, panel)
        row = panels.get_panel(connection, panels.require_panel(connection, panel))
        shown = points.read_points(connection, row.history_id)
        history = [read_point(connection, each.run_id, each.restart) for each in shown]
        aside = overview.set_aside_rows(connection, panel)
    rules = MonitoringSettings(
        persistence=newest["persistence"],
        drift_threshold=newest["drift_threshold"],
        pin=Pin(r=newest["pinned_r"], q=newest["pinned_q"]),
    )
    memory = Memory(database, row.id, keep=False)
    inquiry = stored_inquiry(database, memory, history, may_estimate=False)
    return explain(review(history, rules, inquiry), rules, inquiry) + _explain_set_aside(aside)


def _explain_set_aside(rows: list[overview.Row]) -> list[str]:
    paragraphs = [
        f"Vintage {row['vintage']} is held, so the results stay those of the last good one. "
        f"{row['held_because']}"
        for row in rows
        if row["blocking"]
    ]
    for state, words in (("held", "Held as broken"), ("withdrawn", "Withdrawn by a user")):
        labels = [row["shown_as"] for row in rows if row["state"] == state and not row["blocking"]]
        if labels:
            paragraphs.append(f"{words}, and left out: {name_some(dict.fromkeys(labels), 12)}.")
    return paragraphs


def newest_revisions(database: Database, panel: str) -> tuple[Finding, ...]:
    """How the newest vintage differs from the one before."""
    with database.snapshot() as connection:
        row = panels.get_panel(connection, panels.require_panel(connection, panel))
        history = read_history(connection, row.history_id)
        used = vintages.used_vintages(connection, row.id)
    examined = StoredVintages(database, history, Memory(database, row.id, keep=False))
    return examined.change(*used[-2:]).findings if len(used) > 1 else ()


def nowcast_history(database: Database, panel: str) -> list[tuple[str, Nowcasts]]:
    """Each point's nowcasts for every r, with its label, oldest first: a track record's input."""
    with database.snapshot() as connection:
        row = panels.get_panel(connection, panels.require_panel(connection, panel))
        shown = points.read_points(connection, row.history_id)
        return read_nowcast_history(connection, [each.run_id for each in shown])


def prepared_again(database: Database, run_id: int) -> PreparedPanel:
    """The panel of a stored estimate."""
    with database.snapshot() as connection:
        analysis, raw = inputs_of(connection, run_id)
    return analysis.prepare(raw)


def prepared_vintage(
    database: Database, panel: str, vintage: vintages.Vintage, raw: RawPanel
) -> PreparedPanel:
    """A vintage under the stored settings, and its own choices or else those of the newest."""
    with database.snapshot() as connection:
        overview.require_status(connection, panel)
        history = read_history(
            connection, panels.get_panel(connection, vintage.panel_id).history_id
        )
        shown = points.read_points(connection, history.id)
        own = [each for each in shown if each.vintage_id == vintage.id] or shown
        choices = Choices(**estimates.get_record(connection, own[-1].run_id).choices)
    return Analysis(history.settings, choose(raw, history.settings, choices)).prepare(raw)


def extend_factors(
    database: Database, run_id: int, estimate: Estimate, n_factors: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """An estimate's factors and loadings, with more components than were stored."""
    prepared = prepared_again(database, run_id).values[estimate.loadings.index]
    factors, loadings = principal_components(as_panel(prepared), n_factors)
    # The stored ones carry the signs of the history.
    factors.update(estimate.factors)
    loadings.update(estimate.loadings)
    return factors, loadings
