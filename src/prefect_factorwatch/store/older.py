"""Reading a database of an older format, through a private copy that is brought up to date.

Migrating the database itself would lock out the workers of the older release that share it. A
migration that is rolled back would need the right to write, and would block them while it ran.
"""

import atexit
import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

import sqlalchemy as sa

from prefect_factorwatch.store import schema
from prefect_factorwatch.store.copying import copy_rows
from prefect_factorwatch.store.migrating import migrate

_lock = threading.Lock()
_copies: dict[sa.URL, tuple[object, Path]] = {}


def private_copy(source: sa.Connection, found: str, upgrade: Callable[[Path], None]) -> Path:
    """A SQLite file with what `source` sees, at today's format. It serves until that changes."""
    with _lock:
        url, state = source.engine.url, _state(source)
        known_state, file = _copies.get(url) or (None, _new_folder() / "copy.db")
        if known_state != state:
            # Another thread may be about to open the file, so it is replaced in one step.
            draft = file.with_name("draft.db")
            draft.unlink(missing_ok=True)
            _copy(source, found, draft)
            upgrade(draft)
            _copies[url] = state, draft.replace(file)
        return file


def _new_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="factorwatch-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _copy(source: sa.Connection, found: str, file: Path) -> None:
    address = sa.URL.create("sqlite", database=str(file))
    with sa.create_engine(address, poolclass=sa.NullPool).begin() as target:
        migrate(target, found)
        tables = sa.MetaData()
        tables.reflect(target, only=lambda name, _: name != schema.VERSION_TABLE)
        copy_rows(source, target, tables.sorted_tables)


def _state(source: sa.Connection) -> object:
    """Something that differs after any write."""
    if source.dialect.name == "sqlite":
        file = Path(source.engine.url.database or "")
        parts = [each for each in (file, Path(f"{file}-wal")) if each.exists()]
        return [(each.stat().st_mtime_ns, each.stat().st_size) for each in parts]
    # Each row carries the number of the transaction that wrote it.
    names = sorted(sa.inspect(source).get_table_names())
    return [
        source.exec_driver_sql(f"SELECT count(*), sum(xmin::text::bigint) FROM {name}").one()
        for name in names
        if name.startswith("_factorwatch_")
    ]
