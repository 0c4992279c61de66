import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.analysis import Analysis, AnalysisSettings
from prefect_factorwatch.pipeline.estimating import make_estimate, orders_to_do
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
    admit(job, raw)
    (order,) = orders_to_do(job)
    analysis = Analysis(AnalysisSettings.of(job.panel), order.choices)
    computed = analysis.compute(raw, analysis.prepare(raw), order.scope)
    with job.database.writing() as connection:
        run_id = estimate_writing.write_estimate(connection, order.key, computed, scope={})
        read, written = read_estimate(connection, run_id), computed.estimate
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
    admit(job, raw_panel(vintage="2016-10"))
    (order,) = orders_to_do(job)
    with monkeypatch.context() as patch:
        patch.setattr(
            estimate_writing,
            "first_days",
            lambda periods: [periods[0].start_time.date()] * len(periods),
        )
        with pytest.raises(fw.StoreError, match="cannot be used"):
            make_estimate(job, order)
    assert (history_of(job.database), n_rows(job.database, "_factorwatch_counts")) == before
    assert make_estimate(job, order)
