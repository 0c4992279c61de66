import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.history import read_history
from prefect_factorwatch.pipeline.point import estimate_point
from prefect_factorwatch.store import estimate_writing
from prefect_factorwatch.store.estimate_reading import read_estimate
from tests.support import history_of, make_job, n_rows, planted, raw_panel, store_and_estimate


def plain(results):
    return json.loads(json.dumps([asdict(each) for each in results]))


@pytest.mark.parametrize("n_factors", [0, 2])
def test_an_estimate_reads_back_as_it_was_written(url, n_factors):
    values = planted(n_factors, n_series=12, n_periods=200)
    values.iloc[5, 3] = np.nan
    raw = raw_panel(values, groups={"s00": "Prices"})
    job = make_job(url, methods=None)
    key = admit(job, raw).key
    with job.database.writing() as connection:
        analysis = read_history(connection, key.history_id).analysis
        written = analysis.estimate(raw, analysis.prepare(raw))
        options = {"codes": {}, "scope": {}, "backfilled": False, "flow_run_id": None}
        read = read_estimate(
            connection, estimate_writing.write_run(connection, key, written, **options)
        )
    assert read.r == n_factors
    assert plain(read.details.values()) == plain(written.details.values())
    assert plain(read.diagnostics) == plain(written.diagnostics)
    assert (read.findings, read.groups) == (written.findings, written.groups)
    assert read.variance_shares == written.variance_shares
    for table in ("factors", "loadings"):
        pd.testing.assert_frame_equal(
            getattr(read, table), getattr(written, table), check_exact=True, check_column_type=False
        )


def test_a_write_that_fails_halfway_leaves_nothing_of_its_run(url, monkeypatch):
    job = make_job(url)
    store_and_estimate(job, raw_panel())
    before = history_of(job.database), n_rows(job.database, "_factorwatch_counts")
    key = admit(job, raw_panel(vintage="2016-10")).key
    with monkeypatch.context() as patch:
        patch.setattr(
            estimate_writing,
            "first_days",
            lambda periods: [periods[0].start_time.date()] * len(periods),
        )
        with pytest.raises(fw.StoreError, match="nothing stored was changed"):
            estimate_point(job, key, backfilled=False, flow_run_id=None)
    assert (history_of(job.database), n_rows(job.database, "_factorwatch_counts")) == before
    assert estimate_point(job, key, backfilled=False, flow_run_id=None)


def test_asking_for_more_methods_widens_the_point_and_asking_for_fewer_costs_nothing(url):
    store_and_estimate(make_job(url, methods=["ic2"]), raw_panel())
    store_and_estimate(make_job(url, methods=["er"]), raw_panel())
    job = make_job(url, methods=["ic2"])
    assert not estimate_point(job, admit(job, raw_panel()).key, backfilled=False, flow_run_id=None)
    (point,) = history_of(job.database)
    assert point["counts"] == {"ic2": 2, "recommended_r": 2, "er": 2}
