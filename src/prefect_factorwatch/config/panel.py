"""The settings of one panel, and the panels that need none."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from pydantic import Field, field_validator

from prefect_factorwatch.config.base import AbsolutePath
from prefect_factorwatch.config.estimation import EstimationSettings
from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.config.sources import Source
from prefect_factorwatch.config.times import Schedule, Timezone

# Prefect refuses these in the name of a deployment.
NOT_IN_NAMES = "/\\%&<>"


class PanelConfig(PreparationSettings, EstimationSettings, MonitoringSettings):
    """One ``[panels.NAME]`` table: where the data come from, and what is done with them."""

    name: str
    sources: tuple[Source, ...]
    frequency: Literal["monthly", "quarterly", "annual"] | None = None
    groups: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    descriptions: dict[str, str] = Field(default_factory=dict)
    spec: AbsolutePath | None = None
    max_absent: float = Field(default=0.2, ge=0, le=1)
    schedule: Schedule = "0 7 * * *"
    timezone: Timezone = "UTC"

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if not name.strip() or not name.isprintable() or set(name) & set(NOT_IN_NAMES):
            raise ValueError(f"a panel's name cannot be empty or hold {' '.join(NOT_IN_NAMES)}")
        return name

    @field_validator("sources", mode="before")
    @classmethod
    def _list_sources(cls, sources: Any) -> Any:
        if not sources:
            raise ValueError("a panel needs at least one source")
        return [sources] if isinstance(sources, dict) else sources


@cache
def built_in_panels() -> dict[str, dict[str, Any]]:
    """The built-in panels' tables, by name. One that `extends` another has its sources too."""
    text = files("prefect_factorwatch.config").joinpath("built_in.toml").read_text("utf-8")
    panels: dict[str, dict[str, Any]] = tomllib.loads(text)["panels"]
    for table in panels.values():
        if base := table.pop("extends", None):
            table["sources"] = panels[base]["sources"] + table["sources"]
    return panels
