"""A query on the user's own database, which is opened for reading only."""

import os
import re
from urllib.parse import quote

import pandas as pd
import sqlalchemy as sa
from pydantic import SecretStr

from prefect_factorwatch.config.database import full_url
from prefect_factorwatch.config.sources import SqlSource
from prefect_factorwatch.core.errors import ConfigError, SourceError, SourceUnavailableError
from prefect_factorwatch.readers import read_frame
from prefect_factorwatch.sources.batches import Batch, Request
from prefect_factorwatch.sources.redaction import scrub

MAX_CELLS = 50_000_000

_QUOTED_OR_COMMENT = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|--[^\n]*|/\*.*?\*/""", re.DOTALL)
_STARTS_A_QUERY = re.compile(r"[\s(]*(select|with|values|table)\b", re.IGNORECASE)
_WRITES = re.compile(r"\b(into|delete\s+from|update\s+\S+\s+set)\b", re.IGNORECASE)
_LASTING = re.compile(r"authentication|access denied|password|does not exist|unable to open", re.I)
_PASSING = re.compile(r"is locked|deadlock|conflict with recovery|timeout", re.IGNORECASE)
_SECRET_OPTION = re.compile("pass|pwd|token|secret|key|odbc", re.IGNORECASE)
_READ_ONLY = {
    "sqlite": "PRAGMA query_only = ON",
    **dict.fromkeys(("postgresql", "mysql", "mariadb", "oracle"), "SET TRANSACTION READ ONLY"),
}


def fetch(source: SqlSource, request: Request) -> Batch:
    _check_query(source.query)
    url = _address(source)
    location = url.set(query={}).render_as_string(hide_password=True)
    outcome = _attempt(url, source.query, request.services.timeout_seconds, location)
    if not isinstance(outcome, pd.DataFrame):
        raise outcome
    if outcome.empty:
        raise SourceError(f"The query on {location} matches no rows; check its conditions")
    return Batch([read_frame(outcome, f"the query on {location}", source)])


def _check_query(query: str) -> None:
    """A second statement could commit, and so leave the read-only transaction."""
    bare = _QUOTED_OR_COMMENT.sub(lambda part: " " if part[0][0] in "-/" else " _ ", query)
    bare = bare.rstrip().removesuffix(";")
    if ";" in bare or not _STARTS_A_QUERY.match(bare) or _WRITES.search(bare):
        raise ConfigError("The query of a SQL source must be one SELECT statement that only reads")


def _address(source: SqlSource) -> sa.URL:
    written = source.url or SecretStr(os.environ.get(source.url_env or "", ""))
    if not written:
        raise ConfigError(f"Set the environment variable {source.url_env} to the database's URL")
    try:
        url = sa.make_url(full_url(written.get_secret_value()))
        # An @ in the password would put the rest of it into the host's or the database's name.
        if url.host is None or "@" not in f"{url.host}{url.database}":
            return url
    except (ValueError, sa.exc.ArgumentError):
        pass  # The cause may repeat the password.
    raise ConfigError(
        f"{source.url_env or 'The url of the SQL source'} is not a URL like "
        "postgresql://user:password@host/name; in a password, write @ as %40"
    )


def _attempt(url: sa.URL, query: str, timeout: float, location: str) -> pd.DataFrame | Exception:
    """Errors are returned, so that none of a driver (it has the password) is chained to ours."""
    try:
        engine = _engine(url, timeout)
    except (ImportError, sa.exc.ArgumentError):
        extra = "prefect-factorwatch[postgres]" if "psycopg" in url.drivername else "its package"
        return ConfigError(f"There is no driver for {url.drivername}; install {extra}")
    connected = False
    try:
        # Nothing is committed: leaving the block rolls back.
        with engine.connect() as connection:
            connected = True
            return _select(connection, query)
    except sa.exc.SQLAlchemyError as error:
        options = (str(value) for key, value in url.query.items() if _SECRET_OPTION.search(key))
        secrets = [str(url.password or ""), *options]
        cause = " ".join(scrub(str(getattr(error, "orig", error)), secrets).split())
        broken = getattr(error, "connection_invalidated", False) or _PASSING.search(cause)
        if broken or not (connected or _LASTING.search(cause)):
            return SourceUnavailableError(f"{location} is not available: {cause}")
        remedy = "query" if connected else "url"
        return SourceError(f"{location} answered: {cause}. Check the source's {remedy}.")


def _engine(url: sa.URL, timeout: float) -> sa.Engine:
    options = {}
    if url.get_backend_name() == "sqlite":
        # This mode also keeps a mistyped path from becoming a new, empty database.
        file = f"file:{quote(url.database or '', safe='/:')}"
        url = url.set(database=file).update_query_dict({"mode": "ro", "uri": "true"})
    elif url.drivername == "postgresql+psycopg" and "connect_timeout" not in url.query:
        options["connect_timeout"] = round(timeout) or 1
    return sa.create_engine(url, poolclass=sa.NullPool, connect_args=options)


def _select(connection: sa.Connection, query: str) -> pd.DataFrame:
    if statement := _READ_ONLY.get(connection.dialect.name):
        connection.exec_driver_sql(statement)
    # Without parameters, % and : in the query mean what they do in SQL.
    options = {"no_parameters": True, "stream_results": True}
    with connection.exec_driver_sql(query, execution_options=options) as result:
        columns = list(result.keys())
        rows: list[tuple[object, ...]] = []
        for part in result.partitions(10_000):
            rows += map(tuple, part)
            if len(rows) * len(columns) > MAX_CELLS:
                raise SourceError(f"The query returns over {MAX_CELLS:,} cells; narrow it")
    return pd.DataFrame.from_records(rows, columns=columns, coerce_float=True)
