"""A database that release 1 wrote, with its configuration, its input files and what it gave.

- `growing` has six vintages, of which 2016-11 was revised, two acknowledged alerts, and a change
  of r from 2 to 3 whose message waits for each of the three webhooks.
- `mixed` has two vintages of a monthly file, whose quarterly `gdp` and `investment` were left out.
- `replayed` has a history in pseudo real time.
"""

import gzip
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.store.migrating import migrate

FOLDER = Path(__file__).with_name("formats") / "release_1"


def load(url):
    """Fill the empty SQLite or PostgreSQL database at a URL, at format 0001. Returns the URL."""
    address = sa.make_url(url)
    if address.get_backend_name() == "sqlite":
        with closing(sqlite3.connect(address.database)) as connection:
            connection.executescript(_unpacked("database.sql.gz"))
        return url
    engine = sa.create_engine(address.set(drivername="postgresql+psycopg"), poolclass=sa.NullPool)
    with engine.begin() as target:
        migrate(target, "0001")
        target.exec_driver_sql(_unpacked("postgresql_views.sql.gz"))
        _copy_rows(target)
    return url


def copy_files(folder, webhook_url):
    """Put the input files and the configuration into a folder. Returns the configuration's path.

    The two plain webhooks become `webhook_url` with /first and /second. The third channel reads
    ALERT_WEBHOOK.
    """
    left_out = shutil.ignore_patterns("*.gz", "*.py", "__pycache__")
    shutil.copytree(FOLDER, folder, ignore=left_out, dirs_exist_ok=True)
    config = folder / "factorwatch.toml"
    config.write_text(config.read_text("utf-8").replace("https://hooks.invalid", webhook_url))
    return config


def record():
    """What release 1 gave.

    `views` has the `columns` and `rows` of each view as SQLite returned them, `status` and `alerts`
    what `--json` printed, and `read_panel` a frame for each (panel, vintage, prepared).
    """
    content = json.loads(_unpacked("record.json.gz"))
    frames = {
        (each["panel"], each["vintage"], each["prepared"]): pd.DataFrame(
            each["data"], pd.PeriodIndex(each["index"], freq="M"), each["columns"], dtype=float
        )
        for each in content["read_panel"]
    }
    return content | {"read_panel": frames}


def _unpacked(name):
    return gzip.decompress((FOLDER / name).read_bytes()).decode()


def _copy_rows(target):
    with sa.create_engine("sqlite://", poolclass=sa.NullPool).connect() as source:
        source.connection.driver_connection.executescript(_unpacked("database.sql.gz"))
        metadata = sa.MetaData()
        metadata.reflect(source, only=lambda name, _: name != "_factorwatch_format")
        for table in metadata.sorted_tables:
            if rows := [dict(row) for row in source.execute(table.select()).mappings()]:
                target.execute(
                    sa.Table(table.name, sa.MetaData(), autoload_with=target).insert(), rows
                )
            if "id" in table.c and isinstance(table.c.id.type, sa.Integer):
                sequence = f"pg_get_serial_sequence('{table.name}', 'id')"
                target.exec_driver_sql(f"SELECT setval({sequence}, max(id)) FROM {table.name}")
