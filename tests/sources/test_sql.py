import socket
import sqlite3
import traceback
from contextlib import closing

import pytest
import sqlalchemy as sa

from prefect_factorwatch.config import Services
from prefect_factorwatch.config.database import full_url
from prefect_factorwatch.core.errors import ConfigError, SourceError, SourceUnavailableError
from prefect_factorwatch.sources import fetch, sql
from tests.postgres import PASSWORD
from tests.sources.made import frame, panel

VALUES = frame(["A", "B:50%"])
QUERY = "SELECT period, series, value FROM data"


def get(url, query=QUERY):
    return fetch(panel({"type": "sql", "url": url, "query": query}), Services())


def fill(url):
    rows = [
        {"period": str(period.start_time.date()), "series": name, "value": value}
        for (period, name), value in VALUES.stack().items()
    ]
    with sa.create_engine(full_url(url), poolclass=sa.NullPool).begin() as connection:
        connection.exec_driver_sql("CREATE TABLE data (period DATE, series TEXT, value NUMERIC)")
        connection.execute(sa.text("INSERT INTO data VALUES (:period, :series, :value)"), rows)
    return url


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def url(request, tmp_path_factory):
    if request.param == "sqlite":
        return fill(str(tmp_path_factory.mktemp("sql") / "my #1 100%.db"))
    return fill(request.getfixturevalue("postgres").new_database())


@pytest.mark.parametrize(
    "query",
    [
        QUERY,
        f"-- it's all; of it\n/* into */ {QUERY} WHERE series LIKE '%:50%' OR series <> ';' ;\n",
        f"WITH mine AS ({QUERY}) SELECT * FROM mine ORDER BY value; -- done",
    ],
)
def test_a_query_gives_a_panel(url, query):
    assert get(url, query).values.sort_index(axis=1).equals(VALUES)


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM data",
        "DROP TABLE data",
        f"{QUERY}; COMMIT; DELETE FROM data",
        "SELECT * INTO copy FROM data",
        "WITH gone AS (DELETE FROM data RETURNING *) SELECT * FROM gone",
    ],
)
def test_a_query_cannot_write(url, query, monkeypatch):
    with pytest.raises(ConfigError, match="one SELECT statement"):
        get(url, query)
    monkeypatch.setattr(sql, "_check_query", lambda query: None)
    with pytest.raises(SourceError):
        get(url, query)
    assert get(url).values.shape == VALUES.shape


def test_faults_of_the_query(url, monkeypatch):
    with pytest.raises(SourceError, match=r"missing.*Check the source's query") as caught:
        get(url, "SELECT * FROM missing")
    assert type(caught.value) is SourceError
    with pytest.raises(SourceError, match="matches no rows"):
        get(url, f"{QUERY} WHERE 1 = 0")
    monkeypatch.setattr(sql, "MAX_CELLS", 100)
    with pytest.raises(SourceError, match="over 100 cells"):
        get(url)


def test_a_mistyped_path_creates_no_database(tmp_path):
    with pytest.raises(SourceError, match="Check the source's url"):
        get(str(tmp_path / "typo.db"))
    assert not list(tmp_path.iterdir())


def test_a_locked_database_may_pass(tmp_path):
    path = fill(str(tmp_path / "data.db"))
    with closing(sqlite3.connect(path)) as writer:
        writer.execute("BEGIN EXCLUSIVE")
        with pytest.raises(SourceUnavailableError, match="locked"):
            get(f"sqlite:///{path}?timeout=0")


def test_the_address_may_come_from_the_environment(url, monkeypatch):
    config = panel({"type": "sql", "url_env": "MY_WAREHOUSE", "query": QUERY})
    with pytest.raises(ConfigError, match="MY_WAREHOUSE"):
        fetch(config, Services())
    monkeypatch.setenv("MY_WAREHOUSE", url)
    assert PASSWORD not in repr(fetch(config, Services()))


def test_a_wrong_password_will_not_pass(postgres):
    with pytest.raises(SourceError, match="authentication failed") as caught:
        get(postgres.url("postgres").replace(PASSWORD, "open-sesame"))
    assert type(caught.value) is SourceError and "open-sesame" not in str(caught.value)


@pytest.mark.parametrize(
    ("address", "kind"),
    [
        ("postgres://me:{secret}@127.0.0.1:{port}/db", SourceUnavailableError),
        ("postgres://me@127.0.0.1:{port}/db?password={secret}", SourceUnavailableError),
        ("postgres://me:p@{secret}@127.0.0.1:{port}/db", ConfigError),
        ("postgres://me:{secret}/db", ConfigError),
        ("nosuch://me:{secret}@127.0.0.1:{port}/db", ConfigError),
    ],
)
def test_the_password_shows_nowhere(address, kind):
    secret = "open-sesame"
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Bound and not listening, so it refuses.
        with pytest.raises(kind) as caught:
            get(address.format(secret=secret, port=ours.getsockname()[1]))
    assert caught.value.__context__ is None
    assert secret not in "".join(traceback.format_exception(caught.value))
