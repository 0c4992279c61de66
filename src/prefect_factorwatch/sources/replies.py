"""What a service answered: data, a web page, or an error in one of several envelopes."""

import html
import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.errors import PanelError, SourceError
from prefect_factorwatch.readers import Reading, read_bytes
from prefect_factorwatch.sources.failures import RefusedError
from prefect_factorwatch.sources.redaction import scrub

_GUESS = ReadingSettings()
_PAGE = re.compile(r"<(!doctype html|html|head|body|script|meta|title|div|h1|p)\b", re.IGNORECASE)
_LONGEST_ERROR = 65_536


@dataclass(frozen=True)
class Fault:
    """A service's own error code, where it gives one, and its message."""

    code: int | None
    message: str


@dataclass(frozen=True)
class Reply:
    """A whole answer. The location holds no secret; the content may repeat one."""

    location: str
    status: int
    content: bytes = field(repr=False)
    retry_after: float | None = None
    secrets: tuple[str, ...] = field(default=(), repr=False)

    @cached_property
    def head(self) -> str:
        """The start of the body as text, without secrets."""
        text = self.content[:_LONGEST_ERROR].decode("utf-8", "replace").lstrip("\ufeff \t\r\n")
        return scrub(text, self.secrets)

    @property
    def is_page(self) -> bool:
        return self.head.startswith("<") and bool(_PAGE.search(self.head[:2000]))

    @cached_property
    def fault(self) -> Fault | None:
        """The error that the status or the body states. Status 200 does not rule one out."""
        fault = _json_fault(self.head) if self.head.startswith("{") else None
        if self.head.startswith("<") and not self.is_page:
            fault = _xml_fault(self)
        if fault is None and self.status != 200:
            title = self.element("title") if self.is_page else None
            fault = Fault(None, title or re.sub(r"<[^>]*>", " ", self.head[:1000]))
        return fault and Fault(fault.code, _one_line(fault.message))

    def element(self, tag: str) -> str | None:
        """The text of the first XML element of this name, in any namespace."""
        match = re.search(rf"<(?:\w+:)?{tag}(?:\s[^>]*)?>([^<]*)<", self.head, re.IGNORECASE)
        return html.unescape(match[1]).strip() if match else None

    @property
    def reason(self) -> str:
        """The service's own words, or else the status."""
        return (self.fault and self.fault.message) or f"status {self.status}"

    def __str__(self) -> str:
        said = f": {self.fault.message.rstrip('.')}" if self.fault and self.fault.message else ""
        return f"{self.location} answered with status {self.status}{said}"

    def check(self, subject: str) -> None:
        """Raise unless this can be data."""
        if self.status in (401, 403, 407, 423):
            raise RefusedError(
                f"{subject}: {self}. The service or a proxy refuses this client; check your "
                'access, or download the data in a browser and use a source of type "file".'
            )
        if self.fault:
            raise SourceError(f"{subject}: {self}. Check the source's settings.")
        if self.head.startswith("<"):
            title = f" ({_one_line(text)})" if (text := self.element("title")) else ""
            kind = f"a web page{title}" if self.is_page else "XML"
            raise self.refusal(
                f"{subject}: {self.location} answered with {kind} instead of data; "
                "check the address, and whether a proxy or a maintenance page is in the way"
            )

    def read(self, subject: str, settings: ReadingSettings = _GUESS) -> Reading:
        self.check(subject)
        try:
            return read_bytes(self.content, self.location, settings)
        except PanelError as error:
            message = str(error)
        raise self.refusal(f"{subject}: {message}")

    def refusal(self, message: str) -> PanelError:
        """An error that keeps the body as it arrived, but for secrets."""
        error = PanelError(scrub(message, self.secrets))
        error.received = scrub(self.content.decode("latin-1"), self.secrets).encode("latin-1")
        return error


def _json_fault(text: str) -> Fault | None:
    try:
        body = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if "error_message" in body:
        return Fault(_number(body.get("error_code")), str(body["error_message"]))
    # A warning can also come with data.
    entry = body.get("error") or (None if "value" in body else body.get("warning"))
    entry = entry[0] if entry and isinstance(entry, list) else entry
    if isinstance(entry, dict):
        message = entry.get("label") or entry.get("message") or ""
        return Fault(_number(entry.get("id", entry.get("status"))), str(message))
    return Fault(None, str(entry)) if entry else None


def _xml_fault(reply: Reply) -> Fault | None:
    if (message := reply.element("faultstring")) is not None:
        return Fault(_number(reply.element("faultcode")), message)
    if error := re.search(r"<(?:\w+:)?error(?:message)?\s([^>]*)>", reply.head, re.IGNORECASE):
        attributes = dict(re.findall(r'(\w+)="([^"]*)"', error[1]))
        message = html.unescape(attributes.get("message", "")) or reply.element("text") or ""
        return Fault(_number(attributes.get("code")), message)
    return None


def _number(value: Any) -> int | None:
    return int(value) if re.fullmatch(r"[0-9]{1,9}", str(value)) else None


def _one_line(text: str) -> str:
    words = "".join(character if character.isprintable() else " " for character in text[:2000])
    return " ".join(words.split())[:600]
