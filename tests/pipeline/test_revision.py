"""A change that moves a stored result must raise the revision of the algorithms."""

import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.core import revision
from tests.support import history_of, make_job, planted, store_and_estimate, with_gdp

# These pin our own output, and say nothing of whether it is right.
RESULTS_BY_REVISION = {2: [3, 3, 1.0, -0.28209, 5.6217, 1.0909, 0.14235, -1.4428, 1.4526]}


def test_the_results_are_those_of_the_revision(tmp_path):
    noisy = planted(3, n_periods=160) + 2.5 * planted(0, n_periods=160, seed=1)
    automatic = {"transform": "auto", "seasonal": "auto", "targets": ["gdp"]}
    job = make_job(tmp_path, methods=["recommended_q"], **automatic)
    store_and_estimate(job, with_gdp(noisy.cumsum() + 500))
    (point,), latest = history_of(job.database), fw.latest("test", database=job.database.file)
    results = [
        *(latest.r, latest.q, point["agreement_r"], point["drift_score"]),
        latest.estimate.details["recommended_r"].curves["eigenvalue"][0],
        latest.estimate.details["recommended_q"].curves["drop"][0],
        abs(latest.factors.iloc[-1, 0]),
        *latest.nowcasts.iloc[0][["value", "standard_error"]],
    ]
    assert results == pytest.approx(RESULTS_BY_REVISION[revision.NUMBER], rel=1e-3), str(results)
