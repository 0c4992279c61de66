import json

import numpy as np
import pytest

from prefect_factorwatch.config import Config, resolve_panel
from prefect_factorwatch.core.errors import (
    ConfigError,
    PanelError,
    SourceError,
    SourceUnavailableError,
)
from prefect_factorwatch.sources import fetch, published_vintages
from tests.sources.made import THIS_MONTH, frame, panel, serve_sdmx_panel
from tests.sources.server import PAGE, Answer, Table

COUNTRIES = ["DE", "FR", "IT", "ES", "NL"]
VALUES = frame([f"M.{unit}.{geo}" for unit in ("PC", "THS") for geo in COUNTRIES])
FORMATS = ["sdmx-csv", "tsv", "json-stat"]


@pytest.fixture(autouse=True)
def _table(server):
    server.eurostat.tables["une"] = Table(["freq", "unit", "geo"], VALUES)


def source(countries=COUNTRIES, form="sdmx-csv", **settings):
    selection = {"key": f"M.PC.{'+'.join(countries)}", "format": form}
    if form == "json-stat":
        selection = {"filters": {"geo": countries, "unit": "PC"}}
    return {"type": "eurostat", "dataset": "une", **selection, **settings}


def findings(raw, kind):
    return [finding for finding in raw.findings if finding.kind == kind]


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_names_and_values(server, form):
    config = panel(source(form=form, since=str(THIS_MONTH - 12)))
    raw = fetch(config, server.services(), vintage="2020-01")
    expected = VALUES.filter(like="PC").iloc[-12:].add_prefix("une.")
    assert raw.values.sort_index(axis=1).equals(expected.sort_index(axis=1))
    assert raw.vintage is None and not any(finding.warning for finding in raw.findings)
    assert published_vintages(config, server.services()) is None


@pytest.mark.parametrize("form", FORMATS)
def test_an_unknown_code_is_named_and_the_rest_arrive(server, form):
    raw = fetch(panel(source([*COUNTRIES, "GR"], form)), server.services())
    [absent] = findings(raw, "absent-series")
    assert (raw.values.shape[1], absent.count) == (5, 1) and "GR" in absent.series[0]
    assert form == "json-stat" or "not allowed: GEO=GR" in absent.message


@pytest.mark.parametrize("form", FORMATS)
def test_an_empty_series_is_reported_and_renames_no_other(server, form):
    server.eurostat.tables["une"].frame = VALUES.assign(**{"M.PC.FR": np.nan})
    raw = fetch(panel(source(["DE", "FR"], form), max_absent=0.5), server.services())
    assert list(raw.values) == ["une.M.PC.DE"]
    assert "FR" in findings(raw, "absent-series")[0].message


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    "settings", [{"countries": ["XX", "YY"]}, {"since": "2200"}, {"dataset": "gone"}]
)
def test_a_filter_that_matches_nothing_says_so(server, form, settings):
    with pytest.raises(SourceError, match=r"match(es)? no series"):
        fetch(panel(source(form=form, **settings), max_absent=1), server.services())


def test_an_open_key_that_matches_nothing_fails_a_larger_panel(server):
    with pytest.raises(SourceError, match=r"matches no series.*UNIT=XX"):
        fetch(panel(source(), source(key="M.XX."), max_absent=1), server.services())


def test_a_key_with_too_few_positions(server):
    with pytest.raises(SourceError, match=r"Incorrect number of filters.*one position for each"):
        fetch(panel(source(key="M.DE")), server.services())


@pytest.mark.parametrize(
    "states",
    [["SUBMITTED", "PROCESSING", "AVAILABLE"], ["EXPIRED", "AVAILABLE"], ["UNKNOWN_REQUEST"]],
)
def test_a_queued_request_is_waited_for(server, states):
    server.eurostat.queue = list(states)
    assert fetch(panel(source()), server.services()).values.shape == (24, 5)


@pytest.mark.parametrize(
    ("states", "kind", "message"),
    [
        (["ERROR"], SourceError, "ERROR"),
        (["EXPIRED", "EXPIRED"], SourceUnavailableError, "twice lost"),
        (["PROCESSING"], SourceUnavailableError, "queue_timeout_seconds"),
    ],
)
def test_a_queue_that_never_delivers(server, states, kind, message):
    server.eurostat.queue = list(states)
    with pytest.raises(SourceError, match=message) as caught:
        fetch(panel(source()), server.services(queue_timeout_seconds=0.02))
    assert type(caught.value) is kind


@pytest.mark.parametrize("status", [200, 413])
def test_an_asynchronous_response_is_asked_for_again(server, status):
    warning = {"warning": {"status": 413, "label": "ASYNCHRONOUS_RESPONSE. Come back later."}}
    server.answer(*[Answer(status, json.dumps(warning))] * 5)
    assert fetch(panel(source(form="json-stat")), server.services()).values.shape == (24, 5)


def test_an_error_may_be_an_object(server):
    server.answer(Answer(400, json.dumps({"error": {"status": 400, "id": 100, "label": "Empty"}})))
    with pytest.raises(SourceError, match=r"matches no series .*Empty"):
        fetch(panel(source(form="json-stat")), server.services())


def test_the_failures_of_all_sources_are_listed(server):
    server.answer(Answer(200, "<GenericData/>"))
    with pytest.raises(PanelError, match=r"(?s)XML instead.*\n.*Incorrect number") as caught:
        fetch(panel(source(), source(key="M.DE")), server.services())
    assert caught.value.received == b"<GenericData/>"


def by_address(server):
    url = f"{server.url}/eurostat/sdmx/2.1/data/une/M.PC.?format=SDMX-CSV"
    return {"type": "sdmx", "url": url}


@pytest.mark.parametrize("states", [["PROCESSING", "AVAILABLE"], ["UNKNOWN_REQUEST"]])
def test_a_source_given_by_its_address_follows_the_queue(server, states):
    server.eurostat.queue = list(states)
    assert fetch(panel(by_address(server)), server.services()).values.shape == (24, 5)


@pytest.mark.parametrize("outage", [Answer(200, PAGE), Answer(302, headers={"Location": "/sorry"})])
def test_a_web_page_is_an_outage_and_not_bad_data(server, outage):
    server.files["/sorry"] = PAGE
    for config in (panel(source()), panel(by_address(server))):
        server.answer(outage, path="/data/")
        assert fetch(config, server.services()).values.shape == (24, 5)
        server.answer(outage, outage, path="/data/")
        with pytest.raises(
            SourceUnavailableError, match=r"web page \(Page not found\).*2 attempts"
        ):
            fetch(config, server.services(retries=1))


@pytest.mark.parametrize("outage", [Answer(200, PAGE), Answer(503, PAGE), Answer(400, "No.")])
def test_like_failures_are_told_once(server, outage):
    server.answer(*[outage] * 8)
    with pytest.raises(SourceError, match=r"^sts_inpr_m, sts_trtu_m(,| and) sts_inppd_m") as caught:
        fetch(resolve_panel(Config(), "euro-area"), server.services(retries=0))
    assert str(caught.value).count("answered") == 1 and len(str(caught.value)) < 300


def test_unlike_failures_fit_into_a_chat_message(server):
    server.answer(*(Answer(400, f"Trouble {k}. " * 50) for k in range(8)))
    with pytest.raises(SourceError, match=r"(?s)Trouble 0.*Also failed: sts_trtu_m") as caught:
        fetch(resolve_panel(Config(), "euro-area"), server.services())
    assert len(str(caught.value)) < 1500


def test_a_table_that_has_stopped_gets_a_warning(server):
    server.eurostat.tables["prc_hicp_midx"] = server.eurostat.tables["une"]
    server.eurostat.tables["une"] = Table(["freq", "unit", "geo"], VALUES.iloc[:12])
    raw = fetch(panel(source(), source(dataset="PRC_HICP_MIDX")), server.services())
    old, replaced = findings(raw, "stopped-table")
    assert f"une has stopped moving: its last period is {THIS_MONTH - 13}" in old.message
    assert "successor is prc_hicp_minr" in replaced.message


def test_minus_takes_one_series(server):
    with pytest.raises(ConfigError, match="selects 5 monthly"):
        fetch(panel(source(minus={"dataset": "une", "key": "M.THS."})), server.services())


def test_the_monthly_built_in_panel(server):
    config = resolve_panel(Config(), "euro-area")
    serve_sdmx_panel(server, config)
    raw = fetch(config, server.services())
    assert raw.values.shape[1] == len(raw.codes) == len(raw.groups) == 144
    del server.eurostat.tables["irt_st_m"]
    [absent] = findings(fetch(config, server.services()), "absent-series")
    assert absent.series == ("irt_st_m.M.IRT_M3.EA",)


def test_the_monthly_built_in_panel_with_gdp(server):
    config = resolve_panel(Config(), "euro-area-gdp")
    serve_sdmx_panel(server, config)
    raw = fetch(config, server.services())
    assert (raw.values.shape[1], tuple(raw.slower["quarterly"])) == (144, config.targets)
    assert len(raw.codes) == len(set(raw.descriptions.values())) == 145
    assert raw.descriptions[config.targets[0]] == "Real GDP, euro area"


def test_the_quarterly_built_in_panel(server):
    config = resolve_panel(Config(), "euro-area-quarterly")
    serve_sdmx_panel(server, config)
    tables = {name: t.frame for name, t in (server.eurostat.tables | server.ecb.tables).items()}
    raw = fetch(config, server.services())
    assert (raw.frequency, raw.values.shape[1]) == ("quarterly", 61)
    quarter = THIS_MONTH.asfreq("Q") - 2
    months = slice(quarter.asfreq("M", "start"), quarter.asfreq("M", "end"))
    row = raw.values.loc[quarter]
    spread = tables["irt_lt_mcby_q"]["Q.MCBY.IT"] - tables["irt_st_q"]["Q.IRT_M3.EA"]
    assert row["spread.irt_lt_mcby_q.Q.MCBY.IT"] == spread[quarter]
    assert raw.descriptions["spread.irt_lt_mcby_q.Q.MCBY.IT"] == (
        "10-year government bond yield, Italy, less 3-month interest rate, euro area"
    )
    prices = tables["prc_hicp_minr"]["M.I25.TOTAL.DE"][months]
    assert row["prc_hicp_minr.M.I25.TOTAL.DE"] == pytest.approx(prices.sum() / 3)
    assert row["BSI.M.U2.Y.V.M10.X.1.U2.2300.Z01.E"] == tables["BSI"].loc[months].iloc[-1, 0]
    del server.eurostat.tables["irt_st_q"]
    assert findings(fetch(config, server.services()), "absent-series")[0].count == 10


@pytest.mark.parametrize(
    ("name", "status", "message"),
    [
        ("fault-413.xml", 413, "17348292 rows.*Narrow the source"),
        ("error-413.json", 413, "10305182 rows.*Narrow the source"),
        ("fault-100.xml", 404, "DS-999999 is not available"),
        ("fault-100.xml", 200, "DS-999999 is not available"),
    ],
)
def test_the_published_errors_are_not_retried(server, data_dir, name, status, message):
    server.answer(Answer(status, (data_dir / "eurostat" / name).read_bytes()))
    with pytest.raises(SourceError, match=message) as caught:
        fetch(panel(source()), server.services())
    assert type(caught.value) is SourceError and len(server.requests) == 1


def test_the_published_ticket_is_redeemed(server, data_dir):
    server.answer(Answer(200, (data_dir / "eurostat/queue-ticket.xml").read_bytes()))
    server.answer(Answer(200, "<status>AVAILABLE</status>"), path="async/status/f9044d49")
    content = (data_dir / "eurostat/une_rt_m-ea21.json").read_bytes()
    server.answer(Answer(200, content), path="async/data/f9044d49")
    config = panel({"type": "eurostat", "dataset": "une_rt_m", "filters": {"geo": "EA21"}})
    raw = fetch(config, server.services())
    assert raw.values.loc["2026-07"].item() == 6.4 and not findings(raw, "absent-series")


def test_the_three_published_tables_make_one_panel(server, data_dir):
    names = ["une_rt_m-labels.csv.gz", "prc_hicp_midx-labels.csv.gz", "irt_lt_mcby_m.tsv"]
    for name in names:
        dataset = name.replace("-", ".").partition(".")[0]
        server.eurostat.tables[dataset] = (data_dir / "eurostat" / name).read_bytes()
    keys = {
        "une_rt_m": "M.SA.TOTAL..T.",
        "prc_hicp_midx": "M.I15.CP00.",
        "irt_lt_mcby_m": "M.MCBY.",
    }
    sources = [{"type": "eurostat", "dataset": name, "key": key} for name, key in keys.items()]
    raw = fetch(panel(*sources), server.services())
    assert raw.values.shape[1] == 70 + 39 + 30
    assert raw.values.count().sum() == 20_294 + 12_584 + 11_684
    assert raw.values.loc["2020-04", "irt_lt_mcby_m.M.MCBY.DE"] == -0.45
    assert not findings(raw, "absent-series")
