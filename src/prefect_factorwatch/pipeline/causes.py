"""Why a channel refused a message, in words that hold none of its secrets.

A block may raise anything, with its address or its token anywhere in the text.
"""

import re
from collections.abc import Iterator, Mapping
from textwrap import shorten

import httpx
from pydantic import BaseModel

from prefect_factorwatch.sources.redaction import scrub

_ADDRESS = re.compile(r"\w+://\S+")
# What looks like a token is hidden too, since a block may take its secret from elsewhere.
_TOKEN = re.compile(r"(?=[\w-]*\d)[\w-]{16,}")
# Libraries quote pieces of an address, such as its host or its path. Shorter ones are mere words.
_PIECE = re.compile(r"[\w.-]{6,}")
_MAX_CHARACTERS = 200


def cause_of(error: BaseException, settings: object, told: str | None = None) -> str:
    """`settings` is the channel's block or address, and `told` replaces the error's own text."""
    if isinstance(error, httpx.HTTPStatusError):
        return f"status {error.response.status_code}"
    texts = list(_texts_in(settings))
    secrets = {*texts, *(piece for text in texts for piece in _PIECE.findall(text))}
    text = _ADDRESS.sub("***", str(error) if told is None else told)
    text = _TOKEN.sub("***", scrub(text, sorted(secrets, key=len, reverse=True)))
    text = shorten(text, _MAX_CHARACTERS, placeholder=" …").rstrip(".")
    return text if told and text else ": ".join(filter(None, [type(error).__name__, text]))


def _texts_in(value: object) -> Iterator[str]:
    """Every text among a block's settings: an address is often kept in a plain field."""
    if hasattr(value, "get_secret_value"):
        value = value.get_secret_value()
    if isinstance(value, BaseModel):
        value = dict(value)
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple | set):
        for item in value:
            yield from _texts_in(item)
    elif isinstance(value, str | bytes):
        yield value if isinstance(value, str) else value.decode(errors="replace")
