"""From the PANEL of a command line to its settings."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from prefect_factorwatch.config.base import Settings, absolute_path, plain_key
from prefect_factorwatch.config.faults import describe_faults, write_place
from prefect_factorwatch.config.model import Config
from prefect_factorwatch.config.panel import NOT_IN_NAMES, PanelConfig, built_in_panels
from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import nearest

_EXTENSIONS = re.compile(r"(?<=.)(\.(tar|csv|tsv|txt|json))?\.[a-z][a-z0-9]{1,6}$", re.IGNORECASE)
_FILE_KEYS = {*ReadingSettings.model_fields, "pattern", "aggregate"} - {*PanelConfig.model_fields}


def resolve_panel(
    config: Config,
    panel: str,
    *,
    name: str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> PanelConfig:
    """The settings of a configured panel, a built-in one, or a file, folder or archive.

    Parameters
    ----------
    panel
        A name or a path, tried in that order.
    name
        The name under which it is stored; by default its own, or the path's without extensions.
    overrides
        Settings of the panel, or of how its files are read. None stands for not set.
    """
    given = {plain_key(key): value for key, value in (overrides or {}).items() if value is not None}
    table = _find(config, panel)
    if for_files := {key: given.pop(key) for key in list(given) if key in _FILE_KEYS}:
        table["sources"] = _override_sources(_validate(table), for_files)
    return _validate(table | given | ({} if name is None else {"name": name}))


def _find(config: Config, panel: str) -> dict[str, Any]:
    configured = {name.lower(): found for name, found in config.panels.items()}
    if found := config.panels.get(panel) or configured.get(panel.lower()):
        return _as_table(found)
    if panel.lower() in built_in_panels():
        return {"name": panel.lower(), **built_in_panels()[panel.lower()]}
    if "://" in panel:
        raise ConfigError(
            "An address cannot be named as a panel; in factorwatch.toml, give it to a source "
            'with type = "sdmx" or type = "sql"'
        )
    path = absolute_path(panel)
    # Unlike Path.exists, this does not raise for a name that is too long or a closed folder.
    if not panel or not os.path.exists(path):  # noqa: PTH110
        raise _unknown(config, panel, path)
    return {"name": _name_after(path), "sources": [{"path": path}]}


def _name_after(path: Path) -> str:
    name = path.resolve().name if path.name == ".." else path.name
    if not path.is_dir():
        name = _EXTENSIONS.sub("", name)
    return "".join("-" if c in NOT_IN_NAMES or not c.isprintable() else c for c in name)


def _unknown(config: Config, panel: str, path: Path) -> ConfigError:
    names = list(dict.fromkeys([*config.panels, *built_in_panels()]))
    try:
        nearby = [str(Path(panel).with_name(file.name)) for file in path.parent.iterdir()]
    except (OSError, ValueError):
        nearby = []
    close = nearest(panel, names + nearby, cutoff=0.7)
    guess = f" Did you mean {close!r}?" if close else ""
    if Path(panel).suffix or len(Path(panel).parts) > 1:
        return ConfigError(f"There is no file or folder at {path}.{guess or ' Check the path.'}")
    return ConfigError(
        f"{panel!r} is neither a panel nor a file or folder.{guess} The panels are "
        f"{', '.join(names)}; add others to {config.path or 'factorwatch.toml'}."
    )


def _override_sources(panel: PanelConfig, settings: dict[str, Any]) -> list[Any]:
    sources: list[Any] = []
    for source in panel.sources:
        own = {key: value for key, value in settings.items() if key in type(source).model_fields}
        sources.append(_as_table(source) | own | {"type": source.type} if own else source)
    for key in settings:
        if not any(key in type(source).model_fields for source in panel.sources):
            raise ConfigError(f"{key} says how to read a file, but {panel.name} reads none")
    return sources


def _as_table(settings: Settings) -> dict[str, Any]:
    return {key: getattr(settings, key) for key in settings.model_fields_set}


def _validate(table: dict[str, Any]) -> PanelConfig:
    try:
        return PanelConfig.model_validate(table)
    except ValidationError as error:
        faults = describe_faults(error, PanelConfig)
    lines = []
    for place, problem in faults.items():
        key = write_place(place[2:] if place[:1] == ("sources",) else place)
        lines.append(f"{key}: {problem}" if key else problem)
    raise ConfigError("\n".join(dict.fromkeys(lines)))
