import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.estimation.estimating import estimate
from prefect_factorwatch.methods import METHODS
from prefect_factorwatch.methods.calming import calmed
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation import factor_panel
from prefect_factorwatch.simulation.r_suite import Model

pytestmark = pytest.mark.filterwarnings("error")


def names(result):
    return [(diagnostic.name, diagnostic.block) for diagnostic in result.diagnostics]


def test_a_default_run_finds_the_planted_counts_with_every_method():
    result = estimate(factor_panel(40, 150, 2))
    assert (result.r, result.q, result.start, result.end) == (2, 2, "2000-01", "2012-06")
    assert list(result.counts) == list(METHODS)
    assert [name for name, count in result.counts.items() if count is None] == ["band_lr"]
    assert {("break_cdg", ""), ("break_series", ""), ("gdfm", "")} <= set(names(result))
    assert ("band_own", "") not in names(result)


def test_a_small_panel_is_its_own_block():
    assert ("band_own", "") in names(estimate(factor_panel(6, 200, 1)))


def test_only_what_is_asked_for_runs():
    result = estimate(factor_panel(), methods=["bai_ng_2007", "ed", "ed"], max_factors=5)
    assert (result.counts, result.r, names(result)) == ({"bai_ng_2007": 3, "ed": 3}, None, [])
    assert list(result.factors) == ["F1", "F2", "F3"]


def test_max_factors_bounds_every_method():
    counts = estimate(factor_panel(20, 100, 4), max_factors=2).counts
    assert {name: count for name, count in counts.items() if (count or 0) > 2} == {}


def test_an_indicator_and_blocks_always_run():
    blocks = {"small": ["x1", "x2", "x3", "x4"], "lost": ["x1", "gone"], "alone": ["x1"]}
    result = estimate(factor_panel(30, 200, 1), methods=["ic2"], indicator={"x1": 1}, blocks=blocks)
    found = dict(zip(names(result), result.diagnostics, strict=True))
    assert list(result.counts) == ["ic2"]
    assert found["coincident_indicator", ""].values
    assert found["band_own", "small"].values["n_tested"] == 4
    assert "no usable series gone" in found["band_lr", "lost"].summary
    assert "needs more series" in found["band_lr", "alone"].summary


@pytest.mark.parametrize("shape", [(30, 60), (60, 30)])
def test_factors_have_variance_one_and_loadings_are_correlations(shape):
    frame = factor_panel(*shape, 2)
    result = estimate(frame, methods=["recommended_r"], groups=pd.Series({"x1": "a", "gone": "b"}))
    np.testing.assert_allclose(result.factors.var(), 1)
    calm = calmed(as_panel(frame)).values
    scores = calm @ result.loadings.to_numpy()
    np.testing.assert_allclose(result.loadings, np.corrcoef(calm.T, scores.T)[:-2, -2:])
    assert result.groups == {"x1": "a"}
    backwards = estimate(frame.iloc[:, ::-1], methods=["recommended_r"])
    pd.testing.assert_frame_equal(backwards.factors, result.factors)


def test_no_factor_gives_frames_without_columns():
    result = estimate(factor_panel(n_factors=0), methods=["recommended_r"])
    assert (result.r, result.factors.shape, result.loadings.shape) == (0, (120, 0), (60, 0))


def test_the_series_of_an_array_keep_their_numbers_when_one_is_dropped():
    values = factor_panel(4, 30).to_numpy() * [1, 0, 1, 1]
    assert list(estimate(values, methods=["ic2"]).loadings.index) == ["0", "2", "3"]


@pytest.mark.parametrize(
    "arguments",
    [
        {"methods": []},
        {"max_factors": 0},
        {"groups": ["a"]},
        {"indicator": {"x1": "much"}},
        {"blocks": {"a": "x1"}},
        {"options": ["med"]},
    ],
)
def test_wrong_arguments(arguments):
    with pytest.raises(ConfigError, match=next(iter(arguments))):
        estimate(factor_panel(), **arguments)


@pytest.mark.parametrize("named", [True, False])
@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), shape=st.sampled_from([(8, 80), (30, 50), (45, 30)]))
def test_no_count_depends_on_order_units_or_signs(named, seed, shape):
    # Weak factors put the counts near their thresholds, where any dependence would show.
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(Model(*shape, (0.8, 0.4, 0.3)).draw(rng)).add_prefix("s")
    frame = frame.mask(rng.random(frame.shape) < 0.01)
    units = rng.choice([-1, 1], shape[0]) * 10.0 ** rng.uniform(-150, 150, shape[0])
    changed = ((frame + 5) * units).iloc[:, rng.permutation(shape[0])]
    one, other = (estimate(each if named else each.to_numpy()) for each in (frame, changed))
    assert one.counts == other.counts
    for name in ("recommended_r", "recommended_q"):
        assert one.details[name].agreement == other.details[name].agreement


def degenerate_panels():
    normal = np.random.default_rng(0).standard_normal
    base, time = normal((60, 10)), np.arange(60.0)[:, None]
    return {
        "n > T": factor_panel(80, 25, 2),
        "n = 3": factor_panel(3, 100, 1),
        "n = 4": factor_panel(4, 100, 1),
        "T = 24": factor_panel(15, 24, 1),
        "the smallest": normal((10, 3)),
        "short and wide": normal((10, 40)),
        "pure noise": normal((60, 30)),
        "exact sums": np.hstack([base, base @ normal((10, 8))]),
        "three series, one their sum": np.column_stack([base[:, :2], base[:, :2].sum(axis=1)]),
        "no noise": normal((60, 2)) @ normal((2, 25)),
        "no noise, n > T": normal((24, 3)) @ normal((3, 40)),
        "no noise, few series": normal((200, 2)) @ normal((2, 6)),
        "random walks": normal((60, 25)).cumsum(axis=0),
        "a trend and a cycle": np.hstack([base, time, (-1) ** time]),
        "no shocks": np.sin(time * 0.7 + normal(12)),
        "explosive": 1.5**time * (1 + 0.1 * normal((60, 12))),
        "dummies": np.eye(60)[:, ::5],
        "steps": 1.0 * (time > np.arange(0, 59, 7)),
        "one wild period": base + 1e3 * (time == 59) * normal(10),
    }


@pytest.mark.parametrize("max_factors", [None, 50])
@pytest.mark.parametrize("name", degenerate_panels())
def test_degenerate_panels_give_counts_or_reasons_and_only_finite_numbers(name, max_factors):
    result = estimate(degenerate_panels()[name], max_factors=max_factors)
    assert result.r is not None
    assert result.q <= result.r
    for count in result.details.values():
        assert count.reason if count.n_factors is None else count.n_factors <= count.max_factors
    for part in (*result.details.values(), *result.diagnostics):
        json.dumps(asdict(part), allow_nan=False)
    assert np.isfinite(result.factors.to_numpy()).all()


def test_without_noise_the_methods_of_r_give_the_rank():
    methods = [name for name, method in METHODS.items() if method.target == "r"]
    assert estimate(degenerate_panels()["no noise"], methods=methods).counts == dict.fromkeys(
        methods, 2
    )


def test_one_factor_with_no_noise_is_counted():
    rng = np.random.default_rng(0)
    result = estimate(np.outer(rng.normal(size=60), rng.normal(size=20)))
    assert (result.r, result.q) == (1, 1)
    assert "no-noise" in [finding.kind for finding in result.findings]
