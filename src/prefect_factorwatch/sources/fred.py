"""Series of the FRED API, as they are today or as ALFRED knew them on a past day."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.config.sources import FredSource
from prefect_factorwatch.core.errors import PanelError, SourceError
from prefect_factorwatch.core.labels import label_date, last_day, today
from prefect_factorwatch.readers import read_frame
from prefect_factorwatch.sources.batches import Batch, Release, Request, joined
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.failures import gather
from prefect_factorwatch.sources.fred_api import (
    FIRST_DAY,
    LAST_DAY,
    AbsentError,
    FredApi,
    Observations,
    fred_today,
)
from prefect_factorwatch.sources.freshness import stopped

# For each series, its rows or FRED's reason for having none.
Answers = Mapping[str, Observations | str]

_AS_SENT = ReadingSettings(layout="wide", vintage_layout="none")


def fetch(source: FredSource, request: Request) -> Batch:
    if request.vintage is None or last_day(request.vintage) >= fred_today():
        if request.vintage and label_date(request.vintage) > today():
            raise SourceError(f"FRED has no vintage {request.vintage} yet; choose an earlier one")
        return _as_of(_ask(source, request), None)
    day = str(last_day(request.vintage))
    return _as_of(_ask(source, request, realtime_start=day, realtime_end=day), day)


def releases(source: FredSource, request: Request) -> list[Release]:
    """The data at the end of each past month in which they changed, from one request a series."""
    start = min(label_date(request.since or FIRST_DAY), fred_today().replace(day=1))
    answers = _ask(
        source, request, realtime_start=max(str(start), FIRST_DAY), realtime_end=LAST_DAY
    )
    histories = [a.rows for a in answers.values() if isinstance(a, Observations) and len(a.rows)]
    if not histories:
        reasons = (f"{name}: {why}" for name, why in _as_of(answers, None).absent.items())
        raise SourceError("ALFRED has no vintage of these series. " + " ".join(reasons))
    # ALFRED took up series at different times. The history starts once enough of them are there.
    first_months = sorted(rows["realtime_start"].min()[:7] for rows in histories)
    allowed = int(request.panel.max_absent * len(answers) + 1e-9)
    first = first_months[min(max(len(answers) - allowed, 1), len(first_months)) - 1]
    months = {day[:7] for rows in histories for day in rows["realtime_start"].unique()}
    days = [str(last_day(month)) for month in months if first <= month < str(fred_today())[:7]]
    return [Release(day, partial(_as_of, answers, day)) for day in days]


def _ask(source: FredSource, request: Request, **options: str) -> Answers:
    if source.since:
        options["observation_start"] = str(label_date(source.since))

    def ask(series: str) -> Observations | str:
        try:
            found = api.observations(series, **options)
            return replace(found, title=api.title(series)) if source.titles else found
        except AbsentError as error:
            return str(error)

    interval = 1 / request.services.fred_requests_per_second
    with Client(request.services, interval=interval) as client:
        api = FredApi(client, request)
        return dict(zip(source.series, gather(source.series, ask), strict=True))


def _as_of(answers: Answers, day: str | None) -> Batch:
    return joined((_series(name, answer, day) for name, answer in answers.items()), day)


def _series(name: str, answer: Observations | str, day: str | None) -> Batch:
    if isinstance(answer, str):
        return Batch(absent={name: answer})
    rows = answer.rows
    if day:
        rows = rows[(rows["realtime_start"] <= day) & (day <= rows["realtime_end"])]
    if rows["value"].isna().all():
        return Batch(absent={name: "FRED had no values of it" + (f" on {day}" if day else "")})
    try:
        values = pd.DataFrame({"date": rows["date"].to_numpy(), name: rows["value"].to_numpy()})
        reading = read_frame(values, name, _AS_SENT)
    except PanelError as error:
        return Batch(absent={name: str(error)})
    descriptions = {name: answer.title} if answer.title else {}
    reading = replace(reading, origins=answer.origins, descriptions=descriptions)
    return Batch([reading], findings=stopped(name, reading, label_date(day) if day else None))
