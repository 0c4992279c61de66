"""A history is a function of its vintages, its settings and the revision of the algorithms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.core import revision
from prefect_factorwatch.methods.registry import METHODS
from prefect_factorwatch.pipeline import analysis, backfilling, reviewing, scope
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.analysis import AnalysisSettings
from prefect_factorwatch.queries.derived import explain_panel
from tests.support import (
    alerts_of,
    estimate_all,
    gaining_a_factor,
    history_of,
    make_job,
    n_rows,
    planted,
    raw_panel,
    store_and_estimate,
    update,
    with_gdp,
)

AUTOMATIC = {"transform": "auto", "seasonal": "auto"}
OWN_RESULTS = ["sample_end", "counts", "agreement_r", "drift_score", "n_series", "n_periods"]


def column(job, key):
    return [point[key] for point in history_of(job.database)]


def test_a_lasting_change_raises_one_alert_with_its_cause(url):
    job = make_job(url)
    for raw in gaining_a_factor():
        store_and_estimate(job, raw)
    assert column(job, "estimated_r") == [2, 2, 3, 3, 3, 3]
    assert column(job, "established_r") == [2, 2, 2, 2, 3, 3]
    assert column(job, "pending_r_points") == [0, 0, 1, 2, 0, 0]
    (alert,) = alerts_of(job.database, kind="count-changed")
    assert (alert["vintage"], alert["details"]["cause"]) == (column(job, "vintage")[4], "revisions")
    assert "revised values" in " ".join(explain_panel(job.database, "test")).lower()


def test_the_choices_come_from_the_oldest_vintage_whichever_is_loaded_first(new_database):
    walks = planted(n_periods=122).cumsum()
    newcomers = planted(4, n_series=80, n_periods=122, seed=1).cumsum().add_prefix("new")[-40:]
    vintages = [raw_panel(walks[:-2]), raw_panel(walks[:-1]), raw_panel(walks.join(newcomers))]
    in_order, newest_first = (make_job(new_database(), **AUTOMATIC) for _ in range(2))
    store_and_estimate(in_order, *vintages)
    store_and_estimate(newest_first, vintages[2])
    assert column(newest_first, "n_series") == [110]
    store_and_estimate(newest_first, *vintages[:2], backfilled=True)
    assert history_of(newest_first.database) == history_of(in_order.database)
    assert column(in_order, "estimated_r") == [2, 2, 2]


def test_groups_belong_to_their_vintage(url):
    job, (old, new) = make_job(url), gaining_a_factor(2)
    store_and_estimate(job, replace(new, groups={"s00": "Prices"}, descriptions={"s00": "CPI"}))
    store_and_estimate(job, old)
    estimate = fw.latest("test", database=url).estimate
    assert (estimate.groups, estimate.descriptions) == ({"s00": "Prices"}, {"s00": "CPI"})
    assert n_rows(job.database, "factorwatch_series WHERE group_name = 'Prices'") == 1
    store_and_estimate(job, replace(new, groups={"s00": "Wages"}))
    assert fw.latest("test", database=url).estimate.groups == {"s00": "Wages"}


def test_a_pseudo_point_equals_a_run_that_never_saw_later_data(tmp_path):
    values = planted(n_periods=190)
    values.iloc[185] *= 30
    values.iloc[100, 2] = np.nan
    job, alone = make_job(tmp_path), make_job(tmp_path, name="alone")
    store_and_estimate(job, raw_panel(values))
    backfilling.reach_back(job, "2025-07")
    update(job, backfilled=True)
    backfilling.reach_back(job, "2025-01")
    assert estimate_all(job) == [f"2025-{month:02}" for month in range(1, 7)]
    update(job)
    store_and_estimate(alone, raw_panel(values[:"2025-01"]))

    pseudo, *_, real = history_of(job.database)
    (expected,) = history_of(job.database, "alone")
    assert (pseudo["pseudo_real_time"], real["pseudo_real_time"]) == (True, False)
    assert pseudo["drift_score"] is not None
    assert [pseudo[key] for key in OWN_RESULTS] == [expected[key] for key in OWN_RESULTS]


def test_nothing_published_after_a_pseudo_point_moves_its_nowcast(tmp_path):
    values = planted(n_periods=122)  # to 2020-02
    changed = values.copy()
    changed.loc["2019-12":] *= -9
    changed.loc["2019-11", ["s00", "s01"]] += 50  # these two are a month behind
    raws = [with_gdp(values), with_gdp(changed)]
    raws[1].slower["quarterly"].loc["2019Q4"] = 99.0
    for name, raw in zip(("one", "other"), raws, strict=True):
        job = make_job(tmp_path, name=name, targets=["gdp"], **AUTOMATIC)
        store_and_estimate(job, raw)
        backfilling.reach_back(job, "2019-11")
        update(job, backfilled=True)
    one, other = (history_of(job.database, name) for name in ("one", "other"))
    assert [each["period"] for each in one[0]["nowcasts"]] == ["2019-Q4", "2020-Q1"]
    assert one[0]["nowcasts"] == other[0]["nowcasts"]
    assert one[1]["nowcasts"] != other[1]["nowcasts"]


def test_a_review_gives_way_if_a_vintage_arrives_meanwhile(tmp_path, monkeypatch):
    job, vintages, review = make_job(tmp_path), gaining_a_factor(), reviewing.review
    admit(job, vintages[0])
    estimate_all(job)
    with monkeypatch.context() as patch:
        patch.setattr(
            reviewing, "review", lambda *given: admit(job, vintages[1]) and review(*given)
        )
        assert reviewing.review_history(job) is None
    assert reviewing.review_history(job) is None
    update(job)
    assert len(history_of(job.database)) == 2


def test_other_settings_make_another_whole_history_and_the_first_is_kept(url):
    vintages = gaining_a_factor(3, first_changed=0)
    job, changed = make_job(url), make_job(url, window=60)
    store_and_estimate(job, *vintages)
    assert estimate_all(changed) == [raw.vintage for raw in vintages]
    assert "another history" in reviewing.review_history(changed).warnings[0]
    assert column(changed, "n_periods") == [60, 60, 60]
    assert estimate_all(job) == []
    assert update(job) == []
    assert column(job, "n_periods") == [80, 81, 82]


def test_the_order_of_a_list_of_series_is_no_setting(tmp_path):
    store_and_estimate(make_job(tmp_path, exclude=["s00", "s01"]), raw_panel())
    assert estimate_all(make_job(tmp_path, exclude=["s01", "s00"])) == []


def test_a_changed_default_is_another_setting_and_a_new_setting_is_none(tmp_path, monkeypatch):
    store_and_estimate(make_job(tmp_path), raw_panel())

    class Later(AnalysisSettings):
        min_observed: float = 0.5
        max_absent: float = 0.2

    monkeypatch.setattr("prefect_factorwatch.pipeline.history.AnalysisSettings", Later)
    assert estimate_all(make_job(tmp_path, min_observed=0.9)) == []
    assert estimate_all(make_job(tmp_path, min_observed=0.5)) == ["2016-09"]


def test_an_upgrade_renews_what_the_counts_rest_on_and_a_backfill_the_rest(tmp_path, monkeypatch):
    job, vintages = make_job(tmp_path), gaining_a_factor(11, first_changed=0)
    store_and_estimate(job, *vintages[:-1])
    estimate = analysis.estimate_with_components
    monkeypatch.setattr(revision, "NUMBER", revision.NUMBER + 1)
    monkeypatch.setattr(
        analysis,
        "estimate_with_components",
        lambda values, **options: estimate(planted(2, n_periods=len(values)), **options),
    )
    (raised,) = store_and_estimate(job, vintages[-1])
    (alert,) = alerts_of(job.database)
    assert alert["id"] == raised
    assert [alert["details"][key] for key in ("cause", "from", "to")] == ["upgrade", 3, 2]
    renewed = column(job, "algorithms").count(revision.NUMBER)
    assert 3 <= renewed < 11
    assert "backfill" in explain_panel(job.database, "test")[0]

    assert update(job, backfilled=True) == []
    assert column(job, "estimated_r") == column(job, "served_r") == [2] * 11
    assert [(each["id"], each["state"]) for each in alerts_of(job.database)] == [(raised, "open")]


def test_a_method_too_slow_for_the_default_set_runs_when_named_and_stays(tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, "med", replace(METHODS["med"], max_series=10))
    for name, order in {"one": [None, ["med"]], "other": [["med"], None]}.items():
        for methods in order:
            store_and_estimate(make_job(tmp_path, name, methods=methods), raw_panel())
        (point,) = history_of(make_job(tmp_path).database, name)
        assert (point["counts"]["med"], point["counts"]["ic2"]) == (2, 2)


def test_a_backfill_runs_a_method_that_a_later_release_has_added(tmp_path, monkeypatch):
    job = make_job(tmp_path, methods=None)
    with monkeypatch.context() as earlier:
        earlier.setattr(scope, "METHODS", {name: None for name in METHODS if name != "er"})
        store_and_estimate(job, raw_panel(planted(n_series=8)))
    assert estimate_all(job, everything=True) == ["2016-09"]
    assert estimate_all(job, everything=True) == []


def test_asking_for_more_methods_widens_the_point_and_asking_for_fewer_costs_nothing(url):
    for method in ("ic2", "er"):
        store_and_estimate(make_job(url, methods=[method]), raw_panel())
    job = make_job(url, methods=["ic2"])
    assert estimate_all(job) == []
    assert column(job, "counts") == [{"ic2": 2, "recommended_r": 2, "er": 2}]


def test_q_never_exceeds_r(tmp_path):
    before, after = planted(3), planted(2, n_periods=83)
    both = {"methods": ["recommended_q"], "options": {"recommended_q": {"r": 5}}}
    store_and_estimate(make_job(tmp_path, **both), raw_panel(before))
    job = make_job(tmp_path, options=both["options"])
    store_and_estimate(job, *(raw_panel(after[:end]) for end in (81, 82, 83)))
    assert column(job, "served_r") == column(job, "served_q") == [3, 3, 3, 2]
    (alert,) = alerts_of(job.database, kind="count-changed")
    assert (alert["details"]["also"]["to"], alert["details"]["also"]["pending"]) == (2, False)
    assert "cannot exceed" in " ".join(explain_panel(job.database, "test"))


@pytest.mark.parametrize(("exclude", "n_alerts"), [([], 1), (["s00"], 0)])
def test_an_excluded_series_raises_no_data_alert(tmp_path, exclude, n_alerts):
    values = planted(n_periods=81)
    vintages = raw_panel(values[:-1]), raw_panel(values.drop(columns="s00"))
    assert len(store_and_estimate(make_job(tmp_path, exclude=exclude), *vintages)) == n_alerts


def test_the_newest_revision_of_a_label_is_its_point(url):
    job = make_job(url)
    for n_factors in (2, 3, 2):
        store_and_estimate(job, raw_panel(planted(n_factors)))
        assert column(job, "estimated_r") == [n_factors]
        assert fw.read_panel("test", database=url).equals(planted(n_factors))
    assert n_rows(job.database, "_factorwatch_runs") == 2


def test_choices_stand_until_the_user_asks_and_earlier_points_keep_theirs(tmp_path):
    job = make_job(tmp_path, transform="auto")
    walks = raw_panel(planted(n_periods=200).cumsum())
    stationary = replace(walks, values=planted(3, n_periods=200), vintage="2026-10")
    store_and_estimate(job, walks, stationary)
    assert (column(job, "n_periods"), column(job, "served_r")) == ([198, 198], [2, 2])
    admit(job, stationary, choose_again=True)
    (raised,) = update(job)
    assert (column(job, "n_periods"), column(job, "served_r")) == ([198, 200], [2, 3])
    (alert,) = alerts_of(job.database, kind="count-changed")
    assert (alert["id"], alert["details"]["cause"]) == (raised, "settings")
    prepared = [
        fw.read_panel("test", each, database=job.database.file, prepared=True)
        for each in (walks.vintage, None)
    ]
    assert list(map(len, prepared)) == [198, 200]


def test_a_panel_keeps_its_frequency(tmp_path):
    job, values = make_job(tmp_path), planted()
    store_and_estimate(job, raw_panel(values))
    with pytest.raises(fw.PanelError, match="quarterly, but test is stored as monthly"):
        admit(job, raw_panel(values.groupby(values.index.asfreq("Q")).mean(), "2016-09"))


def test_labels_of_different_kinds_are_in_the_order_of_time(tmp_path):
    job, values = make_job(tmp_path), planted(n_periods=82)
    labelled = {
        "2016-Q3": values[:-2],
        "2016-08-05": values.iloc[:-1, 1:],
        "2016-Q4": values.iloc[:, 2:],
    }
    store_and_estimate(job, *(raw_panel(frame, label) for label, frame in labelled.items()))
    assert column(job, "vintage") == list(labelled)
    assert [alert["vintage"] for alert in alerts_of(job.database)] == ["2016-08-05", "2016-Q4"]
    pd.testing.assert_frame_equal(
        fw.read_panel("test", database=job.database.file), values.iloc[:, 2:]
    )
