"""FRED-MD and FRED-QD: a file for each month's vintage, and archives of the older ones."""

from dataclasses import replace
from functools import partial

import pandas as pd

from prefect_factorwatch.config.sources import FredMdSource
from prefect_factorwatch.core.errors import SourceUnavailableError
from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.labels import last_day, today
from prefect_factorwatch.readers import Reading
from prefect_factorwatch.sources.batches import Batch, Release, Request, only
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.fred_md_site import Site, dated_batch, month_of
from prefect_factorwatch.sources.freshness import stopped

_MONTHS_TO_LOOK_BACK = 12
_MONTHS_TO_PUBLISH = 3


def fetch(source: FredMdSource, request: Request) -> Batch:
    with Client(request.services, may_stall=True) as client:
        site = Site(client, source, request)
        return _selected(source, _given(site, request) if request.vintage else _latest(site))


def releases(source: FredMdSource, request: Request) -> list[Release]:
    since = month_of(request.since or "1900")
    # Beside other sources, the first vintage asked for may need the release before it.
    since -= 1 if len(request.panel.sources) > 1 else 0
    with Client(request.services, may_stall=True) as client:
        site = Site(client, source, request)
        found = {**site.older_vintages(since), **site.archived_vintages(since)}
        first = max(
            [since, month_of(site.collection.first), *(month_of(label) + 1 for label in found)]
        )
        for month in pd.period_range(first, month_of(str(today()))):
            label = str(month)
            try:
                if reply := site.single_file(month):
                    found[label] = Release(label, partial(dated_batch, site.name, reply, label))
            except SourceUnavailableError:
                found[label] = Release(label, partial(_ask_again, source, request, month))
    if not found and since <= month_of(str(today())) - _MONTHS_TO_PUBLISH:
        raise site.nothing("no vintage")
    return [Release(label, partial(_load, source, release)) for label, release in found.items()]


def _load(source: FredMdSource, release: Release) -> Batch:
    return _selected(source, release.load())


def _ask_again(source: FredMdSource, request: Request, month: pd.Period) -> Batch:
    with Client(request.services, may_stall=True) as client:
        site = Site(client, source, request)
        if batch := site.vintage(month):
            return batch
        raise site.lacks(month)


def _selected(source: FredMdSource, batch: Batch) -> Batch:
    return batch if source.series is None else only(batch, source.series, source.type.upper())


def _latest(site: Site) -> Batch:
    """current.csv may lag and names no vintage, while the dated files have changed their names."""
    this_month = month_of(str(today()))
    oldest, candidates = this_month - _MONTHS_TO_LOOK_BACK, []
    if reply := site.table("current.csv"):
        reading = reply.read(site.name)
        # A quarter's data appear in three vintages. The first, as a label, overtakes no other.
        first_possible = reading.end.asfreq("M", "end") + 1
        oldest, candidates = max(oldest, first_possible), [_current(site, reading, first_possible)]
    for month in pd.period_range(oldest, this_month)[::-1]:
        if reply := site.single_file(month):
            candidates.insert(0, dated_batch(site.name, reply, str(month)))
            break
    if not candidates:
        raise site.nothing("neither current.csv nor a recent vintage")
    newest = max(candidates, key=lambda batch: batch.readings[0].end.end_time)
    return replace(newest, findings=[*newest.findings, *stopped(site.name, newest.readings[0])])


def _current(site: Site, reading: Reading, month: pd.Period) -> Batch:
    is_old = month < month_of(str(today())) - site.collection.months_current
    message = (
        f"{site.name} has no dated file from {month} on, so current.csv was read as vintage "
        f"{month}, the month after its last period."
    )
    if is_old:
        message += (
            " A newer vintage should be out, and that file is known to lag; check the site, and "
            "set fred_md_url under [services] if the files have moved."
        )
    finding = Finding("undated-download", message, warning=is_old)
    return Batch([reading], vintage=str(month), findings=[finding])


def _given(site: Site, request: Request) -> Batch:
    """The vintage of that month. Beside other sources, the last one that is sure to be out."""
    assert request.vintage
    months = [month_of(request.vintage)]
    if len(request.panel.sources) > 1:
        last = month_of(str(last_day(request.vintage)))
        months = [last - k for k in range(_MONTHS_TO_PUBLISH + 1) if request.knows(str(last - k))]
    if batch := next(filter(None, map(site.vintage, months)), None):
        return batch
    raise site.lacks(months[0])
