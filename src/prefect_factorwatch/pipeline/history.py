"""A history: the points of one panel under one set of settings."""

from dataclasses import dataclass, replace
from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.core.periods import parse_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline.analysis import SCOPE, Analysis, AnalysisSettings
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.store import estimate_writing, histories, panels, vintages
from prefect_factorwatch.store.tables import Record


@dataclass(frozen=True)
class History:
    id: int
    panel_id: int
    analysis: Analysis


def _history(row: Record) -> History:
    analysis = Analysis(AnalysisSettings.model_validate(row.settings), Choices(**row.choices))
    return History(row.id, row.panel_id, analysis)


def _identity(panel: PanelConfig) -> dict[str, Any]:
    """Defaults stay out of it, so that a new setting in a later release ends no history."""
    given = AnalysisSettings.of(panel).model_dump(mode="json", exclude=SCOPE, exclude_defaults=True)
    return {
        key: sorted(value) if isinstance(value, list) else value for key, value in given.items()
    }


def read_history(connection: sa.Connection, history_id: int) -> History:
    return _history(histories.get_history(connection, history_id))


def find_history(connection: sa.Connection, panel: PanelConfig) -> History | None:
    """The history that the panel's settings continue."""
    panel_id = panels.find_panel(connection, panel.name)
    row = histories.find_history(connection, panel_id, _identity(panel))
    return None if row is None else _history(row)


def open_history(
    connection: sa.Connection, panel: PanelConfig, choices: Choices, *, anew: bool
) -> int:
    """Continue the panel's history with these choices added; or, `anew`, with these alone."""
    history = find_history(connection, panel)
    if history is None or (anew and choices != history.analysis.choices):
        settings = AnalysisSettings.of(panel).model_dump(mode="json", exclude=SCOPE)
        panel_id = panels.add_panel(connection, panel.name)
        return histories.add_history(connection, panel_id, _identity(panel), settings, choices)
    # What is stored stands, even if another process stored it a moment ago.
    stored = history.analysis.choices
    completed = replace(
        choices if stored.taken_as_given is None else stored,
        start=stored.start,
        codes={**choices.codes, **stored.codes},
        seasonal={**choices.seasonal, **stored.seasonal},
    )
    if completed != stored:
        histories.write_choices(connection, history.id, completed)
    return history.id


def known_at(connection: sa.Connection, key: estimate_writing.RunKey) -> RawPanel:
    """The raw panel that a run sees: its vintage, less the periods after its cut."""
    raw = vintages.read_vintage(connection, vintages.get_vintage(connection, key.vintage_id))
    if not key.cut:
        return raw
    return replace(raw, values=raw.values[raw.values.index <= parse_period(key.cut, raw.frequency)])


def known_to_run(connection: sa.Connection, run_id: int) -> RawPanel:
    run = estimate_writing.get_run(connection, run_id)
    return known_at(connection, estimate_writing.RunKey(run.history_id, run.vintage_id, run.cut))
