import logging
import traceback
from datetime import UTC, datetime

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pydantic import SecretStr

from prefect_factorwatch.core.errors import (
    ConfigError,
    FactorwatchError,
    SourceError,
    SourceUnavailableError,
)
from prefect_factorwatch.sources import client, fetch, fred_api, published_vintages
from tests.sources.contracts import fred_error
from tests.sources.made import THIS_MONTH, frame, panel
from tests.sources.server import FRED_KEY, PAGE, Answer, cut

DAYS = ["2023-01-10", "2023-01-31", "2023-02-01", "2023-04-15"]
VINTAGES = {day: frame("ABCDE", pd.Period(day, "M") - 1, seed=i) for i, day in enumerate(DAYS)}
for _values in VINTAGES.values():
    _values.iloc[5, 0] = float("nan")


@pytest.fixture(autouse=True)
def _series(server, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", FRED_KEY)
    for name in "ABCDE":
        # Each vintage starts where the first does, as at FRED.
        server.fred.series[name] = {day: known(day)[name] for day in DAYS}


def known(day):
    return VINTAGES[day].combine_first(VINTAGES[DAYS[0]].iloc[:4])


def fred(series="ABCDE", kind="fred", **settings):
    return panel({"type": kind, "series": list(series)}, **settings)


@pytest.mark.parametrize("kind", ["fred", "fredgraph"])
def test_the_latest_values(server, kind):
    raw = fetch(fred(kind=kind), server.services())
    assert_frame_equal(raw.values, known(DAYS[-1]))
    assert raw.vintage is None and len(raw.origins) == 5
    assert ("A",) in [f.series for f in raw.findings if f.kind == "stopped-table"]
    source = {"type": kind, "series": "a", "since": 2022}
    assert str(fetch(panel(source), server.services()).values.index[0]) == "2022-01"


@pytest.mark.parametrize("kind", ["fred", "fredgraph"])
def test_an_absent_series_is_dropped_up_to_a_share(server, kind):
    raw = fetch(fred("ABCDX", kind), server.services())
    assert list(raw.values) == list("ABCD")
    assert [f.series for f in raw.findings if f.kind == "absent-series"] == [("X",)]
    with pytest.raises(SourceError, match=r"lacks 2 of its 5 series.*max_absent.*X and Y: "):
        fetch(fred("ABCXY", kind), server.services())
    assert fetch(fred("ABCXY", kind, max_absent=0.4), server.services()).values.shape[1] == 3


@pytest.mark.parametrize("kind", ["fred", "fredgraph"])
def test_a_series_without_values_is_dropped(server, kind):
    server.fred.series["E"] = {DAYS[0]: known(DAYS[0])["E"] * float("nan")}
    assert list(fetch(fred(kind=kind), server.services()).values) == list("ABCD")


def test_a_daily_series_is_averaged_over_complete_months(server):
    days = pd.period_range(end=(THIS_MONTH - 1).asfreq("D", "start") + 9, periods=100)
    values = pd.Series(days.month.astype(float), days)[days.day_of_week < 5]
    server.fred.series["DAILY"] = {DAYS[0]: values}
    raw = fetch(fred(["DAILY"], frequency="monthly"), server.services())
    assert raw.values.index[-1] == THIS_MONTH - 2
    assert list(raw.values["DAILY"]) == list(raw.values.index.month)
    assert "stopped-table" not in [finding.kind for finding in raw.findings]


@pytest.mark.parametrize(
    ("vintage", "day"),
    [("2023-01-30", DAYS[0]), ("2023-01-31", DAYS[1]), ("2023-01", DAYS[1]), ("2023-Q1", DAYS[2])],
)
def test_a_panel_as_of_a_day(server, vintage, day):
    assert_frame_equal(fetch(fred(), server.services(), vintage=vintage).values, known(day))


@pytest.mark.parametrize("narrow", [False, True])
def test_alfred_gives_a_vintage_for_each_month_with_news(server, monkeypatch, narrow):
    if narrow:
        server.fred.page_size, server.fred.most_vintages = 20, 2
        monkeypatch.setattr(fred_api, "_VINTAGES_PER_REQUEST", 2)
    vintages = published_vintages(fred(), server.services())
    assert [vintage.label for vintage in vintages] == ["2023-01-31", "2023-02-28", "2023-04-30"]
    for vintage, day in zip(vintages, DAYS[1:], strict=True):
        assert_frame_equal(vintage.load().values, known(day))
    assert narrow or len(server.requests) == 5


def test_a_history_that_times_out_is_asked_for_in_parts(server, monkeypatch):
    server.fred.times_out_over = 3
    monkeypatch.setattr(fred_api, "_VINTAGES_PER_REQUEST", 2)
    vintages = published_vintages(fred("A"), server.services())
    assert_frame_equal(vintages[-1].load().values, known(DAYS[-1])[["A"]])
    assert len(server.requests) == 4


@pytest.mark.parametrize("vintage", [None, "2023-04", "2023-04-30", "2023-05"])
def test_no_day_is_asked_for_that_has_not_begun_in_chicago(server, monkeypatch, vintage):
    class EarlyOnTheFirst(datetime):
        @classmethod
        def now(cls, zone):
            return datetime(2023, 5, 1, 2, tzinfo=UTC).astimezone(zone)

    monkeypatch.setattr(fred_api, "datetime", EarlyOnTheFirst)
    server.fred.today = "2023-04-30"
    assert fetch(fred("A"), server.services(), vintage=vintage).values.size
    assert published_vintages(fred("A"), server.services(), since="2023-05") == []


def test_fredgraph_hears_of_httpx_and_of_us(server):
    fetch(fred("A", "fredgraph"), server.services())
    agent = server.requests[0].headers["User-Agent"]
    assert "python-httpx/" in agent and "prefect-factorwatch/" in agent


def test_a_stall_ends_the_run_soon_and_says_how_to_go_on(server):
    services = server.services(user_agent="bare", timeout_seconds=0.2)
    with pytest.raises(SourceError, match=r'user_agent.*type "file".*type "fred"') as caught:
        fetch(fred(kind="fredgraph"), services)
    assert not isinstance(caught.value, SourceUnavailableError)
    assert [request.query["id"] for request in server.requests] == [["A"], ["A"]]


def test_titles_are_fetched_on_request(server):
    server.fred.titles["A"] = "Apples\nsold"
    source = {"type": "fred", "series": ["A", "B"], "titles": True}
    assert fetch(panel(source), server.services()).descriptions == {"A": "Apples sold"}


def test_the_history_starts_when_enough_series_are_in_alfred(server):
    server.fred.series["D"] = {day: known(day)["D"] for day in DAYS[2:]}
    server.fred.series["E"] = {DAYS[3]: known(DAYS[3])["E"]}
    first, last = published_vintages(fred(), server.services())
    assert (first.label, list(first.load().values)) == ("2023-02-28", list("ABCD"))
    assert list(last.load().values) == list("ABCDE")
    later = published_vintages(fred(), server.services(), since="2023-03")
    assert [vintage.label for vintage in later] == ["2023-03-31", "2023-04-30"]


def test_every_failure_is_listed_with_the_words_of_the_service(server):
    server.answer(fred_error(400, "Bad Request.  Something about B."), path="series_id=B")
    server.answer(fred_error(500, "Internal trouble with D."), path="series_id=D")
    with pytest.raises(SourceError, match=r"(?s)B: .*about B.*\nD: .*trouble with D") as caught:
        fetch(fred(), server.services(retries=0))
    assert not isinstance(caught.value, SourceUnavailableError)
    assert len(server.requests) == 5


def test_one_failure_in_transport_fails_the_panel(server):
    server.answer(Answer(hang_up=True), path="series_id=C")
    with pytest.raises(SourceUnavailableError, match=r"^C: "):
        fetch(fred(max_absent=1), server.services(retries=0))


def test_a_service_that_is_down_is_not_asked_for_every_series(server):
    server.down = True
    with pytest.raises(SourceUnavailableError, match="2 requests to go"):
        fetch(fred(), server.services(retries=0))


@pytest.mark.parametrize(
    "refusal",
    [
        None,
        Answer(400, '<?xml version="1.0"?><error code="400" message="Variable api_key not set."/>'),
        Answer(403, PAGE),
        fred_error(423, "Locked."),
    ],
)
def test_a_refusal_stops_at_once(server, refusal):
    server.answer(*filter(None, [refusal]))
    with pytest.raises(SourceError, match="refuses"):
        fetch(fred(), server.services(), fred_key=SecretStr("f" * 32))
    assert len(server.requests) == 1


def test_the_key_is_the_argument_or_the_variable(server, monkeypatch):
    monkeypatch.delenv("FRED_API_KEY")
    with pytest.raises(ConfigError, match="FRED_API_KEY"):
        fetch(fred(), server.services())
    assert fetch(fred("A"), server.services(), fred_key=SecretStr(f"{FRED_KEY}\n")).values.size


def test_each_request_waits_its_turn(server, monkeypatch):
    turns = []
    monkeypatch.setattr(client, "wait_turn", lambda service, interval: turns.append(interval))
    server.answer(fred_error(429, "Too Many Requests.  Exceeded Rate Limit"))
    fetch(fred("AB"), server.services(fred_requests_per_second=2))
    assert turns == [0.5] * 3


@pytest.mark.parametrize(
    "answer",
    [
        None,
        Answer(hang_up=True),
        cut(b"0" * 100),
        Answer(302, headers={"Location": f"?api_key={FRED_KEY}"}),
        Answer(200, f"<html><title>Blocked {FRED_KEY}</title></html>"),
        Answer(200, f'{{"broken": "{FRED_KEY}'),
        Answer(200, f'{{"count": 1, "observations": ["{FRED_KEY}"]}}'),
        Answer(404, f"No {FRED_KEY}"),
        Answer(503, f"Cannot get ?api_key={FRED_KEY}"),
        fred_error(400, f"The api_key {FRED_KEY} is wrong."),
    ],
)
def test_the_key_shows_nowhere(server, caplog, answer):
    caplog.set_level(logging.DEBUG)
    server.answer(*[answer] * (30 if answer else 0))
    try:
        shown = repr(fetch(fred("A"), server.services(retries=1)))
        assert answer is None
    except FactorwatchError as error:
        assert error.__cause__ is None and error.__context__ is None
        trace = traceback.TracebackException.from_exception(error, capture_locals=True)
        del trace.stack[0]  # This function's own frame holds the answer.
        shown = "".join(trace.format()) + repr(vars(error))
    assert FRED_KEY not in shown + caplog.text


def test_the_published_responses(server, data_dir):
    def serve(name):
        server.answer(Answer(200, (data_dir / name).read_bytes()))

    for name, value in [("gdp-2024-10-30", 29349.924), ("gdp-2024-12-19", 29374.914)]:
        serve(f"fred-api/{name}.json")
        assert fetch(fred(["GDP"]), server.services()).values.loc["2024Q3", "GDP"] == value
    serve("fred-api/gdp-all-vintages.json")
    vintages = {v.label: v for v in published_vintages(fred(["GDP"]), server.services())}
    assert min(vintages) == "1991-12-31"
    assert vintages["2024-11-30"].load().values.loc["2024Q3", "GDP"] == 29354.321
    serve("fredgraph/new-header.csv")
    raw = fetch(fred(["FEDFUNDS"], "fredgraph"), server.services())
    assert raw.values.loc["2025-11", "FEDFUNDS"] == 3.88
