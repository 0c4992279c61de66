import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import prefect_factorwatch as fw
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.store import arrivals, panels, vintages
from prefect_factorwatch.store.database import open_database
from tests.support import n_rows, planted, raw_panel

TODAY = date(2026, 3, 4)


def store(url, raw, panel="test", today=TODAY):
    vintages.recent.clear()
    with open_database(url).writing() as connection:
        return arrivals.store_vintage(connection, panels.add_panel(connection, panel), raw, today)


def read(url, vintage):
    vintages.recent.clear()
    with open_database(url).snapshot() as connection:
        return vintages.read_vintage(connection, vintage)


@st.composite
def small_panels(draw):
    """Few names, periods and values, so that vintages overlap, lose cells and bring them back."""
    names = draw(st.permutations(["a", "B", "S&P 500", "ü'; --"]))[: draw(st.integers(1, 4))]
    frequency = draw(st.sampled_from(["M", "M", "Q"]))
    first = pd.Period("1969-10", frequency) + draw(st.integers(0, 2))
    periods = pd.period_range(first, periods=draw(st.integers(1, 4)))
    value = st.sampled_from([np.nan, 0.0, 1.0, 0.1 + 0.2, -1e-300, 1e300])
    cells = [[draw(value) for _ in names] for _ in periods]
    places = st.tuples(st.sampled_from(names), st.sampled_from(list(periods)))
    years = pd.period_range("1969", periods=draw(st.integers(1, 2)), freq="Y")
    slow = pd.DataFrame(
        {name: [draw(value) for _ in years] for name in {"a", "GDP"} - {*names}}, years
    )
    return RawPanel(
        pd.DataFrame(cells, periods, names),
        slower={"annual": slow} if draw(st.booleans()) else {},
        codes=draw(st.dictionaries(st.sampled_from(names), st.integers(1, 7))),
        flags=draw(st.dictionaries(places, st.sampled_from(["p", "bu"]), max_size=2)),
    )


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=12)
@given(st.lists(small_panels(), min_size=2, max_size=5), st.uuids())
def test_every_vintage_reads_back_exactly(url, raws, panel):
    # The labels fall, so the vintages arrive out of order.
    stored = [
        store(url, replace(raw, vintage=f"{2020 - number}-01"), str(panel))[0]
        for number, raw in enumerate(raws)
    ]
    for raw, vintage in zip(raws, stored, strict=True):
        back = read(url, vintage)
        assert back.frames.keys() == raw.frames.keys()
        for frequency, frame in raw.frames.items():
            pd.testing.assert_frame_equal(back.frames[frequency], frame, check_exact=True)
        assert (back.codes, back.flags) == (raw.codes, raw.flags)


def test_only_changes_are_stored(url):
    old = planted(n_periods=10, n_series=4)
    new = planted(n_periods=10, n_series=4).reindex(pd.period_range("2010-01", "2010-11", freq="M"))
    new.iloc[-1, :3] = 1.0
    new.iloc[0, 0], new.iloc[1, 1] = 9.0, np.nan
    store(url, raw_panel(old))
    store(url, raw_panel(new))
    assert n_rows(open_database(url), "_factorwatch_observations") == 40 + 3 + 1


def test_the_same_content_again_is_no_new_vintage(url):
    first, arrival = store(url, raw_panel())
    assert arrival == "new"
    assert store(url, raw_panel(planted().iloc[:, ::-1])) == (first, "unchanged")


def test_an_undated_download_is_new_only_if_it_changed(url):
    first, _ = store(url, RawPanel(planted()))
    assert first.label == "2026-03-04"
    assert store(url, RawPanel(planted()), today=date(2026, 3, 5)) == (first, "unchanged")
    assert store(url, RawPanel(planted() + 1), today=date(2026, 3, 6))[0].label == "2026-03-06"


def test_a_revision_keeps_both_and_can_be_taken_back(url):
    first, _ = store(url, raw_panel())
    second, arrival = store(url, raw_panel(planted() * 2))
    assert (second.revision, arrival) == (2, "revised")
    assert read(url, second).values.equals(planted() * 2)
    assert read(url, first).values.equals(planted())
    again, arrival = store(url, raw_panel())
    assert (again.id, again.received, arrival) == (first.id, 3, "restored")


def test_a_changed_code_is_a_revision(url):
    store(url, raw_panel(codes={"s00": 5}))
    assert store(url, raw_panel(codes={"s00": 2}))[1] == "revised"


def test_read_panel_names_what_there_is(url):
    with pytest.raises(fw.StoreError, match="it is empty"):
        fw.read_panel("test", database=url)
    store(url, raw_panel(vintage="2016-09"))
    with pytest.raises(fw.StoreError, match="did you mean 'test'"):
        fw.read_panel("tests", database=url)
    with pytest.raises(fw.StoreError, match="no vintage 2016-10; it has 2016-09"):
        fw.read_panel("test", "2016-10", database=url)


@pytest.mark.parametrize("cascading", [True, False])
def test_a_vintage_deleted_by_sql_does_not_spoil_the_next(tmp_path, cascading):
    path, values = tmp_path / "factorwatch.db", planted(n_periods=12, n_series=4)
    first, _ = store(path, raw_panel(values[:10]))
    store(path, raw_panel(values[:11] * 2))
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(f"PRAGMA foreign_keys = {cascading}")
        connection.execute("DELETE FROM _factorwatch_vintages WHERE label = '2010-12'")
    last, _ = store(path, raw_panel(values))
    assert read(path, last).values.equals(values)
    assert read(path, first).values.equals(values[:10])


def test_altered_values_are_not_read_back_in_silence(url):
    vintage, _ = store(url, raw_panel())
    with open_database(url).writing() as connection:
        connection.exec_driver_sql("DELETE FROM _factorwatch_observations WHERE value > 4")
    with pytest.raises(fw.StoreError, match="vintage 2016-09 have been altered"):
        read(url, vintage)
