import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller, kpss

from prefect_factorwatch.preparation.stationarity import (
    adf_statistic,
    choose_code,
    is_nonstationary,
    kpss_statistic,
)


def autoregression(shocks, persistence):
    return lfilter([1], [1, -persistence], shocks)


@pytest.mark.filterwarnings("ignore:The test statistic is outside")
@given(st.integers(0, 1000), st.integers(11, 300), st.sampled_from([0, 0.7, 0.95, 1]))
def test_the_tests_equal_those_of_statsmodels(seed, n_periods, persistence):
    shocks = np.random.default_rng(seed).normal(size=n_periods)
    series = 50 + autoregression(autoregression(shocks, 0.4), persistence)
    adf, _, _, _, adf_critical, _ = adfuller(series, result_object=False)
    level, _, _, kpss_critical = kpss(series, result_object=False)
    assert adf_statistic(series) == pytest.approx(adf, rel=1e-6)
    assert kpss_statistic(series) == pytest.approx(level, rel=1e-6)
    assert is_nonstationary(series) == (adf > adf_critical["5%"] and level > kpss_critical["5%"])


KINDS = {
    "growth rate": (lambda e: 0.002 + 0.01 * autoregression(e, 0.3), {1}),
    "stationary and positive": (lambda e: 50 + autoregression(e, 0.6), {1}),
    "balance": (lambda e: autoregression(e, 0.97), {2}),
    "random walk": (lambda e: e.cumsum() - e.cumsum().mean(), {2}),
    "falling yield": (lambda e: (path := (0.1 * e - 0.03).cumsum()) - path.min() + 0.1, {2}),
    "price index": (lambda e: 100 * np.exp((0.002 + 0.003 * e).cumsum()), {5}),
    "share price": (lambda e: np.exp((0.01 + 0.05 * e).cumsum()), {5}),
    "integrated twice": (lambda e: (path := e.cumsum().cumsum()) - path.mean(), {2, 3}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_series_gets_its_customary_code(kind):
    make, expected = KINDS[kind]
    codes = [choose_code(make(e)) for e in np.random.default_rng(0).normal(size=(100, 300))]
    assert np.isin(codes, list(expected)).mean() >= 0.95
    assert max(set(codes), key=codes.count) == max(expected)


def test_short_random_walks_are_differenced_too():
    walks = np.random.default_rng(0).normal(size=(300, 60)).cumsum(axis=1)
    # ADF alone would leave over 5% in levels.
    assert np.mean([choose_code(walk) == 1 for walk in walks]) <= 0.03


@given(st.sampled_from(list(KINDS)), st.integers(0, 1000), st.integers(-100, 100))
def test_the_code_ignores_units(kind, seed, exponent):
    series = KINDS[kind][0](np.random.default_rng(seed).normal(size=100))
    assert choose_code(series * 10.0**exponent) == choose_code(series)


@pytest.mark.parametrize(
    ("series", "code"),
    [
        (np.arange(60.0), 2),
        (1.02 ** np.arange(60), 5),
        (np.tile([1.0, -1.0], 30), 1),
        (np.r_[np.zeros(59), 1.0], 1),
        (np.repeat([0.0, 1.0], 30), 2),
    ],
    ids=["line", "exponential", "alternating", "spike", "step"],
)
def test_deterministic_series_get_a_code_without_a_warning(series, code):
    assert choose_code(series) == code
    assert code == 1 or is_nonstationary(series)
