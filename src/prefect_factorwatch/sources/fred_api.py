"""Requests to the FRED and ALFRED API: the key, paging, and what its errors mean."""

import hashlib
import json
import os
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import pandas as pd
from pydantic import SecretStr

from prefect_factorwatch.core.errors import ConfigError, SourceError
from prefect_factorwatch.core.raw_panel import Origin
from prefect_factorwatch.sources.batches import Request
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.failures import RefusedError
from prefect_factorwatch.sources.replies import Reply

FIRST_DAY, LAST_DAY = "1776-07-04", "9999-12-31"
_COLUMNS = ["realtime_start", "realtime_end", "date", "value"]
# The API allows 2000, and may count the day on which a range starts.
_VINTAGES_PER_REQUEST = 1999


class AbsentError(SourceError):
    """FRED says that it has no such series. The message is FRED's."""


class _TooManyVintagesError(SourceError):
    pass


@dataclass(frozen=True, eq=False)
class Observations:
    """The rows of one series as FRED sent them: one for each date and span of real time."""

    rows: pd.DataFrame
    origins: tuple[Origin, ...]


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
        try:
            rows, replies = self._pages("observations", "observations", 100_000, series, options)
        except _TooManyVintagesError:
            rows, replies = self._in_ranges(series, options)
        origins = (Origin(r.location, hashlib.sha256(r.content).hexdigest()) for r in replies)
        return Observations(pd.DataFrame(rows, columns=_COLUMNS, dtype="str"), tuple(origins))

    def _in_ranges(self, series: str, options: dict[str, str]) -> tuple[list[Any], list[Reply]]:
        span = {key: value for key, value in options.items() if key.startswith("realtime")}
        days, _ = self._pages("vintagedates", "vintage_dates", 10_000, series, span)
        cuts = days[_VINTAGES_PER_REQUEST::_VINTAGES_PER_REQUEST]
        starts = [span.get("realtime_start", FIRST_DAY), *map(str, cuts)]
        ends = [*(str(day - timedelta(days=1)) for day in cuts), LAST_DAY]
        rows, replies = [], []
        for start, end in zip(starts, ends, strict=True):
            narrow = options | {"realtime_start": start, "realtime_end": end}
            more_rows, more = self._pages("observations", "observations", 100_000, series, narrow)
            rows += more_rows
            replies += more
        return rows, replies

    def _pages(
        self, endpoint: str, field: str, limit: int, series: str, options: dict[str, str]
    ) -> tuple[list[Any], list[Reply]]:
        rows: list[Any] = []
        replies: list[Reply] = []
        while True:
            paging = {"limit": str(limit), "offset": str(len(rows))}
            reply = self._get(endpoint, series, options | paging)
            if not (parsed := _page(reply, field)):
                raise reply.refusal(f"{series}: {reply.location} did not answer with FRED's JSON")
            page, count = parsed
            rows += page
            replies.append(reply)
            if len(rows) >= count:
                return rows, replies
            if not page:
                raise reply.refusal(f"{series}: FRED announced {count} rows but sent {len(rows)}")

    def _get(self, endpoint: str, series: str, options: dict[str, str]) -> Reply:
        public = {"series_id": series, "file_type": "json", **options}
        url = f"{self._base}series/{endpoint}"
        reply = self._client.get(series, url, [*public.items(), ("api_key", self._key)])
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
        rows = [
            [row[name] for name in _COLUMNS] if field == "observations" else date.fromisoformat(row)
            for row in body[field]
        ]
        return rows, int(body.get("count", 0))
    except (ValueError, KeyError, TypeError):
        return None
