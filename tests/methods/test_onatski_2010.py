import numpy as np
import pytest

from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods import edge_distribution
from prefect_factorwatch.methods.onatski_2010 import Edge, find_edge
from prefect_factorwatch.simulation import factor_panel
from tests.methods.static_references import published_panel, reference


def test_fred_md(data_dir):
    count = edge_distribution(published_panel(data_dir), max_factors=15)
    assert count.n_factors == reference(data_dir, "ed")
    assert count.curves["passes"] == reference(data_dir, "ed_passes", pinned=True)
    assert not count.unstable


@pytest.mark.parametrize(("gap", "n_factors"), [(0.21, 2), (0.19, 1)])
def test_a_gap_counts_from_twice_the_slope_of_the_edge(gap, n_factors):
    eigenvalues = 3 - 0.1 * np.arange(20) ** (2 / 3)
    eigenvalues[:2] = 9, eigenvalues[2] + gap
    assert find_edge(eigenvalues, 8).n_factors == n_factors


def test_passes_that_still_move_are_not_settled():
    assert not Edge([3, 1, 3], 0.1).settled


def test_too_few_series():
    with pytest.raises(MethodError, match="at least 6 series"):
        edge_distribution(factor_panel(5))
