from itertools import product

import numpy as np
import pytest

from prefect_factorwatch.methods import hallin_liska, recommended_q
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation.dynamic import forni_panel
from prefect_factorwatch.simulation.q_suite import CORE_SUITE, WIDER_SUITE
from prefect_factorwatch.simulation.r_suite import Model


@pytest.fixture(scope="module")
def two_shocks():
    return as_panel(forni_panel("M3", 60, 150).values)


@pytest.mark.parametrize("name", [name for name in CORE_SUITE if "150" not in name])
def test_finds_the_planted_count(name):
    design = CORE_SUITE[name]
    assert recommended_q(design.draw(0), perturbations=0).n_factors == design.n_factors


def test_a_clear_count_has_full_agreement_and_its_interval(two_shocks):
    count = recommended_q(two_shocks)
    assert (count.n_factors, count.remarks) == (2, ("agreement 100%",))
    first, last = count.curves["interval"]
    # The exact ends lie within one step of those on the grid.
    on_grid = hallin_liska(two_shocks).curves["interval"]
    assert on_grid[0] - 0.01 <= first <= on_grid[0]
    assert on_grid[1] <= last <= on_grid[1] + 0.01


@pytest.mark.parametrize("r", [0, 1])
def test_a_cap_by_r_is_a_note_and_no_upper_bound(two_shocks, r):
    count = recommended_q(two_shocks, r=r)
    assert (count.n_factors, count.at_upper_bound, count.unstable) == (r, False, False)
    assert count.notes == (f"Hallin–Liška gives 2, capped at r = {r}.",)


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
    assert "no static factor is a lag" in count.notes[0]


def test_leakage_from_a_strong_shock_is_not_counted():
    panel = as_panel(WIDER_SUITE["little noise, one shock, 80 × 100"].draw(0))
    count = recommended_q(panel, perturbations=0)
    assert hallin_liska(panel).n_factors > count.n_factors == 1
    assert "have rank 1" in count.notes[0]


@pytest.mark.parametrize("model", ["M1", "M3"])
def test_a_panel_without_noise(model):
    assert recommended_q(forni_panel(model, 40, 100).common).n_factors == 2


def test_three_series_get_r():
    count = recommended_q(Model(3, 100, (2.0,)).draw(0), r=1)
    assert count.n_factors == 1
    assert count.notes[0].startswith("Set to r")


def test_wrong_answers_have_lower_agreement():
    shares = {True: [], False: []}
    names = ["small, 30 × 60", "short and static, 100 × 30", "short, MA, 70 × 60"]
    for name, seed in product(names, range(8)):
        design = WIDER_SUITE[name]
        count = recommended_q(design.draw(seed))
        shares[count.n_factors == design.n_factors].append(count.agreement.share)
    assert np.mean(shares[False]) < np.mean(shares[True])
