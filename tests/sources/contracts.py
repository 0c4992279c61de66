"""How FRED, Eurostat and the ECB answer, for `server.py`."""

import itertools
import json
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from prefect_factorwatch.core.periods import format_period

FRED_KEY = "0123456789abcdef0123456789abcdef"
PAGE = "<!DOCTYPE html><html><head><title>Page not found</title></head><body>Sorry</body></html>"


@dataclass(frozen=True)
class Answer:
    """`sent` stops the body after so many bytes; `hang_up` closes without a word."""

    status: int = 200
    body: bytes | str = b""
    headers: dict = field(default_factory=dict)
    sent: int | None = None
    states_length: bool = True
    hang_up: bool = False
    delay: float = 0


@dataclass
class Table:
    """An SDMX data set. `frame` has periods in rows, and a column for each key, like M.PC.DE."""

    dimensions: list[str]
    frame: pd.DataFrame

    def codes(self, position):
        return list(dict.fromkeys(key.split(".")[position] for key in self.frame))

    def select(self, wanted, since):
        keys = [
            key
            for key in self.frame
            if all(not w or code in w for code, w in zip(key.split("."), wanted, strict=True))
        ]
        start = pd.Period(since).start_time if since else pd.Timestamp.min
        return self.frame.loc[self.frame.index.start_time >= start, keys]


def fred_error(status, message):
    return Answer(status, json.dumps({"error_code": status, "error_message": message}))


def fault(status, code, message):
    return Answer(
        status,
        '<?xml version="1.0"?><S:Fault xmlns:S="urn:soap">'
        f"<faultcode>{code}</faultcode><faultstring>{message}</faultstring></S:Fault>",
    )


def _one(query, name, default=None):
    return query.get(name, [default])[0]


def _rows(frame):
    periods = [format_period(period) for period in frame.index]
    for key in frame:
        for period, value in zip(periods, frame[key].tolist(), strict=True):
            if value == value:
                yield key, period, value


class Fred:
    """`series` maps an id to its vintages: {"2024-01-15": pd.Series by period, ...}."""

    def __init__(self):
        self.series = {}
        self.page_size, self.most_vintages, self.times_out_over = 100_000, 2000, 600
        self.titles = {}
        self.today = None

    def api(self, path, query):
        if _one(query, "file_type") != "json":
            return Answer(200, '<?xml version="1.0"?><observations/>')
        if _one(query, "api_key") != FRED_KEY:
            return fred_error(
                400, "Bad Request.  The value for variable api_key is not registered."
            )
        if int(_one(query, "limit", 1)) > (10_000 if "vintagedates" in path else 100_000):
            return fred_error(400, "Bad Request.  Variable limit is too large.")
        if (vintages := self.series.get(_one(query, "series_id"))) is None:
            return fred_error(400, "Bad Request.  The series does not exist.")
        if path == "series":
            title = self.titles.get(_one(query, "series_id"))
            return Answer(200, json.dumps({"seriess": [{"title": title}] if title else []}))
        today = str(self.today or datetime.now(ZoneInfo("America/Chicago")).date())
        first, last = (_one(query, f"realtime_{side}", today) for side in ("start", "end"))
        if first > today:
            return fred_error(400, "Bad Request.  Variable realtime_start can not be after today.")
        days = [day for day in sorted(vintages) if first <= day <= last]
        if path == "series/vintagedates":
            return self._page("vintage_dates", days, query)
        if len(days) > self.most_vintages:
            message = "Bad Request.  This exceeds the maximum number of vintage dates allowed."
            return fred_error(400, message)
        if len(days) > self.times_out_over:
            return Answer(504, PAGE)
        if last < min(vintages):
            return fred_error(400, "Bad Request.  The series does not exist in ALFRED.")
        rows = [
            {"realtime_start": max(a, first), "realtime_end": min(b, last), "date": d, "value": v}
            for d, a, b, v in sorted(self._spans(vintages))
            if a <= last and b >= first and d >= _one(query, "observation_start", "")
        ]
        return self._page("observations", rows, query)

    def graph(self, path, query):
        name = _one(query, "id")
        if path != "fredgraph.csv" or name not in self.series:
            return Answer(404, PAGE)
        values = self.series[name][max(self.series[name])].to_timestamp()[_one(query, "cosd") :]
        return Answer(200, values.rename(name).rename_axis("observation_date").to_csv())

    def _page(self, name, rows, query):
        page = rows[int(_one(query, "offset", 0)) :][: self.page_size]
        return Answer(200, json.dumps({"count": len(rows), name: page}))

    @staticmethod
    def _spans(vintages):
        days = sorted(vintages)
        ends = [str(date.fromisoformat(day) - timedelta(1)) for day in days[1:]] + ["9999-12-31"]
        spans = {}
        for day, end in zip(days, ends, strict=True):
            for period, value in vintages[day].items():
                history = spans.setdefault(str(period.start_time.date()), [])
                text = "." if value != value else repr(value)
                if history and history[-1][2] == text:
                    history[-1][1] = end
                else:
                    history.append([day, end, text])
        return [(day, *span) for day, history in spans.items() for span in history]


class Eurostat:
    """`tables` maps a data set to a Table, or to bytes that are sent whatever the key.

    If `queue` lists states, the next request gets a ticket whose status goes through them.
    """

    def __init__(self):
        self.tables, self.queue = {}, []
        self._queued, self._state = None, None

    def respond(self, path, query):
        if path.startswith("1.0/async/"):
            return self._from_queue(path)
        api, _, rest = path.partition("/data/")
        dataset, _, key = rest.partition("/")
        if (table := self.tables.get(dataset)) is None:
            return fault(404, 100, f"DATA_SET:{dataset.upper()} is not available.")
        if isinstance(table, bytes):
            answer = Answer(200, table)
        elif api == "sdmx/2.1":
            answer = self._sdmx(dataset, table, key, query)
        else:
            answer = self._statistics(dataset, table, query)
        if not self.queue:
            return answer
        self._queued = answer
        ticket = "<queued><id>ticket-1</id><status>SUBMITTED</status></queued>"
        return Answer(200, f"<e:Envelope><n:syncResponse>{ticket}</n:syncResponse></e:Envelope>")

    def _from_queue(self, path):
        if path == "1.0/async/status/ticket-1":
            self._state = self.queue.pop(0) if self.queue else self._state
            if self._state == "UNKNOWN_REQUEST":
                return fault(400, 100, "UNKNOWN_REQUEST: Unknown request.")
            state = f"<n:key>ticket-1</n:key><n:status>{self._state}</n:status>"
            return Answer(200, f"<n:asyncResponse><n:status>{state}</n:status></n:asyncResponse>")
        if path == "1.0/async/data/ticket-1" and self._state == "AVAILABLE":
            return self._queued
        return fault(404, 100, "DATA_NOT_YET_AVAILABLE")

    def _sdmx(self, dataset, table, key, query):
        positions = key.split(".") if key else [""] * len(table.dimensions)
        if len(positions) != len(table.dimensions):
            return fault(400, 140, "INVALID_QUERY_NB_FILTERS: Incorrect number of filters.")
        wanted = [list(filter(None, position.split("+"))) for position in positions]
        for position, name in enumerate(table.dimensions):
            for code in wanted[position]:
                if code not in table.codes(position):
                    return fault(400, 150, f"These values are not allowed: {name.upper()}={code}.")
        frame = table.select(wanted, since := _one(query, "startPeriod"))
        if not len(frame):
            return fault(400, 150, f"These values are not allowed: TIME_PERIOD={since}.")
        names = ",".join(table.dimensions)
        if _one(query, "format") == "TSV":
            lines = [
                f"{names}\\TIME_PERIOD" + "".join(f"\t{format_period(p)} " for p in frame.index)
            ]
            for name in frame:
                cells = "".join(f"\t{':' if value != value else value} " for value in frame[name])
                lines.append(name.replace(".", ",") + cells)
        elif _one(query, "format") == "SDMX-CSV":
            lines = [f"DATAFLOW,LAST UPDATE,{names},TIME_PERIOD,OBS_VALUE,OBS_FLAG"]
            start = f"ESTAT:{dataset.upper()}(1.0),15/01/25 11:00:00"
            lines += [f"{start},{k.replace('.', ',')},{p},{v}," for k, p, v in _rows(frame)]
        else:
            return Answer(200, '<?xml version="1.0"?><m:GenericData/>')
        return Answer(200, "\r\n".join(lines) + "\r\n")

    def _statistics(self, dataset, table, query):
        wanted = [query.get(name, []) for name in table.dimensions]
        frame = table.select(wanted, _one(query, "sinceTimePeriod"))
        codes = {
            name: [code for code in table.codes(i) if not wanted[i] or code in wanted[i]]
            for i, name in enumerate(table.dimensions)
        } | {"time": [format_period(period) for period in frame.index]}
        values = {(*key.split("."), period): value for key, period, value in _rows(frame)}
        cells = enumerate(itertools.product(*codes.values()))
        body = {
            "version": "2.0",
            "class": "dataset",
            "value": {str(position): values[cell] for position, cell in cells if cell in values},
            "id": list(codes),
            "size": [len(each) for each in codes.values()],
            "dimension": {
                name: {"category": {"index": {code: i for i, code in enumerate(each)}}}
                for name, each in codes.items()
            },
            "extension": {"id": dataset.upper()},
        }
        return Answer(200, json.dumps(body))


class Ecb:
    """`tables` maps a data flow to a Table, or to bytes that are sent whatever the key.

    Its firewall stops a key with several open positions.
    """

    def __init__(self):
        self.tables = {}

    def respond(self, path, query):
        _, flow, key = path.split("/")
        if _one(query, "format") != "csvdata":
            return Answer(406, "Not acceptable.")
        if isinstance(table := self.tables.get(flow), bytes):
            return Answer(200, table)
        wanted = [list(filter(None, position.split("+"))) for position in key.split(".")]
        if table and len(wanted) != len(table.dimensions):
            return Answer(400, "Bad request: wrong number of dimensions.")
        if not table:
            return Answer(404, "No results found.")
        if wanted.count([]) > 1:
            return Answer(400, PAGE)
        if (frame := table.select(wanted, _one(query, "startPeriod"))).empty:
            return Answer(200, b"")
        lines = [f"KEY,{','.join(table.dimensions)},TIME_PERIOD,OBS_VALUE,OBS_STATUS,TITLE"]
        lines += [f'{flow}.{k},{k.replace(".", ",")},{p},{v},A,"A, b"' for k, p, v in _rows(frame)]
        return Answer(200, "\r\n".join(lines) + "\r\n")
