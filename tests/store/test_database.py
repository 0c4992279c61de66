import pickle
import traceback

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory

import prefect_factorwatch as fw
from prefect_factorwatch.core.errors import StoreUnavailableError
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.store import overview, schema, tables
from prefect_factorwatch.store.database import open_database
from tests.postgres import PASSWORD
from tests.support import (
    free_port,
    make_job,
    n_rows,
    planted,
    raw_panel,
    store_and_estimate,
    with_gdp,
)


def engine(url):
    return sa.create_engine(
        url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool
    )


def contents(url):
    with engine(url).connect() as connection:
        names = sa.inspect(connection).get_table_names()
        return {name: connection.exec_driver_sql(f"SELECT * FROM {name}").all() for name in names}


def test_the_migrations_give_the_declared_tables(url):
    with open_database(url).writing() as connection:
        options = {"version_table": schema.VERSION_TABLE, "compare_type": True}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, tables.metadata) == []


def test_the_format_is_the_newest_migration():
    config = Config()
    config.set_main_option("script_location", "prefect_factorwatch.store:migrations")
    assert ScriptDirectory.from_config(config).get_current_head() == schema.FORMAT


def test_reading_creates_nothing(url):
    database = open_database(url)
    with database.snapshot() as connection:
        assert overview.status_rows(connection) == []
    assert not database.file.exists() if database.file else contents(url) == {}


def test_a_failed_migration_leaves_not_even_the_tables(url, monkeypatch):
    monkeypatch.setitem(
        schema.VIEWS, "factorwatch_broken", sa.select(sa.literal_column("no such thing"))
    )
    with pytest.raises(fw.StoreError):
        store_and_estimate(make_job(url), raw_panel())
    assert contents(url) == {}


def test_a_migration_that_rebuilds_a_table_keeps_the_rows_that_refer_to_it(url, monkeypatch):
    def rebuild(config, _revision):
        operations = Operations(MigrationContext.configure(config.attributes["connection"]))
        with operations.batch_alter_table("_factorwatch_series") as table:
            table.alter_column("name", nullable=True)
        operations.execute(f"UPDATE {schema.VERSION_TABLE} SET version_num = '9000'")

    store_and_estimate(make_job(url), raw_panel())
    monkeypatch.setattr(schema, "FORMAT", "9000")
    monkeypatch.setattr("alembic.command.upgrade", rebuild)
    open_database(url).upgrade()
    assert fw.latest("test", database=url).r == 2
    assert n_rows(open_database(url), "factorwatch_observations") == 80 * 30


def test_a_newer_format_is_refused_untouched(url):
    job = make_job(url)
    store_and_estimate(job, raw_panel())
    with engine(url).begin() as connection:
        connection.exec_driver_sql(f"UPDATE {schema.VERSION_TABLE} SET version_num = '9999'")
    before = contents(url)
    with pytest.raises(fw.StoreError, match=r"newer release.*upgrade"):
        fw.latest("test", database=url)
    with pytest.raises(fw.StoreError, match="newer release"):
        store_and_estimate(job, raw_panel(vintage="2020-01"))
    assert contents(url) == before


def test_the_users_own_tables_and_alembic_history_are_left_alone(url):
    with engine(url).begin() as connection:
        for table in ("alembic_version", "panels", "runs"):
            connection.exec_driver_sql(f"CREATE TABLE {table} (version_num text)")
            connection.exec_driver_sql(f"INSERT INTO {table} VALUES ('theirs')")
    theirs = contents(url)
    store_and_estimate(make_job(url), raw_panel())
    assert {
        name: rows for name, rows in contents(url).items() if "factorwatch" not in name
    } == theirs
    assert fw.latest("test", database=url).r == 2


def test_every_view_has_rows(url):
    job = make_job(url, methods=["recommended_r", "recommended_q"], targets=["gdp"])
    values = planted()
    values.iloc[-1, :15] = float("nan")
    first, refused = with_gdp(values), fw.PanelError("cut short")
    refused.received = b"a,b"
    store_and_estimate(job, first)
    incidents.record_failure(job, "ingest", refused, None)
    with engine(url).connect() as connection:
        names = sa.inspect(connection).get_view_names()
    assert sorted(names) == sorted(schema.VIEWS)
    assert [name for name in names if n_rows(job.database, name) == 0] == []
    n_values = first.values.count().sum() + first.slower["quarterly"].count().sum()
    assert n_rows(job.database, "factorwatch_observations WHERE value IS NOT NULL") == n_values
    assert n_rows(job.database, "factorwatch_status") == 1


def test_a_file_that_is_no_database_is_named_and_kept(tmp_path):
    path = tmp_path / "notes.db"
    path.write_text("Dear diary, " * 100)
    with pytest.raises(fw.StoreError, match=r"notes\.db.*not a database"):
        store_and_estimate(make_job(str(path)), raw_panel())
    assert path.read_text() == "Dear diary, " * 100


@pytest.mark.parametrize(
    ("address", "kind"),
    [
        ("postgresql://postgres:{secret}x@127.0.0.1:{port}/postgres", fw.StoreError),
        ("postgresql://postgres:{secret}@127.0.0.1:{port}/absent", fw.StoreError),
        ("postgresql://postgres:{secret}@127.0.0.1:{closed}/postgres", StoreUnavailableError),
        ("postgresql://postgres@127.0.0.1:{closed}/x?password={secret}", StoreUnavailableError),
        ("postgresql://postgres:{secret}@127.0.0.1:port/postgres", fw.ConfigError),
        ("postgresql://postgres:a@b/{secret}@127.0.0.1:{closed}/postgres", fw.ConfigError),
        ("postgresql+asyncpg://postgres:{secret}@127.0.0.1:{closed}/x", StoreUnavailableError),
        ("postgresql://postgres:a@{secret}@127.0.0.1:{closed}/postgres", fw.ConfigError),
    ],
)
def test_no_error_shows_the_password(postgres, address, kind):
    url = address.format(secret=PASSWORD, port=postgres.port, closed=free_port())
    with pytest.raises(fw.FactorwatchError) as caught:
        fw.latest("test", database=url)
    assert type(caught.value) is kind
    assert PASSWORD not in "".join(traceback.format_exception(caught.value))


def test_a_job_travels_to_a_worker_without_showing_the_password(postgres):
    job = pickle.loads(pickle.dumps(make_job(postgres.new_database())))
    store_and_estimate(job, raw_panel())
    assert PASSWORD not in repr(job)
