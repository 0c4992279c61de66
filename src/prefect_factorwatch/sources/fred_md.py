"""FRED-MD and FRED-QD: a file for each month's vintage, and archives of the older ones."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.config.sources import FredMdSource
from prefect_factorwatch.core.errors import PanelError, SourceError, SourceUnavailableError
from prefect_factorwatch.core.labels import label_date, today
from prefect_factorwatch.sources import archives
from prefect_factorwatch.sources.batches import Batch, Release, Request
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.files import load_dated
from prefect_factorwatch.sources.freshness import stopped
from prefect_factorwatch.sources.redaction import public_url
from prefect_factorwatch.sources.replies import Reply

_MONTHS_TO_LOOK_BACK = 12
_MONTHS_TO_PUBLISH = 3


@dataclass(frozen=True)
class _Collection:
    """The archive of vintages since `first` gains years; it is known to reach `archived_until`."""

    folder: str
    suffix: str
    first: str
    archived_until: int
    older_archive: str | None = None


_COLLECTIONS = {
    "fred-md": _Collection("monthly", "md", "2015-01", 2024, "historical_fred-md.zip"),
    "fred-qd": _Collection("quarterly", "qd", "2018-05", 2025),
}


def fetch(source: FredMdSource, request: Request) -> Batch:
    with Client(request.services) as client:
        site = _Site(client, source, request)
        return _given(site, _month(request.vintage)) if request.vintage else _latest(site)


def releases(source: FredMdSource, request: Request) -> list[Release]:
    since = _month(request.since or "1900")
    with Client(request.services) as client:
        site = _Site(client, source, request)
        found = {**site.older_vintages(since), **site.archived_vintages(since)}
        first = max([since, _month(site.collection.first), *(_month(label) + 1 for label in found)])
        for month in pd.period_range(first, _month(str(today()))):
            label = str(month)
            try:
                if reply := site.single_file(month):
                    found[label] = Release(label, partial(_read, site.name, reply, label))
            except SourceUnavailableError:
                later = Request(request.panel, request.services, vintage=label)
                found[label] = Release(label, partial(fetch, source, later))
    if not found and since <= _month(str(today())) - _MONTHS_TO_PUBLISH:
        raise site.nothing("no vintage")
    return list(found.values())


def _latest(site: "_Site") -> Batch:
    """current.csv may lag and names no vintage, while the dated files have changed their names."""
    this_month = _month(str(today()))
    oldest, candidates = this_month - _MONTHS_TO_LOOK_BACK, []
    if reply := site.table("current.csv"):
        reading = reply.read(site.name)
        first_possible = reading.end.asfreq("M", "end") + 1
        # A quarter's data appear in three vintages, so they do not tell which this is.
        label = str(first_possible) if reading.frequency == "monthly" else None
        oldest, candidates = max(oldest, first_possible), [Batch([reading], vintage=label)]
    for month in pd.period_range(oldest, this_month)[::-1]:
        if reply := site.single_file(month):
            candidates.insert(0, _read(site.name, reply, str(month)))
            break
    if not candidates:
        raise site.nothing("neither current.csv nor a recent vintage")
    newest = max(candidates, key=lambda batch: batch.readings[0].end.end_time)
    return replace(newest, findings=stopped(site.name, newest.readings[0]))


def _given(site: "_Site", month: pd.Period) -> Batch:
    label = str(month)
    if reply := site.single_file(month):
        return _read(site.name, reply, label)
    if release := (site.older_vintages(month) or site.archived_vintages(month)).get(label):
        return release.load()
    raise SourceError(
        f"{site.name} has no vintage {label} at {site.location}; "
        "choose another, or load a copy of your own as a file"
    )


class _Site:
    """The files of one collection. An absent one is answered with 404, or with a web page."""

    def __init__(self, client: Client, source: FredMdSource, request: Request) -> None:
        self.name, self.collection = source.type.upper(), _COLLECTIONS[source.type]
        self._client, self._base = client, request.services.fred_md_url
        self._last: Reply | None = None

    @property
    def location(self) -> str:
        return public_url(self._base)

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
        return self._unpack(name) if name and since < _month(self.collection.first) else {}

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
        dated = archives.by_label(archives.archive_members(reply.content, reply.location, "*.csv"))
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


def _read(name: str, reply: Reply, label: str) -> Batch:
    return Batch([reply.read(f"{name} {label}")], vintage=label)


def _month(label: str) -> pd.Period:
    return pd.Period(label_date(label), "M")
