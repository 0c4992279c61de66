from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.pipeline import analysis
from prefect_factorwatch.queries.derived import explain_panel
from tests.support import (
    gaining_a_factor,
    make_job,
    n_rows,
    payloads,
    planted,
    raw_panel,
    run,
    store_and_estimate,
    with_gdp,
)


def view(job, name, index, columns, value):
    with job.database.snapshot() as connection:
        query = f"SELECT v.* FROM factorwatch_{name} v JOIN factorwatch_status s USING (run_id)"
        return pd.read_sql(query, connection).pivot_table(value, index, columns)


def test_factors_keep_their_sign(tmp_path):
    # Mirrored loadings leave the sign of a principal component to chance.
    rng = np.random.default_rng(0)
    values = np.outer(rng.normal(size=80), [1, -1] * 15)
    job, paths, attached = make_job(tmp_path), [], []
    for month in range(1, 7):
        noisy = planted(0, seed=month) + values
        store_and_estimate(job, raw_panel(noisy.assign(late=noisy["s00"][40:]), f"2017-{month:02}"))
        latest = fw.latest("test", database=job.database.file)
        paths.append(latest.factors["F1"])
        attached.append(
            latest.estimate.attached.loc["late", "F1"] * latest.loadings.loc["s00", "F1"]
        )
        in_view = view(job, "diagnostics", "series", "measure", "value").loc["late", "F1"]
        assert in_view == latest.estimate.attached.loc["late", "F1"]
    assert min(path.corr(paths[0]) for path in paths) > 0.9
    assert min(attached) > 0.3
    assert n_rows(job.database, "_factorwatch_components WHERE factor = 1 AND sign = -1") > 0


@pytest.mark.parametrize(("established", "newest"), [(2, 3), (3, 2)])
def test_latest_gives_as_many_factors_as_are_served(url, established, newest):
    first, second, job = planted(established), planted(newest, n_periods=81), make_job(url)
    store_and_estimate(job, raw_panel(first), raw_panel(second))
    latest = fw.latest("test", database=url)
    assert (latest.r, latest.estimated_r, latest.vintage) == (established, newest, "2016-10")
    assert latest.loadings.shape == latest.named_loadings.shape == (30, established)
    standardised = (second - second.mean()) / second.std()
    plain = np.linalg.svd(standardised, full_matrices=False)[0]
    assert np.abs(np.corrcoef(latest.factors["F1"], plain[:, 0])[0, 1]) > 0.95
    assert view(job, "factors", "period", "factor", "value").shape == (81, 3)


def test_the_views_give_what_latest_gives(url):
    job = make_job(url, targets=["gdp"])
    raw = with_gdp(planted(n_periods=122))
    raw.values.iloc[-1, :20] = np.nan
    sent = run(job, raw)
    latest = fw.latest("test", database=url)
    names = list(latest.named_factors)
    np.testing.assert_allclose(
        view(job, "named_factors", "period", "name", "value")[names], latest.named_factors
    )
    np.testing.assert_allclose(
        view(job, "named_loadings", "series", "name", "loading")[names], latest.named_loadings
    )
    assert [str(each.index[-1]) for each in (latest.factors, latest.current_factors)] == [
        "2020-01",
        "2020-02",
    ]
    np.testing.assert_allclose(
        view(job, "current_factors", "period", "factor", "value"), latest.current_factors[-1:]
    )
    by_r = view(job, "nowcasts", "period", "r", "value")
    assert list(by_r) == list(range(latest.estimate.details["recommended_r"].max_factors + 1))
    assert by_r[latest.r].to_dict() == latest.nowcasts.set_index("period")["value"].to_dict()
    (event,) = payloads(sent, "completed")
    assert event["nowcasts"] == latest.nowcasts.to_dict("records")
    assert (event["r_range"], event["r_at_bound"]) == (list(latest.r_range), False)
    assert latest.to_statsmodels().k_endog == 31


def test_the_slower_and_the_transformed_series_read_back(url):
    raw = with_gdp(planted(n_periods=122) + 50)
    store_and_estimate(make_job(url, transform=2), raw)
    pd.testing.assert_frame_equal(fw.read_panel("test", database=url), raw.values)
    gdp = fw.read_panel("test", database=url, frequency="quarterly")
    pd.testing.assert_frame_equal(gdp, raw.slower["quarterly"])
    changes = fw.read_panel("test", database=url, transformed=True)
    pd.testing.assert_frame_equal(changes, raw.values.diff()[2:])
    growth = fw.read_panel("test", database=url, transformed=True, frequency="quarterly")
    pd.testing.assert_frame_equal(growth[-30:], gdp.diff()[-30:])
    with pytest.raises(fw.StoreError, match="no annual series; it has monthly and quarterly"):
        fw.read_panel("test", database=url, frequency="annual")


def test_a_change_of_r_gives_its_consequence_for_the_nowcast(tmp_path):
    vintages = [with_gdp(raw.values) for raw in gaining_a_factor(5)]
    (alert,) = payloads(run(make_job(tmp_path, targets=["gdp"]), *vintages), "count-changed")
    assert {each["target"] for each in alert["details"]["nowcasts"]} == {"gdp"}
    assert "nowcast of gdp" in alert["message"]


def test_reading_estimates_nothing(tmp_path, monkeypatch):
    job = make_job(tmp_path)
    store_and_estimate(job, raw_panel(planted(3)), raw_panel(planted(2, n_periods=81)))
    monkeypatch.delattr(analysis, "prepare")
    assert fw.latest("test", database=job.database.file).factors.shape[1] == 3
    assert "Revised values moved it to 2" in " ".join(explain_panel(job.database, "test"))


def test_latest_refuses_an_old_result(tmp_path):
    job = make_job(tmp_path)
    store_and_estimate(job, raw_panel())
    age = fw.latest("test", database=job.database.file).age
    assert fw.latest("test", database=job.database.file, max_age=age + timedelta(1)).r == 2
    with pytest.raises(fw.StaleResultError, match="vintage 2016-09"):
        fw.latest("test", database=job.database.file, max_age=45)


def test_a_pin_gives_its_consequence_for_the_nowcast_and_for_q(tmp_path):
    raw, methods = with_gdp(planted()), ["recommended_r", "recommended_q"]
    run(make_job(tmp_path, targets=["gdp"], methods=methods), raw)
    pinned = make_job(tmp_path, targets=["gdp"], methods=methods, pin={"r": 1})
    (alert,) = payloads(run(pinned, raw), "count-changed")
    served = fw.latest("test", database=pinned.database.file).nowcasts["value"][0]
    assert [each["new_value"] for each in alert["details"]["nowcasts"]] == [served]
    assert "With 1 factor in place of 2 factors, the nowcast of gdp" in alert["message"]
    assert "The served q is 1, since it cannot exceed r." in explain_panel(pinned.database, "test")
