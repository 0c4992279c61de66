"""`rename`, `delete` and `copy`."""

import io
from pathlib import Path

import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.pipeline.delivery import deliver
from prefect_factorwatch.store import tables, upkeep
from prefect_factorwatch.store.database import open_database
from tests.store import release_1
from tests.store.contents import views_of
from tests.support import (
    alerts_of,
    gaining_a_factor,
    history_of,
    make_job,
    n_rows,
    planted,
    raw_panel,
    store_and_estimate,
    update,
)


def sent_by(job):
    sent = []
    deliver(job, lambda _, message: sent.append(message))
    return sent


def eventful(place, name="test"):
    """A panel with a change of count and a held vintage, whose messages have gone out."""
    job = make_job(place, name)
    vintages = gaining_a_factor(5)
    store_and_estimate(job, *vintages)
    store_and_estimate(job, raw_panel(vintages[-1].values.iloc[:, :12], "2017-02"))
    assert {message.payload.get("kind") for message in sent_by(job)} >= {
        "count-changed",
        "data-quality",
    }
    return job


def test_a_renamed_panel_keeps_its_history_and_alerts_and_sends_nothing_again(cli, url):
    database = eventful(url, "old").database
    history, alerts = history_of(database, "old"), alerts_of(database)
    Path("factorwatch.toml").write_text('[[panels.old.sources]]\npath = "panel.csv"\n')
    printed = cli("rename", "old", "new", "--database", url)
    assert (printed.status, "rename its table to new" in printed.err) == (0, True)

    renamed = make_job(url, "new")
    assert update(renamed) == []
    assert sent_by(renamed) == []
    assert history_of(database, "new") == [point | {"panel": "new"} for point in history]
    assert [(each["id"], each["state"]) for each in alerts_of(database, "new")] == [
        (each["id"], each["state"]) for each in alerts
    ]
    assert "accept new" in alerts_of(database, "new")[-1]["message"]

    eventful(url, "old")
    assert len({each["id"] for each in alerts_of(database)}) == 2 * len(alerts)


@pytest.mark.parametrize(
    ("names", "status", "words"),
    [(["a", "b"], 1, "already"), (["a", "x/y"], 2, "cannot"), (["c", "d"], 1, "no panel 'c'")],
)
def test_a_rename_that_cannot_be_is_refused(cli, tmp_path, names, status, words):
    for name in "ab":
        store_and_estimate(make_job(tmp_path, name), raw_panel())
    printed = cli("rename", *names)
    assert (printed.status, words in printed.err) == (status, True)
    assert [row["panel"] for row in cli("status", "--json").json] == ["a", "b"]


def test_delete_asks_first_and_leaves_exactly_the_other_panels(cli, url, monkeypatch):
    def sizes():
        return {name: n_rows(kept.database, name) for name in tables.metadata.tables}

    kept = make_job(url, "kept")
    store_and_estimate(kept, raw_panel())
    before = sizes(), views_of(kept.database)
    eventful(url)
    for answer in ("", "n\n"):
        monkeypatch.setattr("sys.stdin", io.StringIO(answer))
        printed = cli("delete", "test", "--database", url)
        assert (printed.status, "test and its 6 vintages" in printed.out) == (1, True)
    monkeypatch.setattr("sys.stdin", io.StringIO("Yes\n"))
    assert cli("delete", "test", "--database", url).status == 0
    assert (sizes(), views_of(kept.database)) == before
    assert cli("delete", "kept", "--yes", "--database", url).status == 0
    assert not any(sizes().values())


def test_a_copy_to_postgresql_and_back_is_equal_in_every_view_and_goes_on(cli, tmp_path, postgres):
    odd = planted().rename(columns={"s00": 'a\tb\\N "Größe"'})
    odd.iloc[-1, :10] = float("nan")
    refused = PanelError("cut short")
    refused.received = b"\0\xff\\x"
    job = make_job(
        tmp_path, "odd", methods=["recommended_r", "recommended_q", "ic2"], targets=["s01"]
    )
    store_and_estimate(job, raw_panel(odd))
    incidents.record_failure(job, "ingest", refused, None)
    original = views_of(eventful(tmp_path).database)
    assert [name for name, rows in original.items() if not rows] == []

    url = postgres.new_database()
    assert cli("copy", url).status == 0
    assert cli("copy", "back.db", "--database", url).status == 0
    for place in (url, "back.db"):
        assert views_of(open_database(place)) == original
        eventful(place, "later")  # every table's ids go on


def test_a_copy_of_an_older_format_is_current_and_leaves_the_source_as_it_was(cli, url):
    assert cli("copy", "copy.db", "--database", release_1.load(url)).status == 0
    assert open_database(url).stored_format() == "0001"
    open_database(url).upgrade()
    assert views_of(open_database("copy.db")) == views_of(open_database(url))


def test_a_copy_needs_a_source_and_an_empty_target(cli, tmp_path):
    assert "no factorwatch database" in cli("copy", "copy.db").err
    assert list(tmp_path.iterdir()) == []
    store_and_estimate(make_job(tmp_path), raw_panel())
    assert cli("copy", "copy.db").status == 0
    for target in ("copy.db", "factorwatch.db"):
        before = Path(target).read_bytes()
        assert "holds panels already" in cli("copy", target).err
        assert Path(target).read_bytes() == before


def test_a_copy_that_breaks_off_leaves_no_database(tmp_path, url, monkeypatch):
    def break_off(source, target, all_tables):
        copy_rows(source, target, all_tables[:-1])
        raise KeyboardInterrupt

    job, copy_rows = make_job(tmp_path), upkeep.copy_rows
    store_and_estimate(job, raw_panel())
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(upkeep, "copy_rows", break_off)
        upkeep.copy_database(job.database, open_database(url))
    assert open_database(url).stored_format() is None
    upkeep.copy_database(job.database, open_database(url))
    assert fw.latest("test", database=url).r == 2
