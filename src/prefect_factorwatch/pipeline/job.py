"""All that a step needs to know about one panel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from prefect_factorwatch.config import Config, PanelConfig, load_config, resolve_panel
from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.methods.registry import check_methods
from prefect_factorwatch.store.database import Database, open_database


@dataclass(frozen=True)
class Job:
    """A panel with its surroundings. It holds no connection, so it can go to another machine."""

    panel: PanelConfig
    config: Config
    database: Database

    def stored_settings(self) -> dict[str, Any]:
        """The panel's settings without those that may hold a secret or a path."""
        return self.panel.model_dump(mode="json", exclude={"name", "sources", "spec"})


def open_store(database: SecretStr | str | Path | None, config: Config) -> Database:
    given = database.get_secret_value() if isinstance(database, SecretStr) else database
    return open_database(given, config)


def plan_jobs(
    panels: Sequence[str | Path] | None,
    config: str | Path | None = None,
    database: SecretStr | str | Path | None = None,
    name: str | None = None,
    settings: Mapping[str, Any] | None = None,
) -> list[Job]:
    """A job for each panel named, or for each configured one. Every setting is checked here."""
    loaded = load_config(Path(config) if config else None)
    panels = panels or list(loaded.panels)
    if not panels:
        raise ConfigError(
            "no panel was named and none is configured; name a file or a built-in panel, as in "
            "`factorwatch run fred-md`, or write a configuration with `factorwatch init`"
        )
    store = open_store(database, loaded)
    jobs: dict[str, Job] = {}
    for each in dict.fromkeys(map(str, panels)):
        panel = resolve_panel(loaded, each, name=name, overrides=settings)
        if panel.name in jobs:
            raise ConfigError(
                f"two of the panels would be stored as {panel.name!r}; run them one at a time, "
                "each with its own --name"
            )
        try:
            check_methods(panel.methods, panel.options)
        except ConfigError as error:
            raise ConfigError(f"panel {panel.name}: {error}") from None
        jobs[panel.name] = Job(panel, loaded, store)
    return list(jobs.values())
