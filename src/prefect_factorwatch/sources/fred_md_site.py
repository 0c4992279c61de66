"""Where the St. Louis Fed keeps the files of FRED-MD and FRED-QD, and what it calls them."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.config.sources import FredMdSource
from prefect_factorwatch.core.errors import PanelError, SourceError
from prefect_factorwatch.core.labels import label_date, today
from prefect_factorwatch.sources import dated_files
from prefect_factorwatch.sources.batches import Batch, Release, Request
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.files import load_dated
from prefect_factorwatch.sources.redaction import public_url
from prefect_factorwatch.sources.replies import Reply


@dataclass(frozen=True)
class _Collection:
    """The archive of vintages since `first` gains years; it is known to reach `archived_until`.

    A file can be the newest until `months_current` months after the first in which it could appear.
    """

    folder: str
    suffix: str
    first: str
    archived_until: int
    months_current: int
    older_archive: str | None = None


_COLLECTIONS = {
    "fred-md": _Collection("monthly", "md", "2015-01", 2024, 2, "historical_fred-md.zip"),
    "fred-qd": _Collection("quarterly", "qd", "2018-05", 2025, 4),
}


class Site:
    """The files of one collection. An absent one is answered with 404, or with a web page."""

    def __init__(self, client: Client, source: FredMdSource, request: Request) -> None:
        self.name, self.collection = source.type.upper(), _COLLECTIONS[source.type]
        self._client, self._base = client, request.services.fred_md_url
        self._last: Reply | None = None

    @property
    def location(self) -> str:
        return public_url(self._base)

    def vintage(self, month: pd.Period) -> Batch | None:
        if reply := self.single_file(month):
            return dated_batch(self.name, reply, str(month))
        release = (self.older_vintages(month) or self.archived_vintages(month)).get(str(month))
        return release.load() if release else None

    def lacks(self, month: pd.Period) -> SourceError:
        return SourceError(
            f"{self.name} has no vintage {month} at {self.location}; "
            "choose another, or load a copy of your own as a file"
        )

    def single_file(self, month: pd.Period) -> Reply | None:
        year, number, suffix = month.year, f"{month.month:02}", self.collection.suffix
        names = (
            f"{year}-rev-{number}-{suffix}.csv",
            f"{year}-{number}-{suffix}.csv",
            f"{year}-{number}.csv",
            f"fred-{suffix}_{year}m{number}.csv",
        )
        return next(filter(None, map(self.table, names)), None)

    def table(self, name: str) -> Reply | None:
        reply = self._get(f"{self.collection.folder}/{name}")
        return reply if reply and reply.head.lstrip('"').lower().startswith("sasdate") else None

    def older_vintages(self, since: pd.Period) -> dict[str, Release]:
        name = self.collection.older_archive
        return self._unpack(name) if name and since < month_of(self.collection.first) else {}

    def archived_vintages(self, since: pd.Period) -> dict[str, Release]:
        suffix, first = self.collection.suffix, self.collection.first
        for year in range(today().year, max(self.collection.archived_until, since.year) - 1, -1):
            if found := self._unpack(
                f"historical-vintages-of-fred-{suffix}-{first}-to-{year}-12.zip"
            ):
                return found
        return {}

    def nothing(self, what: str) -> SourceError | PanelError:
        message = (
            f"{self.name}: {self.location} has {what}. If the files have moved, set fred_md_url "
            "under [services]; or download one in a browser, and load it as a file."
        )
        if self._last and self._last.status == 200:
            kind = "a web page" if self._last.is_page else "something that is no such file"
            return self._last.refusal(f"{message} It answered with {kind} instead of data.")
        return SourceError(message)

    def _unpack(self, name: str) -> dict[str, Release]:
        reply = self._get(name)
        if not reply or not reply.content.startswith(b"PK"):
            return {}
        dated = dated_files.by_label(
            dated_files.packed_members(reply.content, reply.location, "*.csv")
        )
        return {
            label: Release(label, partial(load_dated, label, files, ReadingSettings()))
            for label, files in dated.items()
        }

    def _get(self, path: str) -> Reply | None:
        reply = self._last = self._client.get(self.name, self._base + path)
        if reply.status in (404, 410) or (reply.status == 200 and reply.head.startswith("<")):
            return None
        reply.check(self.name)
        return reply


def dated_batch(name: str, reply: Reply, label: str) -> Batch:
    return Batch([reply.read(f"{name} {label}")], vintage=label)


def month_of(label: str) -> pd.Period:
    return pd.Period(label_date(label), "M")
