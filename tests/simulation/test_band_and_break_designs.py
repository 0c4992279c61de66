import numpy as np
import pytest

from prefect_factorwatch.simulation.bands import small_block
from prefect_factorwatch.simulation.breaks import loading_break_panel


def test_small_block_has_the_covariance_of_its_design():
    block = small_block((2, 1), 20_000, factor_ar=0.5, early_volatility=2.0)
    expected = np.array([[1, 1, 0], [1, 1, 0], [0, 0, 1]]) / (1 - 0.5**2) + np.eye(3)
    np.testing.assert_allclose(np.cov(block[8000:].T), expected, atol=0.12)
    np.testing.assert_allclose(np.cov(block[:8000].T) / 4, expected, atol=0.15)


def test_a_break_changes_only_its_series_and_its_regime():
    change = loading_break_panel(break_size=1.0, share_breaking=0.1) - loading_break_panel()
    assert change[100:, :10].all()
    assert np.count_nonzero(change) == 100 * 10


def test_uneven_errors_are_correlated_in_time_and_between_neighbours():
    panel = loading_break_panel(50, 2000, error_ar=0.3, uneven_errors=True, late_factor_scale=0.0)
    errors = panel[1000:] / panel[1000:].std(axis=0)
    assert (errors[1:] * errors[:-1]).mean() == pytest.approx(0.3, abs=0.03)
    assert (errors[:, 1:] * errors[:, :-1]).mean() == pytest.approx(0.5, abs=0.03)
