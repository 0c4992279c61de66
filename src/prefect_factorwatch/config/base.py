"""What every table of settings has in common."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationInfo, model_validator


class Settings(BaseModel):
    """A frozen table of settings that refuses unknown keys and keeps inputs out of its errors.

    Keys and enumerated values may have any letter case, and one name may stand for a list of one.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        respelled = {}
        for written, value in table.items():
            key = plain_key(written)
            if key not in cls.model_fields:
                respelled[written] = value
            elif key in respelled:
                raise ValueError(f"{key} is set twice, in two spellings; remove one")
            else:
                respelled[key] = _respell_value(value, cls.model_fields[key].annotation)
        return respelled


def plain_key(key: object) -> str:
    """A key as we spell it: ``Max-Factors`` is ``max_factors``."""
    return str(key).strip().lower().replace("-", "_")


def alternatives(annotation: Any) -> Iterator[Any]:
    """The types that an annotation allows, with unions and ``Annotated`` unwrapped."""
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from alternatives(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for member in get_args(annotation):
            yield from alternatives(member)
    else:
        yield annotation


def _respell_value(value: Any, annotation: Any) -> Any:
    allowed = list(alternatives(annotation))
    items = [get_args(kind)[0] for kind in allowed if get_origin(kind) is tuple]
    if isinstance(value, list) and items:
        return [_respell_value(item, items[0]) for item in value]
    if not isinstance(value, str):
        return value
    for kind in allowed:
        for choice in get_args(kind) if get_origin(kind) is Literal else ():
            if isinstance(choice, str) and plain_key(choice) == plain_key(value):
                return choice
    if items and all(get_origin(kind) is tuple or kind is type(None) for kind in allowed):
        return [_respell_value(value, items[0])]
    return value


def check_backslashes(path: str) -> None:
    r"""Refuse a Windows path in which TOML has turned ``\n`` or ``\t`` into a control character."""
    if any(character < " " for character in path):
        raise ValueError(
            "in double quotes a backslash starts an escape; "
            r"put the path in single quotes, as in 'C:\data\panel.csv', or use forward slashes"
        )


def _absolute(path: Path, info: ValidationInfo) -> Path:
    check_backslashes(str(path))
    return absolute_path(path, (info.context or {}).get("folder"))


def absolute_path(path: Path | str, folder: Path | None = None) -> Path:
    """A path that holds in any working folder. Links stay links, so that they can be moved."""
    path = Path(path)
    if path.parts[:1] == ("~",):
        path = path.expanduser()
    return ((folder or Path()) / path).absolute()


AbsolutePath = Annotated[Path, AfterValidator(_absolute)]
"""A path that counts from the folder of the configuration file, or else the working folder."""
