import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.methods import recommended_r
from prefect_factorwatch.methods.agreement import agreement, perturbed_panel
from prefect_factorwatch.methods.evidence import Agreement
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation import factor_panel
from prefect_factorwatch.simulation.hard_suite import R_SUITE, filled
from prefect_factorwatch.simulation.r_suite import CORE_SUITE, WIDER_SUITE, Model
from tests.methods.static_references import published_panel

DESIGNS = CORE_SUITE | WIDER_SUITE


def count(data):
    return recommended_r(data, perturbations=0).n_factors


@pytest.mark.parametrize("name", DESIGNS)
def test_designs(name):
    # A rule that is right in 85% of the draws passes 19 times in 20.
    design = DESIGNS[name]
    assert [count(design.draw(seed)) for seed in range(10)].count(design.n_factors) >= 7


def test_hard_designs():
    right = {
        name: np.mean([count(filled(design, seed)) == design.n_factors for seed in range(5)])
        for name, design in R_SUITE.items()
    }
    assert np.mean([*right.values()]) >= 0.93
    assert [name for name, share in right.items() if share < 0.3] == []


def test_fred_md(data_dir):
    assert count(published_panel(data_dir)) == 6


@pytest.mark.parametrize("in_changes", [False, True])
def test_treasury_yields_have_a_level_a_slope_and_a_curvature(data_dir, in_changes):
    yields = pd.read_csv(data_dir / "panels" / "us-yields.csv", index_col=0)
    assert count(yields.diff().dropna() if in_changes else yields) == 3


def test_small_subsets_of_fred_md_have_a_factor(data_dir):
    values, rng = as_panel(published_panel(data_dir)).values[-360:], np.random.default_rng(0)
    assert all(count(rng.choice(values, 25, replace=False, axis=1)) for _ in range(20))


def test_the_default_bound_rises_while_the_count_sits_on_it():
    values = Model(28, 400, (1.0,) * 7).draw(0)
    found = recommended_r(values, perturbations=0)
    assert (found.n_factors, found.at_upper_bound) == (7, False)
    assert recommended_r(values, max_factors=5, perturbations=0).at_upper_bound


def test_the_range_opens_between_two_counts_as_a_factor_grows():
    rng = np.random.default_rng(0)
    base, added = factor_panel(60, 240, 2), np.outer(rng.normal(size=240), rng.normal(size=60))
    found = [recommended_r(base + size * added, perturbations=0) for size in np.arange(60) / 200]
    assert list(dict.fromkeys(each.range for each in found)) == [(2, 2), (2, 3), (3, 3)]
    assert all(each.range[0] <= each.n_factors <= each.range[1] for each in found)


def test_perturbed_panels_do_not_count_fewer(data_dir):
    counts = np.array(recommended_r(published_panel(data_dir)).curves["perturbed"])
    assert np.median(counts) == 6


def test_an_expanding_sample_of_a_stable_panel_keeps_its_count():
    values = DESIGNS["correlated neighbours, 100 × 240"].draw(0)
    assert {count(values[:end]) for end in range(120, 241, 4)} == {3}


@pytest.mark.parametrize("shape", [(20, 100), (100, 24)])
def test_a_generous_bound_does_not_inflate_the_count(shape):
    assert recommended_r(factor_panel(*shape, 2), max_factors=50, perturbations=0).n_factors == 2


@pytest.mark.parametrize("n_series", [3, 4, 5])
def test_a_handful_of_unrelated_series_has_no_factor(n_series):
    counts = [count(factor_panel(n_series, 100, 0, seed=seed)) for seed in range(20)]
    assert counts.count(0) >= 18


def test_two_wild_periods_add_no_factor():
    frame = factor_panel(n_factors=2)
    frame.iloc[80:82] = 10 * np.random.default_rng(0).normal(size=(2, 60))
    assert count(frame) == 2


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_a_panel_without_noise_gives_its_rank(seed, rank):
    rng = np.random.default_rng(seed)
    assert count(rng.normal(size=(60, rank)) @ rng.normal(size=(rank, 40))) == rank


def test_wrong_answers_have_lower_agreement():
    # The factors run from barely detectable to plain.
    models = [Model(40, 60, (strength, strength)) for strength in np.linspace(0.25, 0.7, 70)]
    found = [recommended_r(model.draw(seed), perturbations=8) for seed, model in enumerate(models)]
    right = [each.agreement.share for each in found if each.n_factors == 2]
    wrong = [each.agreement.share for each in found if each.n_factors != 2]
    assert min(len(right), len(wrong)) >= 5
    assert np.mean(wrong) < np.mean(right)


def test_agreement_counts_a_missing_answer_against_the_count():
    assert agreement(3, [3, 3, 5, None]) == Agreement(0.5, 3, 5)


def test_perturbed_panels_differ_and_leave_out_series_that_no_longer_vary():
    frame = factor_panel(20, 100).assign(first=[1.0] + [0.0] * 99)
    parts = [perturbed_panel(as_panel(frame), draw) for draw in range(20)]
    assert {part.n_periods for part in parts} == {90}
    assert len({frozenset(part.labels) for part in parts}) > 10
    assert not any("first" in part.labels for part in parts if frame.index[0] not in part.periods)


def test_every_period_is_left_out_about_as_often():
    panel = as_panel(factor_panel(20, 100))
    left_out = sum(~panel.periods.isin(perturbed_panel(panel, draw).periods) for draw in range(20))
    assert set(left_out) <= {1, 2, 3}
