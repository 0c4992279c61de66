from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.pipeline import backfilling, reviewing
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.point import estimate_point
from prefect_factorwatch.queries.derived import explain_panel
from tests.support import (
    alerts_of,
    gaining_a_factor,
    history_of,
    make_job,
    n_rows,
    planted,
    raw_panel,
    store_and_estimate,
)

ALERTS_TO_SEND = "_factorwatch_outbox WHERE alert_id IS NOT NULL"
OWN_RESULTS = ["sample_end", "counts", "agreement_r", "drift_score", "n_series", "n_periods"]


def test_a_lasting_change_raises_one_alert_with_its_cause(url):
    job = make_job(url)
    for raw in gaining_a_factor():
        store_and_estimate(job, raw)
    history = history_of(job.database)
    assert [point["estimated_r"] for point in history] == [2, 2, 3, 3, 3, 3]
    assert [point["established_r"] for point in history] == [2, 2, 2, 2, 3, 3]
    assert [point["pending_r_points"] for point in history] == [0, 0, 1, 2, 0, 0]
    (alert,) = alerts_of(job.database, kind="count-changed")
    assert alert["vintage"] == history[4]["vintage"]
    assert "revised values" in alert["message"].lower()
    assert "revised values" in " ".join(explain_panel(job.database, "test")).lower()
    assert n_rows(job.database, ALERTS_TO_SEND) == len(alerts_of(job.database))


@pytest.mark.parametrize("order", [[5, 4, 3, 2, 1, 0], [3, 0, 5, 4, 2, 1]])
def test_the_order_of_loading_does_not_matter(new_database, order):
    vintages, in_order, shuffled = gaining_a_factor(), new_database(), new_database()
    store_and_estimate(make_job(in_order), *vintages)
    for position in order:
        store_and_estimate(make_job(shuffled), vintages[position])
    one, other = make_job(in_order).database, make_job(shuffled).database
    assert history_of(one) == history_of(other)
    assert alerts_of(one) == alerts_of(other) != []
    assert fw.latest("test", database=in_order).factors.equals(
        fw.latest("test", database=shuffled).factors
    )


def test_a_pseudo_point_equals_a_run_that_never_saw_later_data(tmp_path):
    values = planted(n_periods=190)
    values.iloc[185] *= 30
    values.iloc[100, 2] = np.nan
    job, alone = make_job(tmp_path), make_job(tmp_path, name="alone")
    store_and_estimate(job, raw_panel(values))
    history_id = admit(job, raw_panel(values)).key.history_id
    cuts = backfilling.cuts_to_do(job, history_id, since="2025-01")
    assert [key.cut for key in cuts] == [f"2025-{month:02}" for month in range(1, 10)]
    estimate_point(job, cuts[0], backfilled=True, flow_run_id=None)
    reviewing.review_history(job, history_id)
    store_and_estimate(alone, raw_panel(values[:"2025-01"]))

    pseudo, real = history_of(job.database)
    (expected,) = history_of(job.database, "alone")
    assert (pseudo["pseudo_real_time"], real["pseudo_real_time"]) == (True, False)
    assert pseudo["drift_score"] is not None
    assert [pseudo[key] for key in OWN_RESULTS] == [expected[key] for key in OWN_RESULTS]
    assert len(backfilling.cuts_to_do(job, history_id, since="2025-01")) == 8


def test_what_a_backfill_finds_is_not_sent_then_or_later(url):
    job, vintages = make_job(url), gaining_a_factor()
    assert store_and_estimate(job, *vintages[:-1], backfilled=True)
    store_and_estimate(job, vintages[-1])
    assert n_rows(job.database, ALERTS_TO_SEND) == 0


def test_a_crash_before_the_review_loses_no_alert(url):
    job, vintages = make_job(url), gaining_a_factor()
    store_and_estimate(job, *vintages[:4], backfilled=True)
    estimate_point(job, admit(job, vintages[4]).key, backfilled=False, flow_run_id=None)
    store_and_estimate(job, vintages[5])
    assert n_rows(job.database, ALERTS_TO_SEND) == 1


def test_a_review_starts_over_if_a_run_arrives_meanwhile(tmp_path, monkeypatch):
    job, vintages, review = make_job(tmp_path), gaining_a_factor(), reviewing.review

    def overtaken(*arguments):
        estimate_point(job, admit(job, vintages[1]).key, backfilled=False, flow_run_id=None)
        return review(*arguments)

    monkeypatch.setattr(reviewing, "review", overtaken)
    store_and_estimate(job, vintages[0])
    assert len(history_of(job.database)) == 2


def test_other_settings_make_another_history_and_raise_nothing(url):
    vintages = gaining_a_factor(first_changed=0)
    store_and_estimate(make_job(url), *vintages[:3])
    changed = make_job(url, exclude=[f"s{number:02}" for number in range(20)], max_factors=1)
    assert store_and_estimate(changed, *vintages[3:]) == []
    assert [point["established_r"] for point in history_of(changed.database)] == [1, 1, 1]
    store_and_estimate(make_job(url), vintages[2])
    assert [point["established_r"] for point in history_of(changed.database)] == [3, 3, 3]


@pytest.mark.parametrize(("exclude", "n_alerts"), [([], 1), (["s00"], 0)])
def test_an_excluded_series_raises_no_data_alert(tmp_path, exclude, n_alerts):
    values = planted(n_periods=81)
    vintages = raw_panel(values[:-1]), raw_panel(values.drop(columns="s00"))
    assert len(store_and_estimate(make_job(tmp_path, exclude=exclude), *vintages)) == n_alerts


def test_the_newest_revision_of_a_label_is_its_point(url):
    job = make_job(url)
    for n_factors in (2, 3, 2):
        store_and_estimate(job, raw_panel(planted(n_factors)))
        assert [point["estimated_r"] for point in history_of(job.database)] == [n_factors]
    assert n_rows(job.database, "_factorwatch_runs") == 2


def test_choices_stand_until_the_user_asks(tmp_path):
    job = make_job(tmp_path, transform="auto")
    walks = raw_panel(planted(n_periods=200).cumsum())
    first = admit(job, walks).key.history_id
    stationary = replace(walks, values=planted(n_periods=200), vintage="2026-10")
    store_and_estimate(job, stationary)
    assert len(fw.read_panel("test", database=job.database.file, prepared=True)) == 198
    assert admit(job, stationary, choose_again=True).key.history_id != first
    store_and_estimate(job, stationary)
    assert len(fw.read_panel("test", database=job.database.file, prepared=True)) == 200


def test_an_unfit_vintage_is_not_stored(url):
    job = make_job(url)
    store_and_estimate(job, raw_panel())
    with pytest.raises(fw.PanelError, match="too few series"):
        admit(job, raw_panel(planted().iloc[:, :2]))
    assert fw.read_panel("test", database=url).equals(planted())


def test_factors_keep_their_sign(tmp_path):
    # Mirrored loadings leave the sign of a principal component to chance.
    rng = np.random.default_rng(0)
    values = planted(0) + np.outer(rng.normal(size=80), [1, -1] * 15)
    job, paths = make_job(tmp_path), []
    for month in range(1, 7):
        noise = 0.3 * rng.normal(size=values.shape)
        store_and_estimate(job, raw_panel(values + noise, f"2017-{month:02}"))
        paths.append(fw.latest("test", database=job.database.file).factors["F1"])
    assert min(path.corr(paths[0]) for path in paths) > 0.9
    assert n_rows(job.database, "_factorwatch_components WHERE sign = -1") > 0


@pytest.mark.parametrize(("established", "newest"), [(2, 3), (3, 2)])
def test_latest_gives_as_many_factors_as_are_established(url, established, newest):
    first, second = planted(established), planted(newest, n_periods=81)
    store_and_estimate(make_job(url), raw_panel(first), raw_panel(second))
    latest = fw.latest("test", database=url)
    assert (latest.r, latest.estimated_r, latest.vintage) == (established, newest, "2016-10")
    assert latest.loadings.shape == (30, established)
    standardised = (second - second.mean()) / second.std()
    expected = np.linalg.svd(standardised, full_matrices=False)[0][:, :established] * np.sqrt(80)
    np.testing.assert_allclose(np.abs(latest.factors), np.abs(expected), atol=1e-8)


def test_latest_refuses_an_old_result(tmp_path):
    job = make_job(tmp_path)
    store_and_estimate(job, raw_panel())
    age = fw.latest("test", database=job.database.file).age
    assert fw.latest("test", database=job.database.file, max_age=age + timedelta(1)).r == 2
    with pytest.raises(fw.StaleResultError, match="vintage 2016-09"):
        fw.latest("test", database=job.database.file, max_age=45)
