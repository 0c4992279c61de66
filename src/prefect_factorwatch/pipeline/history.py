"""A history: the points of one panel under one set of settings."""

from dataclasses import dataclass, replace

import sqlalchemy as sa

from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.core.periods import parse_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline.analysis import Analysis, AnalysisSettings
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.preparation.real_time import rewind
from prefect_factorwatch.store import estimates, histories, panels, vintages
from prefect_factorwatch.store.database import Database
from prefect_factorwatch.store.tables import Record


@dataclass(frozen=True)
class History:
    id: int
    panel_id: int
    settings: AnalysisSettings


def _history(row: Record) -> History:
    # A setting that a later release has added takes its default, and so ends no history.
    return History(row.id, row.panel_id, AnalysisSettings.model_validate(row.settings))


def read_history(connection: sa.Connection, history_id: int) -> History:
    return _history(histories.get_history(connection, history_id))


def open_history(database: Database, panel: PanelConfig) -> History:
    """The history that the panel's settings continue, or else a new one."""
    settings = AnalysisSettings.of(panel)

    def find(connection: sa.Connection) -> History | None:
        rows = histories.histories_of(connection, panels.find_panel(connection, panel.name))
        stored = map(_history, rows)
        return next(
            (each for each in stored if each.settings.identity() == settings.identity()), None
        )

    with database.snapshot() as connection:
        if found := find(connection):
            return found
    with database.writing() as connection:
        panel_id = panels.add_panel(connection, panel.name)
        return find(connection) or read_history(
            connection, histories.add_history(connection, panel_id, settings.identity())
        )


def known_at(connection: sa.Connection, vintage_id: int, rewound: int) -> RawPanel:
    """The raw panel that an estimate sees: its vintage, taken back in pseudo real time."""
    raw = vintages.read_vintage(connection, vintages.get_vintage(connection, vintage_id))
    return rewind(raw, rewound)


def inputs_of(connection: sa.Connection, run_id: int) -> tuple[Analysis, RawPanel]:
    """All from which a stored estimate was made."""
    record = estimates.get_record(connection, run_id)
    raw = known_at(connection, record.vintage_id, record.rewound or 0)
    if record.cut and record.rewound is None:  # format 0001 cut every series at the same period
        raw = replace(raw, values=raw.values.loc[: parse_period(record.cut, raw.frequency)])
    settings = read_history(connection, record.history_id).settings
    return Analysis(settings, Choices(**record.choices)), raw
