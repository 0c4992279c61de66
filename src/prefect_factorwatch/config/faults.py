"""Pydantic's complaints, in the user's terms. None repeats a value that might be a secret."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from prefect_factorwatch.config.base import Settings, alternatives, plain_key
from prefect_factorwatch.config.lines import Place
from prefect_factorwatch.config.model import Config
from prefect_factorwatch.config.panel import PanelConfig
from prefect_factorwatch.config.services import Services
from prefect_factorwatch.config.sources import SOURCE_TYPES
from prefect_factorwatch.core.findings import nearest

_SOURCE_CLASSES = {model.__name__: model for model in SOURCE_TYPES.values()}
_HOMES: dict[str, list[type[Settings]]] = {
    "at the top of the file, before the first table": [Config],
    "under [services]": [Services],
    "under [panels.NAME], before its sources": [PanelConfig],
    "to a source of another type, under [[panels.NAME.sources]]": [*SOURCE_TYPES.values()],
}
_EXPECTED = {
    "tuple_type": "should be a list in square brackets",
    "dict_type": "should be a table",
    "model_type": "should be a table",
    "string_type": "should be text in quotes",
    "path_type": "should be a path in quotes",
    "int_type": "should be a whole number",
    "int_parsing": "should be a whole number",
    "int_from_float": "should be a whole number",
    "float_type": "should be a number",
    "float_parsing": "should be a number",
    "too_short": "should not be empty",
    "string_too_short": "should not be empty",
    "missing": "is missing",
}


def describe_faults(error: ValidationError, model: type[Settings]) -> dict[Place, str]:
    """What is wrong at each place. A value that fits no side of a union is one fault."""
    problems: dict[Place, list[str]] = {}
    for detail in error.errors():
        place, table = _follow(detail["loc"], model)
        problems.setdefault(place, []).append(_problem(detail, table))
    # A list whose only item is wrong is also reported as too short.
    parents = {place[:length] for place in problems for length in range(len(place))}
    return {
        place: ", or ".join(dict.fromkeys(texts))
        for place, texts in problems.items()
        if place not in parents
    }


def write_place(place: Place) -> str:
    """A place as ``panels.us.sources[2].key``, counting from 1."""
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place]
    return "".join(parts).removeprefix(".")


def _follow(location: Place, model: type[Settings]) -> tuple[Place, type[Settings]]:
    """The keys in pydantic's location, without its names of union members, and the last table."""
    place: list[str | int] = []
    table, inner = model, model
    expecting = "field"
    for part in location:
        if expecting == "field":
            table = inner
            field = table.model_fields.get(str(part))
            inner, expecting = _content(field.annotation if field else None, table)
        elif expecting == "member":
            if part in _SOURCE_CLASSES:
                inner, expecting = _SOURCE_CLASSES[str(part)], "field"
                continue
            if not isinstance(part, int):
                continue
        elif expecting == "table":
            expecting = "member" if str(place[-1]) == "sources" else "field"
        else:
            expecting = "member"
        place.append(part)
    return tuple(place), table


def _content(annotation: Any, table: type[Settings]) -> tuple[type[Settings], str]:
    """The table that a field holds, and what the next part of a location is."""
    for kind in alternatives(annotation):
        if _is_table(kind):
            return kind, "field"
        for item in (item for argument in get_args(kind) for item in alternatives(argument)):
            if _is_table(item):
                return item, "table"
        if getattr(kind, "__origin__", None) is dict:
            return table, "name"
    return table, "member"


def _is_table(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Settings)


def _problem(detail: ErrorDetails, table: type[Settings]) -> str:
    kind, value = detail["type"], detail["input"]
    if kind == "extra_forbidden":
        return _unknown_key(plain_key(detail["loc"][-1]), table)
    if kind == "tuple_type" and "groups" in detail["loc"][-2:-1]:
        return 'should list the series of the group, as in Prices = ["CPI", "PPI*"]'
    if kind == "missing" and detail["loc"][-1] == "sources":
        return "is missing; add a [[panels.NAME.sources]] table, or use a built-in panel's name"
    text = _EXPECTED.get(kind) or re.sub(r"^(Value error, |Input )", "", detail["msg"])
    if kind == "source_type" and isinstance(value, Mapping):
        written = {plain_key(key): item for key, item in value.items()}.get("type", "")
        return text + _suggestion(str(written), SOURCE_TYPES)
    if kind == "literal_error":
        return text + _suggestion(str(value), re.findall(r"'(.+?)'", text))
    return text


def _unknown_key(key: str, table: type[Settings]) -> str:
    if key in ("api_key", "fred_key", "fred_api_key"):
        return "is not kept in this file; set FRED_API_KEY, or fred_block under [services]"
    keys = [name for name in table.model_fields if name != "name"]
    for home, models in _HOMES.items():
        if any(key in model.model_fields for model in models) and not nearest(key, keys, 0.85):
            return f"is not a setting here; it belongs {home}"
    return "is not a setting" + (_suggestion(key, keys) or f"; the settings are {', '.join(keys)}")


def _suggestion(word: str, choices: Any) -> str:
    close = nearest(word, choices)
    return f"; did you mean {close!r}?" if close else ""
