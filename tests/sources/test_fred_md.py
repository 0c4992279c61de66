import pandas as pd
import pytest

from prefect_factorwatch.config import Config, resolve_panel
from prefect_factorwatch.core.errors import PanelError, SourceError, SourceUnavailableError
from prefect_factorwatch.sources import fetch, published_vintages
from tests.sources.made import THIS_MONTH, frame, fred_md_csv, fred_md_vintage, panel, wide_csv
from tests.sources.server import PAGE, Answer, zipped

MD, QD = (resolve_panel(Config(), name) for name in ("fred-md", "fred-qd"))
CURRENT = "/fred_md/monthly/current.csv"
ARCHIVE = "/fred_md/historical-vintages-of-fred-md-2015-01-to-{}-12.zip"


@pytest.mark.parametrize("absent", [Answer(404, PAGE), Answer(200, PAGE), Answer(200, "Not here")])
@pytest.mark.parametrize(
    "name", ["{y}-{m}-md.csv", "{y}-{m}.csv", "fred-md_{y}m{m}.csv", "{y}-rev-{m}-md.csv"]
)
def test_a_dated_file_beats_a_lagging_current_csv(server, name, absent):
    month = THIS_MONTH - 1
    server.absent = absent
    server.files[CURRENT] = fred_md_vintage(month - 1)
    name = name.format(y=month.year, m=f"{month.month:02}")
    server.files[f"/fred_md/monthly/{name}"] = fred_md_vintage(month)
    raw = fetch(MD, server.services())
    assert (raw.vintage, raw.values.index[-1]) == (str(month), month - 1)
    assert raw.origins[0].location == f"{server.url}/fred_md/monthly/{name}"
    assert raw.codes["INDPRO"] == 5 and raw.groups["UNRATE"] == "Labor market"


def test_current_csv_is_labelled_by_the_month_after_its_last(server):
    server.add_fred_md(THIS_MONTH - 1, fred_md_vintage(THIS_MONTH - 1))
    server.files[CURRENT] = fred_md_vintage(THIS_MONTH)
    assert fetch(MD, server.services()).vintage == str(THIS_MONTH)


def test_a_current_csv_that_has_stopped_gets_a_warning(server):
    server.files[CURRENT] = fred_md_vintage("2020-01")
    assert "stopped-table" in [finding.kind for finding in fetch(MD, server.services()).findings]


def test_fred_qd_has_a_vintage_each_month(server):
    content = fred_md_csv(frame(["GDPC1", "PAYEMS"], THIS_MONTH.asfreq("Q") - 1))
    server.files["/fred_md/quarterly/current.csv"] = content
    assert fetch(QD, server.services()).vintage == str(THIS_MONTH.asfreq("Q").asfreq("M", "start"))
    server.add_fred_md(THIS_MONTH, content, kind="qd")
    raw = fetch(QD, server.services())
    assert (raw.vintage, raw.frequency) == (str(THIS_MONTH), "quarterly")
    assert raw.groups["GDPC1"] == "National accounts"


@pytest.mark.parametrize(("config", "letter"), [(MD, "M"), (QD, "Q")])
def test_a_stale_current_csv_keeps_its_own_date_and_gets_a_warning(server, config, letter):
    path = CURRENT if config is MD else CURRENT.replace("monthly", "quarterly")
    for age, is_stale in [(1, False), (4 if config is MD else 3, True)]:
        end = THIS_MONTH.asfreq(letter) - age
        server.files[path] = fred_md_csv(frame(["GDPC1", "PAYEMS"], end))
        raw = fetch(config, server.services())
        assert raw.vintage == str(end.asfreq("M", "end") + 1)
        assert [f.warning for f in raw.findings if f.kind == "undated-download"] == [is_stale]


def test_us_gdp_is_in_real_time_without_a_key(server):
    config, months = resolve_panel(Config(), "us-gdp"), [THIS_MONTH - k for k in (3, 2, 1)]
    gdp = {}
    for seed, month in enumerate(months):
        server.add_fred_md(month, fred_md_vintage(month))
        if seed != 1:
            gdp[month] = frame(["GDPC1", "INDPRO"], month.asfreq("Q") - 1, seed=seed)
            server.add_fred_md(month, fred_md_csv(gdp[month]), kind="qd")
    vintages = published_vintages(config, server.services(), since=str(months[1]))
    assert [vintage.label for vintage in vintages] == list(map(str, months[1:]))
    for vintage, month in zip(vintages, (months[0], months[2]), strict=True):
        for raw in (vintage.load(), fetch(config, server.services(), vintage=vintage.label)):
            assert raw.slower["quarterly"].equals(gdp[month][list(config.targets)])
    raw = fetch(config, server.services())
    assert (raw.vintage, raw.series) == (str(months[2]), ["INDPRO", "UNRATE", "NEW", "GDPC1"])
    assert (raw.codes["GDPC1"], raw.descriptions["GDPC1"]) == (5, "Real GDP")


def test_beside_other_sources_a_month_is_not_known_before_its_end(server, tmp_path):
    for label in ("2016-06", "2016-07"):
        server.add_fred_md(label, fred_md_vintage(label))
    (tmp_path / "2016-07-05.csv").write_bytes(wide_csv(frame("A", pd.Period("2016-05"))))
    config = panel({"type": "fred-md"}, {"path": tmp_path})
    raw = fetch(config, server.services(), vintage="2016-07-05")
    assert raw.values.index[-1] == pd.Period("2016-05")


def test_a_site_without_the_files(server):
    with pytest.raises(SourceError, match="fred_md_url"):
        fetch(MD, server.services())
    with pytest.raises(SourceError, match="has no vintage"):
        published_vintages(MD, server.services(), since="2024")
    server.absent = Answer(200, PAGE)
    with pytest.raises(PanelError, match="a web page instead of data") as caught:
        fetch(MD, server.services())
    assert caught.value.received == PAGE.encode()


def test_a_bot_filter_is_reported_at_once(server):
    server.absent = Answer(403, PAGE)
    with pytest.raises(SourceError, match=r"403.*download the data in a browser"):
        fetch(MD, server.services())
    assert len(server.requests) == 1


def test_an_outage_never_falls_back_on_an_older_vintage(server):
    server.add_fred_md(THIS_MONTH - 1, fred_md_vintage(THIS_MONTH - 1), current=True)
    server.answer(Answer(503), path=f"{THIS_MONTH}-md")
    with pytest.raises(SourceUnavailableError):
        fetch(MD, server.services(retries=0))


@pytest.fixture
def archived(server):
    year = max(THIS_MONTH.year - 2, 2024)
    server.files["/fred_md/historical_fred-md.zip"] = zipped(
        {"2014-12.csv": fred_md_vintage("2014-12")}
    )
    server.files[ARCHIVE.format(year)] = zipped(
        {
            "md/FRED-MD_2019m1.csv": fred_md_vintage("2019-01"),
            f"md/{year}m12.csv": fred_md_vintage(f"{year}-12"),
            "md/changes_2020-01.pdf": b"%PDF",
        }
    )
    server.add_fred_md(f"{year + 1}-02", fred_md_vintage(f"{year + 1}-02"))
    return ["2014-12", "2019-01", f"{year}-12", f"{year + 1}-02"]


def test_the_archives_and_the_later_files_make_the_history(server, archived):
    vintages = published_vintages(MD, server.services())
    assert [(v.label, v.fingerprint) for v in vintages] == [(label, None) for label in archived]
    server.down = True
    for vintage in vintages:
        assert vintage.load().values.index[-1] == pd.Period(vintage.label) - 1


def test_since_spares_downloads(server, archived):
    assert [v.label for v in published_vintages(MD, server.services(), since="2019")] == archived[
        1:
    ]
    assert not any("historical_fred-md" in request.path for request in server.requests)


def test_any_vintage_can_be_fetched(server, archived):
    for label in archived:
        assert fetch(MD, server.services(), vintage=label).values.index[-1] == pd.Period(label) - 1
    with pytest.raises(SourceError, match="no vintage 2019-02"):
        fetch(MD, server.services(), vintage="2019-02")


def test_a_month_that_failed_in_the_listing_is_asked_for_again(server, archived):
    server.answer(Answer(503), path=f"{archived[-1]}-md")
    last = published_vintages(MD, server.services(retries=0))[-1]
    assert last.load().vintage == archived[-1]


def test_the_published_files(server, data_dir):
    server.files[CURRENT] = (data_dir / "fred-md/2024-08.csv").read_bytes()
    server.add_fred_md("2025-08", (data_dir / "fred-qd/through-2025q2.csv").read_bytes(), kind="qd")
    raw = fetch(MD, server.services())
    assert (raw.vintage, raw.values.count().sum(), len(raw.groups)) == ("2024-08", 98_216, 126)
    raw = fetch(QD, server.services(), vintage="2025-08")
    assert raw.values.loc["2025Q2", "GDPC1"] == 23770.976
