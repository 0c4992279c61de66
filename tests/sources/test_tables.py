import pickle
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from prefect_factorwatch.config import Services
from prefect_factorwatch.core.errors import PanelError, SourceError
from prefect_factorwatch.core.labels import last_day, today
from prefect_factorwatch.readers import opening
from prefect_factorwatch.sources import fetch, has_local_archive, published_vintages, request_digest
from tests.readers.test_tables_of_vintages import DAYS, as_ecb, as_eurostat, changes, history, long
from tests.sources.made import THIS_MONTH, frame, panel, wide_csv
from tests.sources.server import zipped

SERVICES = Services()
HISTORY = history()


@pytest.fixture
def log(tmp_path):
    (path := tmp_path / "log-2021-01.csv").write_text(long(changes(HISTORY)))
    return {"path": path}


def folder(path, name, labels):
    """An archive of one series, whose last value tells the vintage."""
    path.mkdir()
    for k, label in enumerate(labels):
        values = frame([name], pd.Period("2015-12")) * 0 + k
        (path / f"{label}.csv").write_bytes(wide_csv(values))
    return {"path": path}


def test_a_table_is_an_archive_and_is_parsed_once(log, monkeypatch):
    parsed, parse = [], opening.read_table
    monkeypatch.setattr(opening, "read_table", lambda *given: parsed.append(1) or parse(*given))
    config = panel(log | {"prefix": "us."})
    assert has_local_archive(config)
    vintages = pickle.loads(pickle.dumps(published_vintages(config, SERVICES)))
    assert [vintage.label for vintage in vintages] == DAYS
    for vintage in vintages:
        raw, expected = vintage.load(), HISTORY[vintage.label]
        assert raw.values.loc["2020-01", "us.A"] == expected["A", "2020-01"]
        assert raw.slower["quarterly"].loc["2019Q4", "us.C"] == expected["C", "2019-12"]
        assert fetch(config, SERVICES, vintage=vintage.label).values.equals(raw.values)
    newest = fetch(config, SERVICES)
    assert newest.vintage == DAYS[-1] and newest.findings[0].kind == "table-of-vintages"
    assert len(parsed) == 1
    assert fetch(config, SERVICES, vintage="2020-03").vintage == DAYS[1]
    with pytest.raises(SourceError, match=f"no vintage 2020-03-20; the nearest is {DAYS[1]}"):
        fetch(config, SERVICES, vintage="2020-03-20")


def test_fingerprints_outlast_later_vintages_and_follow_the_settings(log, tmp_path):
    def fingerprints(**settings):
        return [each.fingerprint for each in published_vintages(panel(log, **settings), SERVICES)]

    whole = fingerprints()
    log["path"].write_text(long(row for row in changes(HISTORY) if row[0] < DAYS[3]))
    assert fingerprints() == whole[:3]
    seen = {whole[0], fingerprints(descriptions={"A": "Apples"})[0]}
    for title in ("Apples", "Pears"):
        (spec := tmp_path / "spec.csv").write_text(f"SeriesID,SeriesName,Model\nA,{title},1\n")
        seen.add(fingerprints(spec=spec)[0])
    assert len(seen) == 4


def test_a_broken_newest_vintage_fails_alone(log):
    rows = [*changes(HISTORY), *(("2020-07-01", "A", "2018-01", value) for value in (1, 2))]
    log["path"].write_text(long(rows))
    *sound, broken = published_vintages(panel(log), SERVICES)
    assert [vintage.load().vintage for vintage in sound] == DAYS
    for load in (broken.load, lambda: fetch(panel(log), SERVICES)):
        with pytest.raises(PanelError, match="repeats the period 2018-01"):
            load()


def test_a_packed_table_is_not_dated_by_its_name(tmp_path):
    rows = ["2019-10-01,1.5,2020-01-30,2020-02-26", "2019-10-01,2.5,2020-02-27,#N/A"]
    header = "period_start_date,GDPC1,realtime_start_date,realtime_end_date"
    table = "\n".join(
        [header, *(f"2019-0{m}-01,0.5,2020-01-30,#N/A" for m in (1, 4, 7)), *rows, ""]
    )
    files = {"README.txt": "Notes", "vintages_starting_2020-01-30.csv": table}
    (path := tmp_path / "GDPC1.zip").write_bytes(zipped(files))
    vintages = published_vintages(panel({"path": path}), SERVICES)
    assert [each.load().values.loc["2019Q4", "GDPC1"] for each in vintages] == [1.5, 2.5]
    assert fetch(panel({"path": path}), SERVICES).vintage == "2020-02-27"


def test_a_query_can_hold_vintages(tmp_path):
    with closing(sqlite3.connect(tmp_path / "data.db")) as connection, connection:
        connection.execute("CREATE TABLE log (vintage, series, date, value)")
        connection.executemany("INSERT INTO log VALUES (?, ?, ?, nullif(?, ''))", changes(HISTORY))
    config = panel({"type": "sql", "url": str(tmp_path / "data.db"), "query": "SELECT * FROM log"})
    assert [vintage.label for vintage in published_vintages(config, SERVICES)] == DAYS
    assert not has_local_archive(config)


def test_the_euro_area_has_a_real_time_past(server):
    server.ecb.tables["RTD"] = as_ecb(HISTORY).encode()
    server.eurostat.tables["ei_lm_m_vtg"] = as_eurostat(HISTORY).encode()
    ecb = {"type": "ecb", "dataset": "RTD", "key": "A+B+C"}
    eurostat = {"type": "eurostat", "dataset": "ei_lm_m_vtg", "key": ".A+B+C+D"}
    assert published_vintages(panel(ecb, eurostat), server.services()) is None
    assert not server.requests
    config = panel(ecb | {"history": True}, eurostat)
    vintages = published_vintages(config, server.services())
    assert server.requests[0].query["includeHistory"] == ["true"]
    assert server.requests[1].query["format"] == ["TSV"]
    assert [vintage.label for vintage in vintages] == DAYS
    for vintage in vintages:
        row = vintage.load().values.loc["2020-01"]
        assert row["A"] == row["ei_lm_m_vtg.A"] == HISTORY[vintage.label]["A", "2020-01"]
    newest = fetch(config, server.services())
    assert newest.vintage == DAYS[-1]
    assert [f.series for f in newest.findings if f.kind == "absent-series"] == [("ei_lm_m_vtg.D",)]


def test_a_joined_vintage_holds_nothing_published_after_its_label(tmp_path):
    quarters, days = (
        ["2016-Q2", "2016-Q3"],
        ["2016-05-02", "2016-07-05", "2016-08-15", "2016-10-03"],
    )
    config = panel(folder(tmp_path / "q", "Q", quarters), folder(tmp_path / "d", "D", days))
    expected = {
        "2016-06-30": [0, 0],
        "2016-07-05": [0, 1],
        "2016-08-15": [0, 2],
        "2016-09-30": [1, 2],
        "2016-10-03": [1, 3],
    }
    vintages = published_vintages(config, SERVICES)
    assert [(v.label, list(v.load().values.iloc[-1])) for v in vintages] == list(expected.items())
    for label, values in expected.items():
        raw = fetch(config, SERVICES, vintage=label)
        assert (raw.vintage, list(raw.values.iloc[-1])) == (label, values)


def test_months_and_quarters_join_by_month(tmp_path):
    quarters, months = ["2016-Q2", "2016-Q3"], ["2016-06", "2016-07", "2016-09"]
    config = panel(folder(tmp_path / "q", "Q", quarters), folder(tmp_path / "m", "M", months))
    assert [vintage.label for vintage in published_vintages(config, SERVICES)] == months


def test_a_release_of_the_running_year_is_used_but_dates_nothing_ahead(tmp_path):
    years = [str(THIS_MONTH.year - 1), str(THIS_MONTH.year)]
    config = panel(folder(tmp_path / "y", "Y", years), folder(tmp_path / "d", "D", ["2020-01-02"]))
    newest = fetch(config, SERVICES)
    assert newest.values["Y"].iloc[-1] == 1 and newest.vintage in (None, str(today()))
    assert max(last_day(each.label) for each in published_vintages(config, SERVICES)) <= today()


def test_only_folders_archives_and_tables_are_local_archives(tmp_path, log):
    dated = folder(tmp_path / "dated", "D", ["2020-01"])
    assert has_local_archive(panel(dated, log))
    (tmp_path / "bad.csv").write_text("nothing")
    others = [{"path": tmp_path / name} for name in ("dated/2020-01.csv", "bad.csv", "gone")]
    assert not any(has_local_archive(panel(log, each)) for each in [*others, {"type": "fred-md"}])


def test_the_digest_of_a_request_follows_what_is_asked_for(tmp_path):
    fred, file = {"type": "fred", "series": ["A", "B"]}, {"path": "a.csv"}
    url = {"type": "sdmx", "url": "http://127.0.0.1/data/X?token=0123456789"}
    (spec := tmp_path / "spec.csv").write_text("SeriesID,SeriesName,Model\nA,Apples,1\n")
    base = request_digest(panel(fred, file, url))
    alike = [
        panel(url, file, fred | {"series": ["b", "a"], "code": 5, "group": "G"}),
        panel(fred, {"type": "folder", "path": "b", "pattern": "*"}, url),
        panel(fred, file, url | {"url": url["url"] + "0"}),
        panel(fred, file, url, groups={"G": ["A"]}, descriptions={"A": "Apples"}, spec=spec),
    ]
    assert set(map(request_digest, alike)) == {base}
    spec.write_text("SeriesID,SeriesName,Model\nA,Apples,0\n")
    other = [
        panel(fred, file),
        panel(fred | {"series": ["A"]}, file, url),
        panel(fred | {"since": "2000"}, file, url),
        panel(fred, file | {"sheet": "Other"}, url),
        panel(fred, file, url | {"url": "http://127.0.0.1/data/Y"}),
        panel(fred, file, url, spec=spec),
    ]
    assert len({base, *map(request_digest, other)}) == len(other) + 1


def test_the_weekly_log(data_dir):
    config = panel({"path": data_dir / "nowcast/us-weekly.csv.gz"})
    vintages = {vintage.label: vintage for vintage in published_vintages(config, SERVICES)}
    assert len(vintages) == 341 - 5
    good, late = (vintages[label].load() for label in ("2017-01-27", "2017-02-03"))
    assert [values.shape[1] for values in good.frames.values()] == [29, 3]
    before, after = (raw.slower["quarterly"]["GDPC1"] for raw in (good, late))
    assert after["2016Q3"] == before["2016Q2"] == 16583.1
