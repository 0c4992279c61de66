from dataclasses import replace
from pathlib import Path

import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.flows import backfill, monitor
from prefect_factorwatch.store.database import open_database
from tests.support import (
    QUICK,
    alerts_of,
    gaining_a_factor,
    history_of,
    planted,
    raw_panel,
    write_vintages,
)


def test_an_archive_is_replayed_past_a_bad_vintage_and_only_what_is_open_is_sent(webhook):
    Path("factorwatch.toml").write_text(f'[[notify]]\nwebhook = "{webhook.url}"\n')
    folder = write_vintages(Path("test"), gaining_a_factor())
    (folder / "2016-10.csv").write_text("<html><body>Not found</body></html>")

    outcome = backfill(folder, settings=QUICK)
    assert outcome.n_estimated == 5
    assert "2016-10" in outcome.warnings[0]
    history, alerts = history_of(open_database(None)), alerts_of(open_database(None))
    assert [point["established_r"] for point in history] == [2, 2, 2, 3, 3]
    assert (alerts[0]["kind"], alerts[0]["resolved_in"]) == ("data-quality", "2016-11")
    assert "count-changed" in [alert["kind"] for alert in alerts]

    assert backfill(folder, settings=QUICK).n_estimated == 0
    assert monitor(folder, settings=QUICK)[0].n_estimated == 0
    assert (history_of(open_database(None)), alerts_of(open_database(None))) == (history, alerts)
    assert [message["kind"] for message in webhook.received] == ["count-changed"]


def test_since_and_other_settings_reuse_the_stored_vintages():
    folder = write_vintages(Path("test"), gaining_a_factor())
    assert backfill(folder, since="2017-01", settings=QUICK).n_estimated == 2
    assert backfill(folder, since="2016-12", settings=QUICK | {"window": 60}).n_estimated == 3
    assert [point["n_periods"] for point in history_of(open_database(None))] == [60] * 3


def test_a_file_gets_a_history_in_pseudo_real_time():
    planted().to_csv("test.csv", index_label="period")
    assert backfill("test.csv", since="2016-05", methods=["ic2"]).n_estimated == 4
    history = history_of(open_database(None))
    assert [point["sample_end"] for point in history] == [
        "2016-05",
        "2016-06",
        "2016-07",
        "2016-08",
    ]
    assert [point["pseudo_real_time"] for point in history] == [True, True, True, False]
    assert history[0]["counts"] == {"ic2": 2, "recommended_r": 2}


def test_an_archive_with_no_fit_vintage_fails():
    folder = Path("test")
    folder.mkdir()
    (folder / "2016-10.csv").write_text("nothing\n")
    with pytest.raises(fw.RunFailedError, match="no vintage could be used"):
        backfill(folder)


def test_new_settings_give_the_history_of_a_fresh_database():
    """Also for series that have since vanished, and so need choices that the newest cannot give."""
    walks = planted(n_periods=200).cumsum()
    folder = write_vintages(Path("test"), [raw_panel(walks[:-1]), raw_panel(walks.iloc[:, 15:])])
    backfill(folder, settings=QUICK)
    for database in ("factorwatch.db", "fresh.db"):
        backfill(folder, methods=["recommended_r"], database=database)
    assert history_of(open_database(None)) == history_of(open_database("fresh.db"))


def test_one_bad_file_is_one_alert_to_runs_and_backfills_alike():
    folder = write_vintages(Path("test"), gaining_a_factor(1))
    monitor(folder, settings=QUICK)
    (folder / "2016-10.csv").write_text("nothing\n")
    for _ in range(2):
        with pytest.raises(fw.RunFailedError):
            monitor(folder, settings=QUICK)
        backfill(folder, settings=QUICK)
    assert [alert["state"] for alert in alerts_of(open_database(None))] == ["open"]


@pytest.mark.parametrize(("first", "used"), [(2, [1, 3]), (3, [3])])
def test_a_history_does_not_begin_with_a_broken_vintage(first, used):
    vintages = gaining_a_factor(4, first_changed=0)
    values = vintages[2].values
    shifted = values.set_axis([*values.columns[1:], "last"], axis=1)
    vintages[2] = replace(vintages[2], values=shifted)
    backfill(write_vintages(Path("test"), vintages), since=vintages[first].vintage, settings=QUICK)
    found = [point["vintage"] for point in history_of(open_database(None))]
    assert found == [vintages[position].vintage for position in used]
