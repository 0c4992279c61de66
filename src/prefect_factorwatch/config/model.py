"""The whole configuration."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, PrivateAttr, SecretStr, ValidationInfo, field_validator, model_validator

from prefect_factorwatch.config.base import AbsolutePath, Settings, plain_key
from prefect_factorwatch.config.database import store_url
from prefect_factorwatch.config.notify import Notify
from prefect_factorwatch.config.panel import PanelConfig, built_in_panels
from prefect_factorwatch.config.services import Services
from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import nearest


class Config(Settings):
    """The content of factorwatch.toml."""

    database: SecretStr | None = None
    report: AbsolutePath | None = None
    services: Services = Field(default_factory=dict, validate_default=True)
    notify: tuple[Notify, ...] = ()
    panels: dict[str, PanelConfig] = Field(default_factory=dict)
    _path: Path | None = PrivateAttr(default=None)

    @property
    def path(self) -> Path | None:
        """The absolute path of the file that was read, if any."""
        return self._path

    @field_validator("database")
    @classmethod
    def _complete_url(cls, url: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
        folder = (info.context or {}).get("folder")
        return None if url is None else SecretStr(store_url(url.get_secret_value(), folder))

    @field_validator("notify", mode="before")
    @classmethod
    def _list_channels(cls, notify: Any) -> Any:
        return [notify] if isinstance(notify, Mapping) else notify

    @field_validator("panels", mode="before")
    @classmethod
    def _complete_panels(cls, panels: Any) -> Any:
        if not isinstance(panels, Mapping):
            raise ValueError("write each panel as a table of its own, [panels.NAME]")
        return {name: _complete_panel(name, table) for name, table in panels.items()}

    @model_validator(mode="after")
    def _check_filters(self, info: ValidationInfo) -> Self:
        self._path = (info.context or {}).get("path", self._path)
        known = [*self.panels, *built_in_panels()]
        for name in (name for channel in self.notify for name in channel.panels or ()):
            if name not in known:
                close = nearest(name, known)
                remedy = f"did you mean {close!r}?" if close else f"add [panels.{name}]"
                raise ValueError(f"notify.panels names {name!r}, which is no panel; {remedy}")
        return self


def _complete_panel(name: str, table: Any) -> Any:
    """Name a panel's table, and add the built-in panel that it extends."""
    if not isinstance(table, Mapping):
        return table
    written = {plain_key(key): value for key, value in table.items()}
    if written.get("name", name) != name:
        raise ValueError(f"[panels.{name}] is named by its header; remove its key name")
    inherited = {} if "sources" in written else built_in_panels().get(name.lower(), {})
    defaults = {"name": name, **inherited}
    return {key: value for key, value in defaults.items() if key not in written} | dict(table)


def database_url(config: Config, given: str | None = None) -> SecretStr:
    """The SQLAlchemy URL of the store.

    It is `given`, else FACTORWATCH_DATABASE, else the configuration's, else factorwatch.db beside
    the configuration or in the working folder. The path of a SQLite file is made absolute.
    """
    variable = "FACTORWATCH_DATABASE"
    for place, written in (("The database", given), (variable, os.environ.get(variable))):
        if written:
            try:
                return SecretStr(store_url(written))
            except ValueError as error:
                raise ConfigError(f"{place} {error}") from None
    folder = config.path.parent if config.path else None
    return config.database or SecretStr(store_url("factorwatch.db", folder))
