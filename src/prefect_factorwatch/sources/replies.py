"""What a service answered: data, a web page, or an error in one of several envelopes."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.errors import PanelError, SourceError
from prefect_factorwatch.readers import Reading, envelopes, read_bytes
from prefect_factorwatch.readers.envelopes import Fault
from prefect_factorwatch.sources.failures import RefusedError
from prefect_factorwatch.sources.redaction import scrub

_GUESS = ReadingSettings()
_LONGEST_ERROR = 65_536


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
        return self.head.startswith("<") and envelopes.is_page(self.head)

    @property
    def is_ticket(self) -> bool:
        return self.status == 200 and self.head.startswith("<") and envelopes.is_ticket(self.head)

    @property
    def is_empty(self) -> bool:
        return self.status == 200 and not self.content

    @cached_property
    def fault(self) -> Fault | None:
        """The error that the status or the body states. Status 200 does not rule one out."""
        fault = None
        if self.head.startswith("{"):
            with suppress(ValueError, RecursionError):
                fault = envelopes.json_fault(json.loads(self.head))
        elif self.head.startswith("<") and not self.is_page:
            fault = envelopes.xml_fault(self.head)
        if fault is None and self.status != 200:
            title = envelopes.page_title(self.head) if self.is_page else None
            text = title or re.sub(r"<[^>]*>", " ", self.head[:1000])
            return Fault(None, envelopes.one_line(text))
        return fault

    @property
    def reason(self) -> str:
        """The service's own words, or else the status."""
        return (self.fault and self.fault.message) or f"status {self.status}"

    def __str__(self) -> str:
        if self.is_empty:
            return f"{self.location} sent an empty reply"
        if not self.fault and self.head.startswith("<"):
            title = f" ({text})" if (text := envelopes.page_title(self.head)) else ""
            kind = f"a web page{title}" if self.is_page else "XML"
            return f"{self.location} answered with {kind} instead of data"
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
            raise self.refusal(
                f"{subject}: {self}; check the address, and whether a proxy or a maintenance page "
                "is in the way"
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
