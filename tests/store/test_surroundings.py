"""Databases as operators have them: old, restricted, oddly encoded or damaged."""

import sqlite3
import uuid
from contextlib import closing

import psycopg
import pytest
import sqlalchemy as sa

import prefect_factorwatch as fw
from prefect_factorwatch.core.errors import StoreUnavailableError
from prefect_factorwatch.store import overview, panels, schema
from prefect_factorwatch.store.database import open_database
from tests.postgres import PASSWORD
from tests.store import release_1
from tests.support import make_job, planted, raw_panel, store_and_estimate


def as_an_older_worker(url, statement):
    address = url.replace("postgresql:", "postgresql+psycopg:")
    with sa.create_engine(address, poolclass=sa.NullPool).begin() as connection:
        connection.exec_driver_sql(statement)


def new_role(url, grant):
    """The URL of the same database for a new role with one grant."""
    role = f"reader_{uuid.uuid4().hex}"
    as_an_older_worker(url, f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'; {grant} TO {role}")
    return url.replace("//postgres:", f"//{role}:")


def n_open_alerts(database):
    with database.snapshot() as connection:
        return sum(row["state"] == "open" for row in overview.alert_rows(connection))


def test_reading_leaves_an_older_format_to_its_workers_and_follows_their_writes(url):
    database = open_database(release_1.load(url))
    assert fw.latest("growing", database=url).r == 3
    assert n_open_alerts(database) == 1
    as_an_older_worker(url, "UPDATE _factorwatch_alerts SET acknowledged_at = raised_at")
    assert n_open_alerts(database) == 0
    assert database.stored_format() == "0001"
    with database.writing():
        pass
    assert database.stored_format() == schema.FORMAT


def test_a_role_that_may_only_read_opens_an_older_format(postgres):
    url = release_1.load(postgres.new_database())
    reader = new_role(url, "GRANT SELECT ON ALL TABLES IN SCHEMA public")
    assert fw.latest("growing", database=reader).r == 3


def test_a_role_with_the_views_alone_is_told_what_it_lacks(postgres):
    url = postgres.new_database()
    store_and_estimate(make_job(url), raw_panel())
    with pytest.raises(fw.StoreError, match=r"GRANT SELECT on the tables") as caught:
        fw.latest("test", database=new_role(url, "GRANT SELECT ON factorwatch_status"))
    assert "write" not in str(caught.value)


def test_a_database_with_no_encoding_keeps_names_whole(postgres):
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as connection:
        connection.execute("CREATE DATABASE plain ENCODING SQL_ASCII LOCALE 'C' TEMPLATE template0")
    values = planted().rename(columns={"s00": "Größe 産業"})
    store_and_estimate(make_job(postgres.url("plain")), raw_panel(values))
    assert fw.read_panel("test", database=postgres.url("plain")).equals(values)


def test_nothing_needs_more_than_sqlite_3_34(tmp_path, monkeypatch):
    statements, connect = [], sqlite3.dbapi2.connect

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(statements.append)
        return connection

    monkeypatch.setattr(sqlite3.dbapi2, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3.dbapi2, "connect", traced)
    store_and_estimate(make_job(tmp_path), raw_panel())
    assert any(each.startswith("INSERT") for each in statements)
    newer = ("RETURNING", "DROP COLUMN", "->>", "FULL OUTER JOIN", "IS DISTINCT FROM")
    assert [each for each in statements if any(words in each for words in newer)] == []


def test_a_zeroed_page_gives_a_message_or_does_no_harm(tmp_path):
    job = make_job(tmp_path)
    store_and_estimate(job, raw_panel())
    with closing(sqlite3.connect(job.database.file)) as connection:
        (size,) = connection.execute("PRAGMA page_size").fetchone()
    whole, n_refused = job.database.file.read_bytes(), 0
    for start in range(size, len(whole), 3 * size):
        job.database.file.write_bytes(whole[:start] + bytes(size) + whole[start + size :])
        try:
            assert fw.latest("test", database=job.database.file).r == 2
            assert fw.read_panel("test", database=job.database.file).equals(planted())
        except fw.StoreError as error:
            assert "is damaged" in str(error)
            n_refused += 1
    assert n_refused


def test_a_write_that_breaks_off_does_not_deny_the_earlier_ones(postgres):
    job = make_job(postgres.new_database())
    store_and_estimate(job, raw_panel())
    with (
        pytest.raises(StoreUnavailableError, match="what was stored before is kept"),
        job.database.writing() as connection,
    ):
        panels.add_panel(connection, "half done")
        connection.exec_driver_sql("SELECT pg_terminate_backend(pg_backend_pid())")
    with job.database.snapshot() as connection:
        assert panels.find_panel(connection, "half done") is None
        assert panels.find_panel(connection, "test") is not None
