"""Requests to the FRED and ALFRED API: the key, paging, and what its errors mean."""

import hashlib
import json
import math
import os
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd
from pydantic import SecretStr

from prefect_factorwatch.core.errors import ConfigError, SourceError
from prefect_factorwatch.core.raw_panel import Origin
from prefect_factorwatch.readers.envelopes import one_line
from prefect_factorwatch.sources.batches import Request
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.failures import RefusedError, SlowError
from prefect_factorwatch.sources.replies import Reply
from prefect_factorwatch.sources.transport import Parameters

FIRST_DAY, LAST_DAY = "1776-07-04", "9999-12-31"
# For each endpoint, the field that lists its rows, and the most rows that it sends at once.
_PAGES = {"observations": ("observations", 100_000), "vintagedates": ("vintage_dates", 10_000)}
_COLUMNS = ["realtime_start", "realtime_end", "date", "value"]
# The API allows 2000, but a request for over about 600 can time out.
_VINTAGES_PER_REQUEST = 500


def fred_today() -> date:
    """FRED refuses a later day than its own, which is Chicago's."""
    return datetime.now(ZoneInfo("America/Chicago")).date()


class AbsentError(SourceError):
    """FRED says that it has no such series. The message is FRED's."""


class _TooManyVintagesError(SourceError):
    pass


@dataclass(frozen=True, eq=False)
class Observations:
    """The rows of one series: one for each date and span of real time, with NaN for no value."""

    rows: pd.DataFrame
    origins: tuple[Origin, ...]
    title: str = ""


class FredApi:
    def __init__(self, client: Client, request: Request) -> None:
        key = request.fred_key or SecretStr(os.environ.get("FRED_API_KEY", ""))
        self._key = SecretStr(key.get_secret_value().strip())
        self._client, self._base = client, request.services.fred_url
        if not self._key:
            raise ConfigError(
                "The FRED API needs a key: set FRED_API_KEY, or name a FRED Credentials block as "
                'fred_block under [services]. A source of type "fredgraph" needs none.'
            )

    def observations(self, series: str, **options: str) -> Observations:
        """The observations that the API's `options` select."""
        is_history = options.get("realtime_end") == LAST_DAY
        try:
            rows, replies = self._pages("observations", series, options, retry_slow=not is_history)
        except (_TooManyVintagesError, SlowError):
            rows, replies = self._in_ranges(series, options)
        origins = (Origin(r.location, hashlib.sha256(r.content).hexdigest()) for r in replies)
        return Observations(pd.DataFrame(rows, columns=_COLUMNS), tuple(origins))

    def title(self, series: str) -> str:
        reply = self._get("series", series, {})
        try:
            return one_line(json.loads(reply.content)["seriess"][0]["title"])
        except (ValueError, LookupError, TypeError):
            return ""  # A title is not worth the data.

    def _in_ranges(self, series: str, options: dict[str, str]) -> tuple[list[Any], list[Reply]]:
        span = {key: value for key, value in options.items() if key.startswith("realtime")}
        days, _ = self._pages("vintagedates", series, span)
        cuts = days[_VINTAGES_PER_REQUEST::_VINTAGES_PER_REQUEST]
        starts = [span.get("realtime_start", FIRST_DAY), *map(str, cuts)]
        ends = [*(str(day - timedelta(days=1)) for day in cuts), LAST_DAY]
        rows, replies = [], []
        for start, end in zip(starts, ends, strict=True):
            narrow = options | {"realtime_start": start, "realtime_end": end}
            more_rows, more = self._pages("observations", series, narrow)
            rows += more_rows
            replies += more
        return rows, replies

    def _pages(
        self, endpoint: str, series: str, options: dict[str, str], retry_slow: bool = True
    ) -> tuple[list[Any], list[Reply]]:
        field, limit = _PAGES[endpoint]
        rows: list[Any] = []
        replies: list[Reply] = []
        while True:
            paging = {"limit": str(limit), "offset": str(len(rows))}
            reply = self._get(f"series/{endpoint}", series, options | paging, retry_slow)
            if not (parsed := _page(reply, field)):
                raise reply.refusal(f"{series}: {reply.location} did not answer with FRED's JSON")
            page, count = parsed
            rows += page
            replies.append(reply)
            if len(rows) >= count:
                return rows, replies
            if not page:
                raise reply.refusal(f"{series}: FRED announced {count} rows but sent {len(rows)}")

    def _get(
        self, path: str, series: str, options: dict[str, str], retry_slow: bool = True
    ) -> Reply:
        public = {"series_id": series, "file_type": "json", **options}
        parameters: Parameters = [*public.items(), ("api_key", self._key)]
        reply = self._client.get(series, self._base + path, parameters, retry_slow=retry_slow)
        said = reply.fault.message.lower() if reply.fault and not reply.is_page else ""
        if "api_key" in said and reply.status != 404:
            raise RefusedError(
                f"FRED refuses the key: {reply.reason} Check FRED_API_KEY, or the block that "
                "fred_block names."
            )
        if "does not exist" in said or (reply.status == 404 and not reply.is_page):
            raise AbsentError(reply.reason)
        if "maximum number of vintage dates" in said:
            raise _TooManyVintagesError(f"{series}: {reply}")
        reply.check(series)
        return reply


def _page(reply: Reply, field: str) -> tuple[list[Any], int] | None:
    """The rows of one page and the count of all, or None if the body is malformed."""
    try:
        body = json.loads(reply.content)
        rows = list(
            map(_observation if field == "observations" else date.fromisoformat, body[field])
        )
        return rows, int(body.get("count", 0))
    except (ValueError, KeyError, TypeError):
        return None


def _observation(row: dict[str, str]) -> tuple[str, str, str, float]:
    value = math.nan if row["value"] in (".", "") else float(row["value"])
    return str(row["realtime_start"]), str(row["realtime_end"]), str(row["date"]), value
