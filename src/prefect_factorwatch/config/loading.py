"""Finding and reading factorwatch.toml."""

import os
import re
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from prefect_factorwatch.config.base import absolute_path
from prefect_factorwatch.config.faults import describe_faults, write_place
from prefect_factorwatch.config.lines import line_of
from prefect_factorwatch.config.model import Config
from prefect_factorwatch.core.errors import ConfigError, PanelError
from prefect_factorwatch.core.text import decode

FILE_NAME = "factorwatch.toml"

_COMMENT = re.compile(rb"^[ \t]*#[^\r\n]*|#[^\r\n\"']*(?=\r|$)", re.MULTILINE)
# No-break and zero-width spaces, which come with text copied from a web page or a chat.
_ODD_SPACE = re.compile(r"[^\S \t]|[\u200b\u2060\ufeff]")

# What is usually wrong with a line that TOML refuses. The line may hold a secret: never show it.
_SYNTAX_HINTS = {
    r'=.*"[^"]*\\': (
        "In double quotes a backslash starts an escape: put a Windows path in single quotes, "
        r"as in 'C:\data\panel.csv', or use forward slashes."
    ),
    r"[“”„‘’]": 'Replace the typographic quotes by straight ones: ".',
    r"=\s*\d{4}-?[\dQqMm]\w*\s*(#|$)": 'Put a period in quotes, as in start = "1990-01".',
    r"=\s*\d+,\d": "Write a number with a decimal point, as in 0.25.",
    r"=\s*(True|TRUE|False|FALSE)\b": "Write true and false in lower case.",
    r"=\s*\[?\s*(?!true|false)[A-Za-z./~]": 'Put text in quotes, as in type = "fred-md".',
    r"^\s*\[[^\[].*sources\s*\]": "Give each source double brackets: [[panels.NAME.sources]].",
}


def load_config(path: Path | None = None) -> Config:
    """Read `path`, else FACTORWATCH_CONFIG, else ./factorwatch.toml; without any, the defaults.

    Raises
    ------
    ConfigError
        Listing every fault with its line and key.
    """
    named = path or os.environ.get("FACTORWATCH_CONFIG")
    file = absolute_path(named or FILE_NAME)
    if not named and not file.exists():
        return _validate({}, "", None)
    if file.is_dir():
        file /= FILE_NAME
    text = _read(file)
    return _validate(_parse(text, file), text, file)


def template() -> str:
    """The commented configuration that ``factorwatch init`` writes."""
    return files("prefect_factorwatch.config").joinpath("template.toml").read_text("utf-8")


def _read(file: Path) -> str:
    try:
        return decode(_without_stray_comments(file.read_bytes()), str(file))
    except FileNotFoundError:
        raise ConfigError(
            f"There is no configuration at {file}; check the path, or run `factorwatch init`"
        ) from None
    except OSError as error:
        raise ConfigError(f"{file} cannot be read: {error.strerror}") from None
    except PanelError as error:
        raise ConfigError(str(error)) from None


def _without_stray_comments(content: bytes) -> bytes:
    """Drop the comments that a second editor saved in another encoding than the file's UTF-8."""
    rest = _COMMENT.sub(lambda comment: comment[0] if _is_utf8(comment[0]) else b"", content)
    return rest if _is_utf8(rest) else content


def _is_utf8(content: bytes) -> bool:
    return content.decode(errors="ignore").encode() == content


def _parse(text: str, file: Path) -> dict[str, Any]:
    lines = text.split("\n")
    while True:
        try:
            return tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            cause, _, position = str(error).rpartition(" (at ")
        number, column = map(int, re.findall(r"\d+", position) or (len(lines), 1))
        # Only where TOML stumbles over it, since inside quotes it may be part of a name.
        before, rest = lines[number - 1][: column - 1], lines[number - 1][column - 1 :]
        if not _ODD_SPACE.match(rest):
            break
        lines[number - 1] = f"{before} {rest[1:]}"
    hints = (
        hint for pattern, hint in _SYNTAX_HINTS.items() if re.search(pattern, lines[number - 1])
    )
    hint = "Set each key only once in a table." if "overwrite" in cause else ""
    message = f"{file}, line {number}: this is not valid TOML ({cause}). {next(hints, hint)}"
    raise ConfigError(message.strip())


def _validate(table: dict[str, Any], text: str, file: Path | None) -> Config:
    try:
        return Config.model_validate(table, context={"path": file, "folder": file and file.parent})
    except ValidationError as error:
        faults = describe_faults(error, Config)
    messages = []
    for place in sorted(faults, key=lambda place: line_of(text, place) or 0):
        line = line_of(text, place)
        where = [f"{file}, line {line}" if line else str(file or ""), write_place(place)]
        messages.append(": ".join(filter(None, [*where, faults[place]])))
    raise ConfigError("\n".join(messages))
