import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.methods import hallin_liska, recommended_q, recommended_r
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.registry import run_method
from prefect_factorwatch.methods.whitening import cleaned
from prefect_factorwatch.simulation.dynamic import forni_panel
from prefect_factorwatch.simulation.hard_suite import Q_SUITE, filled
from prefect_factorwatch.simulation.q_suite import CORE_SUITE, WIDER_SUITE, lagged
from prefect_factorwatch.simulation.r_suite import Model
from tests.methods.static_references import published_panel


def q_of(data):
    return recommended_q(data, perturbations=0).n_factors


@pytest.fixture(scope="module")
def two_shocks():
    return as_panel(forni_panel("M3", 60, 150).values)


@pytest.mark.parametrize("name", [name for name in CORE_SUITE if "150" not in name])
def test_finds_the_planted_count(name):
    design = CORE_SUITE[name]
    assert q_of(design.draw(0)) == design.n_factors


def test_hard_designs():
    right = {
        name: np.mean([q_of(filled(design, seed)) == design.n_factors for seed in range(4)])
        for name, design in Q_SUITE.items()
    }
    assert np.mean([*right.values()]) >= 0.93
    assert [name for name, share in right.items() if share < 0.3] == []


def test_fred_md_keeps_its_count_under_any_names(data_dir):
    # Our own count: the published methods give from 1 to 6.
    values = as_panel(published_panel(data_dir)).values
    frames = (pd.DataFrame(values).add_prefix(prefix) for prefix in ("a", "b", "us_"))
    assert {q_of(frame) for frame in frames} == {3}


def test_a_clear_count_has_full_agreement_and_no_other_in_its_range(two_shocks):
    count = recommended_q(two_shocks)
    assert (count.n_factors, count.range, count.remarks) == (2, (2, 2), ("agreement 100%",))


def test_the_drops_follow_their_definition(two_shocks):
    x, window = cleaned(two_shocks).values, 9
    lags = np.arange(-window, window + 1)
    covariances = {lag: x[lag:].T @ x[: 150 - lag] / 150 for lag in range(window + 1)}
    covariances |= {-lag: covariance.T for lag, covariance in covariances.items()}
    spectra = [
        sum((1 - abs(k) / (window + 1)) * covariances[k] * np.exp(-1j * k * angle) for k in lags)
        for angle in 2 * np.pi * lags / len(lags)
    ]
    left = np.linalg.eigvalsh(spectra).mean(axis=0).cumsum()[::-1]
    gains = np.log(left[:5] / left[1:6])
    assert recommended_q(two_shocks).curves["drop"] == pytest.approx(gains[:-1] / gains[1:], 1e-3)


@pytest.mark.parametrize("r", [0, 1])
def test_a_cap_by_r_is_no_upper_bound(two_shocks, r):
    count = recommended_q(two_shocks, r=r)
    assert (count.n_factors, count.range, count.at_upper_bound) == (r, (r, r), False)


def test_a_run_lowers_an_option_above_the_recommended_r():
    panel = as_panel(Model(40, 120, (1.0, 1.0)).draw(0))
    count = run_method("recommended_q", panel, options={"recommended_q": {"r": 5}})
    assert (count.n_factors, count.settings["r"]) == (2, 2)
    assert "r = 5 was lowered to 2" in count.notes[0]


@given(st.integers(0, 10**6), st.integers(4, 30), st.integers(20, 90), st.floats(0.2, 6))
def test_the_range_holds_the_count_and_lies_within_that_of_r(seed, n_series, n_periods, noise):
    panel = as_panel(lagged(2, n_series, n_periods, noise=noise).draw(seed))
    q, r = recommended_q(panel, perturbations=0), recommended_r(panel, perturbations=0)
    assert q.range[0] <= q.n_factors <= q.range[1] <= r.range[1]
    assert q.n_factors <= r.n_factors
    assert q.range[0] <= r.range[0]


def test_max_factors_is_an_upper_bound(two_shocks):
    count = recommended_q(two_shocks, r=4, max_factors=1)
    assert (count.n_factors, count.at_upper_bound, count.agreement.high) == (1, True, 1)


def test_more_shocks_than_the_bound_are_reported_at_it():
    count = recommended_q(Model(60, 200, (1.0,) * 10).draw(0), perturbations=0)
    assert (count.n_factors, count.at_upper_bound) == (8, True)


def test_weak_static_factors_are_shocks():
    panel = as_panel(WIDER_SUITE["static and weak, 60 × 100"].draw(0))
    count = recommended_q(panel, r=3, perturbations=0)
    assert hallin_liska(panel).n_factors < count.n_factors == 3


def test_leakage_from_a_strong_shock_is_not_counted():
    panel = as_panel(WIDER_SUITE["little noise, one shock, 80 × 100"].draw(0))
    count = recommended_q(panel, perturbations=0)
    assert hallin_liska(panel).n_factors > count.n_factors == 1


@pytest.mark.parametrize("model", ["M1", "M3"])
def test_a_panel_without_noise(model):
    assert recommended_q(forni_panel(model, 40, 100).common).n_factors == 2


def test_three_series_get_r():
    count = recommended_q(Model(3, 100, (2.0,)).draw(0), r=1)
    assert count.n_factors == 1


def test_agreement_is_lowest_where_a_growing_shock_begins_to_count():
    sizes = np.linspace(0.1, 0.6, 16)
    found = [recommended_q(lagged(2, 30, 90, weakest=size).draw(0)) for size in sizes]
    counts, shares = [each.n_factors for each in found], [each.agreement.share for each in found]
    assert (counts[0], counts[-1], shares[0], shares[-1]) == (1, 2, 1, 1)
    assert np.argmin(shares) in (counts.index(2) - 1, counts.index(2))
