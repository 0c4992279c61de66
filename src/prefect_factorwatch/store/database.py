"""Connections and transactions, with the database's errors turned into ours."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

import sqlalchemy as sa
from pydantic import SecretStr
from pydantic_core import to_json

from prefect_factorwatch.config import Config, database_url, load_config
from prefect_factorwatch.config.database import store_url
from prefect_factorwatch.core.errors import ConfigError, FactorwatchError, StoreError
from prefect_factorwatch.store import diagnosis, schema, tables
from prefect_factorwatch.store.older import private_copy

_Purpose = Literal["read", "write", "migrate"]

_WRITE_LOCK = 0x666163746F727761  # "factorwa": any number that other programs are unlikely to use
_SQLITE_ARGUMENTS: dict[str, Any] = {
    "timeout": 120,  # seconds to wait for another writer
    "isolation_level": None,  # the driver leaves BEGIN to us, which makes migrations atomic too
}
_POSTGRESQL_ARGUMENTS: dict[str, Any] = {
    "connect_timeout": 20,
    "prepare_threshold": None,  # a pooler such as PgBouncer loses track of prepared statements
    "client_encoding": "utf8",  # or a SQL_ASCII database hands out bytes
}


class Database:
    """A factorwatch database. It holds no connection, so it can be sent to another process."""

    def __init__(self, url: SecretStr) -> None:
        self._secret = url

    @property
    def _url(self) -> sa.URL:
        with suppress(sa.exc.ArgumentError, ValueError):
            url = sa.make_url(self._secret.get_secret_value())
            if url.get_backend_name() == "sqlite":
                return url
            # An @ in a password would leave the rest of it in the parts that errors show.
            if "@" not in f"{url.host}{url.database}":
                return url.set(drivername="postgresql+psycopg")
        raise ConfigError(
            "the database URL cannot be read; write it like postgresql://user:password@host/name, "
            "with %40 for an @ in the password"
        )

    @property
    def file(self) -> Path | None:
        """The SQLite file; None for PostgreSQL."""
        return Path(self._url.database or "") if self._url.get_backend_name() == "sqlite" else None

    def __repr__(self) -> str:
        return str(self.file or self._url.set(query={}))  # with its password masked

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """One consistent view. It changes nothing: a database never written reads as empty."""
        if self.file is None or self.file.exists():
            with self._transaction("read") as connection:
                found = self._known_format(connection)
                if found == schema.FORMAT:
                    yield connection
                    return
                copy = found and private_copy(connection, found, lambda file: _at(file).upgrade())
            if copy:
                with _at(copy).snapshot() as connection:
                    yield connection
                    return
        with sa.create_engine("sqlite://", poolclass=sa.NullPool).begin() as empty:
            tables.metadata.create_all(empty)
            yield empty

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction, alone among the writers. The lock ends with the connection."""
        with self._transaction("write") as connection:
            if self._known_format(connection) == schema.FORMAT:
                yield connection
                return
        with self.migrating():
            pass
        with self._transaction("write") as connection:
            yield connection

    @contextmanager
    def migrating(self) -> Iterator[sa.Connection]:
        """One transaction that first makes the tables, or brings them up to date."""
        with self._transaction("migrate") as connection:
            if self._known_format(connection) != schema.FORMAT:
                schema.upgrade(connection)
            yield connection

    def stored_format(self) -> str | None:
        """None for a database that was never written."""
        if self.file is not None and not self.file.exists():
            return None
        with self._transaction("read") as connection:
            return self._known_format(connection)

    def upgrade(self) -> None:
        """Bring an older format up to date, as any write would. A missing database stays so."""
        if self.stored_format() not in (None, schema.FORMAT):
            with self.migrating():
                pass

    def require_sound(self) -> None:
        """Raise a `StoreError` unless it exists and is whole. On SQLite it reads every page."""
        if self.stored_format() is None:
            raise StoreError(
                f"there is no factorwatch database at {self}; check --database and the working "
                "folder, or make one with `factorwatch run`"
            )
        self._refuse_damage()

    def _refuse_damage(self) -> None:
        if self.file is not None and (cause := diagnosis.damage_in(_engine(self._url))):
            raise diagnosis.damaged(str(self), cause)

    def _known_format(self, connection: sa.Connection) -> str | None:
        found = schema.stored_format(connection)
        if found is not None and not (found.isdigit() and found <= schema.FORMAT):
            raise StoreError(
                f"{self} was written by a newer release of factorwatch (format {found}; this one "
                f"reads up to {schema.FORMAT}) and was left untouched; upgrade prefect-factorwatch"
            )
        return found

    @contextmanager
    def _transaction(self, purpose: _Purpose) -> Iterator[sa.Connection]:
        try:
            with _engine(self._url).begin() as connection:
                for statement in _opening_statements(connection.dialect.name, purpose):
                    connection.exec_driver_sql(statement)
                yield connection
        except sa.exc.DBAPIError as error:
            raise diagnosis.explained(str(self), error, writing=purpose != "read") from None
        except (FactorwatchError, OSError):
            raise
        except Exception:
            # SQLite hands out what a damaged page holds, and the failure comes in its reader.
            self._refuse_damage()
            raise


def _at(file: Path) -> Database:
    return Database(SecretStr(store_url(str(file))))


def open_database(url: str | Path | None, config: Config | None = None) -> Database:
    """The database at a URL or path, or else the one that is configured."""
    return Database(database_url(config or load_config(), str(url) if url else None))


def _opening_statements(dialect: str, purpose: _Purpose) -> list[str]:
    if dialect == "sqlite":
        # A migration rebuilds tables, and dropping one must not delete the rows that refer to it.
        keys = f"PRAGMA foreign_keys = {'OFF' if purpose == 'migrate' else 'ON'}"
        return [keys, "BEGIN" if purpose == "read" else "BEGIN IMMEDIATE"]
    if purpose != "read":
        return [
            "SET TRANSACTION ISOLATION LEVEL READ COMMITTED",
            # A writer whose machine has vanished must not keep the lock.
            "SET LOCAL idle_in_transaction_session_timeout = '10min'",
            f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})",
        ]
    return ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"]


@functools.lru_cache(maxsize=16)
def _engine(url: sa.URL) -> sa.Engine:
    sqlite = url.get_backend_name() == "sqlite"
    try:
        return sa.create_engine(
            url,
            poolclass=sa.NullPool,
            connect_args=_SQLITE_ARGUMENTS if sqlite else _POSTGRESQL_ARGUMENTS,
            hide_parameters=True,
            json_serializer=lambda content: to_json(content, inf_nan_mode="null").decode(),
        )
    except (ImportError, sa.exc.NoSuchModuleError):
        raise ConfigError(
            "PostgreSQL needs prefect-factorwatch installed with the `postgres` extra"
        ) from None
