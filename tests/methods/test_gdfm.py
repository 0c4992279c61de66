import json
from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods import (
    coincident_indicator,
    common_component,
    one_sided,
    variance_share,
)
from prefect_factorwatch.methods.gdfm import gdfm_diagnostics
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation.dynamic import forni_panel


@pytest.fixture(scope="module")
def frame():
    quarters = pd.period_range("1995Q1", periods=120, freq="Q")
    values = 5 + 3 * forni_panel("M4", 30, 120).values
    return pd.DataFrame(values, quarters, [f"s{number}" for number in range(30)])


def relative_error(estimate, truth):
    return ((np.asarray(estimate) - truth) ** 2).sum() / (truth**2).sum()


# Forni, Hallin, Lippi and Reichlin (2000), Table 1, 50 × 100, within 15%. The paper misprints M2,
# whose figure is from a separate simulation; a wrong sign in the exponent fails it.
@pytest.mark.parametrize(
    ("model", "published"), [("M1", 0.109), ("M2", 0.133), ("M3", 0.128), ("M4", 0.131)]
)
def test_common_component_has_the_papers_error(model, published):
    panels = [forni_panel(model, 50, 100, seed) for seed in range(20)]
    fit = partial(common_component, q=2, standardise=False)
    errors = [relative_error(fit(values).common, truth) for values, truth in panels]
    assert np.mean(errors) == pytest.approx(published, rel=0.15)


@pytest.mark.parametrize("shape", [(20, 60), (60, 20)])
def test_a_window_of_zero_gives_principal_components(shape):
    values = as_panel(forni_panel("M1", *shape).values).values
    left, singular, right = np.linalg.svd(values, full_matrices=False)
    fit = common_component(values, q=2, window=0)
    assert fit.common.to_numpy() == pytest.approx(left[:, :2] * singular[:2] @ right[:2])
    shares = variance_share(values, window=0).curves["share"]
    assert shares == pytest.approx(singular[:8] ** 2 / (singular**2).sum(), rel=1e-6)


def test_the_parts_sum_to_the_data_and_the_ends_are_marked(frame):
    fit = common_component(frame, q=2)
    pd.testing.assert_frame_equal(fit.to_frame() + fit.idiosyncratic, frame)
    assert fit.provisional.tolist() == [True] * 3 + [False] * 114 + [True] * 3
    assert fit.commonality.to_numpy() == pytest.approx(fit.common.var() / frame.var())


def test_without_shocks_the_common_component_is_the_mean(frame):
    for table in (common_component(frame, q=0).common, one_sided(frame, q=0, r=0).forecast):
        assert table.iloc[-1].to_numpy() == pytest.approx(frame.mean())


def test_only_the_first_q_eigenvalues_grow_with_the_series():
    count = variance_share(forni_panel("M4", 100, 400).values)
    growth = [np.diff(count.curves[f"by_n_series_{k}"][4:]).sum() for k in (1, 2, 3)]
    assert count.n_factors == 2
    assert min(growth[:2]) > 5 * growth[2]


def test_indicator_and_its_tables(frame):
    groups = {"s0": "a", "s1": "a", "s2": "a", "s3": "alone", "gone": "a"}
    fit = coincident_indicator(frame, q=2, weights={"s0": 3, "s5": -1}, groups=groups)
    common = common_component(frame, q=2).common
    expected = 0.75 * common["s0"] - 0.25 * common["s5"]
    assert fit.to_frame()["path"].to_numpy() == pytest.approx(expected)
    assert fit.level.to_numpy() == pytest.approx(expected.cumsum())
    assert list(fit.synchronisation.index) == ["s0", "s1", "s2"]
    assert fit.synchronisation["s0"] == pytest.approx(common.corr().loc["s0", ["s1", "s2"]].mean())


@pytest.mark.parametrize("weights", [{}, {"s0": 0}, {"s0": np.nan}, {"s0": "1"}, {"x": 1}, ["s0"]])
def test_wrong_weights(frame, weights):
    with pytest.raises(ConfigError, match="indicator"):
        coincident_indicator(frame, q=2, weights=weights)


@pytest.mark.parametrize("projection", ["common", "total"])
@pytest.mark.parametrize("shape", [(60, 200), (250, 150)])
def test_one_sided_forecasts_forwards(shape, projection):
    # Half of the series repeat the other half's shocks one period later, so they can be foreseen.
    errors = np.zeros(2)
    for seed in range(4):
        values, truth = forni_panel("M2", *shape, seed)
        fit = one_sided(values[:-1], q=2, r=4, projection=projection)
        assert relative_error(fit.common, truth[:-1]) < 0.2
        target = truth[-1, ::2]
        errors += ((fit.forecast.iloc[0, ::2] - target) ** 2).sum(), (target**2).sum()
    assert errors[0] / errors[1] < 0.3


def test_one_sided_is_in_the_series_units(frame):
    plain, moved = (one_sided(x, q=2, r=4, horizon=2) for x in (frame, 7 - 10 * frame))
    pd.testing.assert_frame_equal(moved.forecast, 7 - 10 * plain.forecast)
    pd.testing.assert_frame_equal(moved.to_frame(), 7 - 10 * plain.common)


def test_one_sided_says_when_a_variance_is_raised():
    fit = one_sided(forni_panel("M1", 10, 60).common, q=2, r=2)
    assert "10 series was raised" in fit.summary()
    assert fit.variance_share == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"q": 3, "r": 2}, ConfigError),
        ({"q": -1}, ConfigError),
        ({"q": 2, "horizon": 11}, ConfigError),
        ({"q": 2, "r": 30}, MethodError),
        ({"q": 2, "window": 119}, MethodError),
    ],
)
def test_one_sided_refusals(frame, options, error):
    with pytest.raises(error):
        one_sided(frame, **options)


def diagnose(frame, **options):
    options = {"q": 2, "r": 4, "groups": {}, "indicator": {}} | options
    return {found.name: found for found in gdfm_diagnostics(as_panel(frame), **options)}


def test_diagnostics_hold_the_models_results(frame):
    found = diagnose(frame, groups={"s0": "a", "s1": "a"}, indicator={"s0": 2.0})
    json.dumps([asdict(each) for each in found.values()], allow_nan=False)
    fit, path = one_sided(frame, q=2, r=4), found["coincident_indicator"].curves
    assert found["gdfm_one_sided"].by_series["forecast"] == fit.forecast.iloc[0].to_dict()
    assert found["gdfm_one_sided"].by_series["last_value"] == fit.common.iloc[-1].to_dict()
    assert set(found["gdfm"].by_series["synchronisation"]) == {"s0", "s1"}
    assert path["path"] == pytest.approx(common_component(frame, q=2).common["s0"], rel=1e-6)
    assert (path["period"][-1], path["provisional"][-1]) == ("2024-Q4", True)


def test_no_targets_no_indicator(frame):
    assert list(diagnose(frame)) == ["gdfm", "gdfm_one_sided"]


@pytest.mark.parametrize(
    ("options", "name", "reason"),
    [
        ({"q": 0, "r": 0}, "gdfm", "q = 0"),
        ({"q": None, "r": None}, "gdfm", "no count"),
        ({"q": 31}, "gdfm", "lower q"),
        ({"r": 30}, "gdfm_one_sided", "more series"),
        ({"indicator": {"GDP": 1.0}}, "coincident_indicator", "'GDP'"),
    ],
)
def test_a_part_that_cannot_run_gives_its_reason(frame, options, name, reason):
    found = diagnose(frame, **options)[name]
    assert reason in found.summary
    assert not found.values
