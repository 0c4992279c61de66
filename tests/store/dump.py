"""Writes a small database in today's format as SQL, for every later release to be tried on."""

import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from prefect_factorwatch.core.errors import SourceError
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.store import schema
from tests.support import make_job, planted, raw_panel, store_and_estimate

FOLDER = Path(__file__).with_name("formats")
SETTINGS = {"methods": ["recommended_r", "recommended_q", "ic2"]}


def main():
    values = planted(n_factors=1, n_series=10, n_periods=31).round(2)
    first = raw_panel(values[:-1], groups={"s00": "Prices"}, flags={("s01", values.index[0]): "p"})
    second = replace(first, values=values.drop(columns="s09"), vintage="2012-08")
    with tempfile.TemporaryDirectory() as folder:
        job = make_job(Path(folder), **SETTINGS)
        store_and_estimate(job, first, second)
        incidents.record_failure(job, "ingest", SourceError("the source is down"), None)
        with closing(sqlite3.connect(job.database.file)) as connection:
            text = "\n".join([*connection.iterdump(), ""])
    with (FOLDER / f"{schema.FORMAT}.sql").open("x", encoding="utf-8") as file:
        file.write(text)


if __name__ == "__main__":
    main()
