import numpy as np
import pytest

from prefect_factorwatch.methods import alessi_barigozzi_capasso as abc
from prefect_factorwatch.methods.alessi import _screes, _sizes
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation import factor_panel
from tests.methods.static_references import published_panel, reference


def test_fred_md_in_the_order_of_the_file(data_dir):
    count = abc(published_panel(data_dir), order="given", max_factors=15)
    assert count.n_factors == reference(data_dir, "abc")
    assert count.values["c_start"] == reference(data_dir, "abc_c", pinned=True)
    assert count.values["c_end"] == 1.061  # Pinned.


# The counts of the R package fnets.
@pytest.mark.parametrize(
    ("options", "n_factors"),
    [
        ({"max_factors": 8}, 6),
        ({"max_factors": 20}, 6),
        ({"penalty": "g1"}, 6),
        ({"penalty": "g3"}, 6),
        ({"penalty": "g1", "logarithm": False}, 6),
        ({"penalty": "g2", "logarithm": False}, 2),
    ],
)
def test_variants_on_fred_md(data_dir, options, n_factors):
    count = abc(published_panel(data_dir), order="given", **{"max_factors": 15} | options)
    assert count.n_factors == n_factors


@pytest.mark.parametrize("shape", [(30, 60), (60, 30)])
def test_subpanels_have_the_eigenvalues_of_their_own_series(shape):
    panel = as_panel(factor_panel(*shape))
    order = panel.ordering(0)
    for size, eigenvalues in zip(_sizes(panel), _screes(panel, order), strict=True):
        np.testing.assert_allclose(eigenvalues[:8], panel.select(order[:size]).eigenvalues[:8])


def test_the_path_shows_the_chosen_run():
    count = abc(factor_panel(n_factors=3))
    start = count.curves["c"].index(count.values["c_start"])
    assert (count.curves["count"][start], count.curves["variance"][start]) == (3, 0)
    assert not count.notes


def test_a_bound_below_the_truth_is_noted():
    assert "r may be larger" in abc(factor_panel(n_factors=3), max_factors=2).summary()
