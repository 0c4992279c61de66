"""A history: the points of one panel under one set of settings."""

from dataclasses import dataclass, replace

import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.periods import parse_period
from prefect_factorwatch.pipeline.analysis import SCOPE, Analysis, AnalysisSettings
from prefect_factorwatch.raw_panel import RawPanel
from prefect_factorwatch.store import panels, runs, vintages


@dataclass(frozen=True)
class History:
    id: int
    panel_id: int
    frequency: str
    analysis: Analysis


def open_history(
    connection: sa.Connection,
    panel_id: int,
    settings: AnalysisSettings,
    frequency: str,
    generation: int,
) -> int:
    """The id of the history that these settings and this generation of choices make."""

    def described(exclude_defaults: bool = False) -> dict[str, object]:
        dumped = settings.model_dump(mode="json", exclude=SCOPE, exclude_defaults=exclude_defaults)
        return {"frequency": frequency, "generation": generation, "settings": dumped}

    # Defaults stay out of the identity, so that a new setting in a later release ends no history.
    return runs.add_history(connection, panel_id, described(exclude_defaults=True), described())


def read_history(connection: sa.Connection, history_id: int) -> History:
    row = runs.get_history(connection, history_id)
    frequency, generation = row.settings["frequency"], row.settings["generation"]
    _, choices = panels.read_choices(connection, row.panel_id, frequency, generation)
    assert choices is not None
    settings = AnalysisSettings.model_validate(row.settings["settings"])
    return History(history_id, row.panel_id, frequency, Analysis(settings, choices))


def known_at(connection: sa.Connection, key: runs.RunKey) -> RawPanel:
    """The raw panel that a run sees: its vintage, less the periods after its cut."""
    raw = vintages.read_vintage(connection, vintages.get_vintage(connection, key.vintage_id))
    if not key.cut:
        return raw
    kept: pd.DataFrame = raw.values[raw.values.index <= parse_period(key.cut, raw.frequency)]
    return replace(raw, values=kept)


def known_to_run(connection: sa.Connection, run_id: int) -> RawPanel:
    run = runs.get_run(connection, run_id)
    return known_at(connection, runs.RunKey(run.history_id, run.vintage_id, run.cut))
