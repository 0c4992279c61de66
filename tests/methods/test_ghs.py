import numpy as np
import pytest

from prefect_factorwatch.methods import bai_ng
from prefect_factorwatch.methods import greenaway_mcgrevy_han_sul as ghs
from prefect_factorwatch.methods.filters import pooled_persistence
from prefect_factorwatch.methods.ghs import filtered_criteria, smallest_count, x_differences
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation import factor_panel
from prefect_factorwatch.simulation.ghs import ghs_panel


def test_case_4_of_the_paper():
    # Its Table 7 has MIN right in 98.5% at 50 × 100; 36 of 40 allows for 8 points less.
    panels = [as_panel(ghs_panel(4, 50, 100, seed)) for seed in range(40)]
    counts = [smallest_count(filtered_criteria(panel, 5, scaling="none")) for panel in panels]
    assert counts.count(2) >= 36


def test_first_differences_are_bai_ng_on_the_differenced_panel():
    frame = factor_panel(error_persistence=0.8)
    expected = bai_ng(frame.diff()[1:]).curves["criterion"]
    assert ghs(frame, filter="fd").curves["criterion_fd"] == pytest.approx(expected)


def test_phi_is_least_squares_with_a_dummy_for_each_series():
    values = factor_panel(4, 30).to_numpy() + np.arange(4)
    regressors = np.column_stack([values[:-1].ravel(), np.tile(np.eye(4), (29, 1))])
    slope = np.linalg.lstsq(regressors, values[1:].ravel())[0][0]
    assert pooled_persistence(values) == pytest.approx(slope)


def test_x_differences_sum_over_all_pairs():
    e = np.random.default_rng(0).normal(size=(12, 3))
    pairs = [(e[t] - e[s], e[t - 1] - e[s + 1]) for t in range(12) for s in range(t - 2)]
    products, squares = x_differences(e)
    np.testing.assert_allclose(products, sum(y * x for y, x in pairs))
    np.testing.assert_allclose(squares, sum(x * x for _, x in pairs))


@pytest.mark.parametrize("scaling", ["series", "period", "none"])
def test_persistent_errors_are_measured_and_not_counted(scaling):
    frame = factor_panel(n_factors=2, error_persistence=0.9)
    count = ghs(frame, scaling=scaling)
    assert bai_ng(frame).n_factors > count.n_factors == 2
    assert count.values["persistence"] == pytest.approx(0.9, abs=0.04)
    assert count.values["persistence_min"] < 0.9 < count.values["persistence_max"]


def test_a_factor_of_the_last_periods_alone_is_shown_to_be_fragile():
    frame, rng = factor_panel(n_factors=2), np.random.default_rng(1)
    frame.iloc[-5:] += 6 * np.outer(rng.normal(size=5), rng.normal(size=60))
    count = ghs(frame)
    assert (count.n_factors, count.curves["trimmed"]) == (3, [3, 2, 2])
    assert count.notes == ("Without the sample's start or end it is 2.",)
