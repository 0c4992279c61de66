"""The database and the configuration of release 1 open whole, and go on."""

import json

import pandas as pd
import pytest
import sqlalchemy as sa

import prefect_factorwatch as fw
from prefect_factorwatch import sources
from prefect_factorwatch.pipeline import analysis, backfilling
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.job import plan_jobs
from prefect_factorwatch.queries.derived import explain_panel
from prefect_factorwatch.store.database import open_database
from tests.store import release_1
from tests.store.test_database import engine
from tests.support import alerts_of, history_of, payloads, planted, run, update

RECORD = release_1.record()


@pytest.fixture
def jobs(url, tmp_path):
    config = release_1.copy_files(tmp_path, "https://hooks.invalid")
    planned = plan_jobs(None, config, release_1.load(url), settings={"stale_after_days": 99_999})
    return {job.panel.name: job for job in planned}


def go_on(job):
    """A run on the files that release 1 had. Returns the ids of the new alerts."""
    return update(job, vintage=admit(job, sources.fetch(job.panel, job.config.services)).label)


def backfill(job):
    published = sources.published_vintages(job.panel, job.config.services) or []
    for each in backfilling.vintages_to_store(job, published):
        admit(job, each.load(), fingerprint=each.fingerprint, archived=True)
    return update(job, backfilled=True)


def states(database):
    return {
        alert["id"]: (alert["message"], alert["acknowledged_at"]) for alert in alerts_of(database)
    }


def test_every_view_keeps_its_rows(tmp_path):
    database = open_database(release_1.load(f"sqlite:///{tmp_path / 'old.db'}"))
    database.upgrade()
    with database.snapshot() as connection:
        for name, view in RECORD["views"].items():
            columns = ", ".join(f'"{column}"' for column in view["columns"])
            rows = connection.exec_driver_sql(f"SELECT {columns} FROM {name}").all()
            assert sorted(map(json.dumps, map(list, rows))) == sorted(map(json.dumps, view["rows"]))


def test_it_reads_as_it_did_before_anything_is_written(jobs, url):
    for (panel, vintage, prepared), frame in RECORD["read_panel"].items():
        read = fw.read_panel(panel, vintage, database=url, prepared=prepared)
        pd.testing.assert_frame_equal(read, frame, check_names=False, check_column_type=False)
    for status in RECORD["status"]:
        latest = fw.latest(status["panel"], database=url)
        assert (latest.r, latest.q, latest.vintage) == (status["r"], status["q"], status["vintage"])
        assert len(latest.open_alerts) == status["open_alerts"]
        assert latest.named_factors.shape == latest.factors.shape
        assert latest.r_range == (latest.estimated_r,) * 2
    assert "Revised values moved it to 3" in " ".join(explain_panel(open_database(url), "growing"))


def test_it_goes_on_with_no_alert_and_sends_only_what_waited(jobs, url):
    database = open_database(url)
    before, known = states(database), {name: history_of(database, name) for name in jobs}
    assert [go_on(job) for job in jobs.values()] == [[], [], []]
    assert [backfill(job) for job in jobs.values()] == [[], [], []]
    assert states(database) == before
    (waiting,) = [alert["id"] for alert in RECORD["alerts"] if alert["state"] == "open"]
    assert [each["id"] for each in alerts_of(database) if each["state"] == "open"] == [waiting]
    sent = [message for job in jobs.values() for message in run(job)]
    assert {message.id for message in sent if "alert" in message.event} == {waiting}
    for name, old in known.items():
        new = history_of(database, name)
        kept = ("vintage", "sample_end", "pseudo_real_time", "served_r")
        assert [[row[key] for key in kept] for row in new] == [
            [row[key] for key in kept] for row in old
        ]
        assert {row["algorithms"] for row in new} != {1}

    assert list(fw.read_panel("mixed", database=url, frequency="quarterly")) == [
        "gdp",
        "investment",
    ]
    for (panel, vintage, prepared), frame in RECORD["read_panel"].items():
        read = fw.read_panel(panel, vintage, database=url)
        assert prepared or read.equals(frame)


def test_a_vintage_that_release_1_used_is_not_held_for_its_losses(jobs):
    job = jobs["growing"]
    with job.database.writing() as connection:
        connection.exec_driver_sql("""
            DELETE FROM _factorwatch_vintage_series WHERE position >= 20 AND vintage_id IN (
                SELECT id FROM _factorwatch_vintages WHERE label = '2017-02'
            )
        """)
    assert update(job) == []
    assert [history_of(job.database, "growing")[-1][key] for key in ("vintage", "n_series")] == [
        "2017-02",
        20,
    ]


def test_a_count_that_the_upgrade_moves_is_one_alert(jobs, monkeypatch):
    def count_one(values, estimate=analysis.estimate_with_components, **options):
        other = planted(1, values.shape[1], len(values)).to_numpy()
        return estimate(pd.DataFrame(other, values.index, values.columns), **options)

    monkeypatch.setattr(analysis, "estimate_with_components", count_one)
    job = jobs["growing"]
    run(job)
    raised = go_on(job) + backfill(job)
    (told,) = {each["id"]: each for each in payloads(run(job), "count-changed")}.values()
    assert raised == [told["id"]]
    assert [told["details"][key] for key in ("cause", "from", "to")] == ["upgrade", 3, 1]
    assert told["details"]["also"]["to"] == 1


@pytest.mark.parametrize("own_view", [False, True])
def test_grants_and_users_own_views_outlast_the_upgrade(postgres, own_view):
    url = release_1.load(postgres.new_database())
    with engine(url).begin() as connection:
        connection.exec_driver_sql("GRANT SELECT ON factorwatch_alerts TO PUBLIC")
        if own_view:
            connection.exec_driver_sql("CREATE VIEW mine AS SELECT * FROM factorwatch_alerts")
    open_database(url).upgrade()
    with engine(url).connect() as connection:
        allowed = "SELECT has_table_privilege('public', 'factorwatch_alerts', 'SELECT')"
        assert connection.scalar(sa.text(allowed))
        query = "SELECT id FROM mine" if own_view else "SELECT DISTINCT * FROM factorwatch_alerts"
        assert len(connection.exec_driver_sql(query).all()) == len(RECORD["alerts"])
