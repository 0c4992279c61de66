"""A database of each released format opens whole, and goes on."""

import sqlite3
from contextlib import closing

import pandas as pd
import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.queries.derived import explain_panel
from prefect_factorwatch.store import schema
from tests.store.dump import FOLDER, SETTINGS
from tests.support import alerts_of, history_of, make_job, raw_panel, store_and_estimate


def test_the_current_format_has_its_dump():
    assert (FOLDER / f"{schema.FORMAT}.sql").exists()


@pytest.mark.parametrize("dump", sorted(FOLDER.glob("*.sql")), ids=lambda path: path.stem)
def test_a_released_database_opens_whole_and_its_history_goes_on(dump, tmp_path):
    job = make_job(tmp_path, **SETTINGS)
    with closing(sqlite3.connect(job.database.file)) as connection:
        connection.executescript(dump.read_text("utf-8"))

    latest = fw.latest("test", database=job.database.file)
    assert (latest.r, latest.q, latest.vintage, latest.factors.shape) == (1, 1, "2012-08", (31, 1))
    assert fw.read_panel("test", "2012-07", database=job.database.file).shape == (30, 10)
    assert [alert["kind"] for alert in alerts_of(job.database)] == ["data-quality", "run-failed"]
    assert "(r) is 1" in " ".join(explain_panel(job.database, "test"))

    # The hash of its content still recognises what is stored.
    values = fw.read_panel("test", database=job.database.file)
    again = admit(job, raw_panel(values, flags={("s01", pd.Period("2010-01")): "p"}))
    assert again.arrival == "unchanged"
    store_and_estimate(job, raw_panel(values, "2012-09"))
    assert len(history_of(job.database)) == 3
