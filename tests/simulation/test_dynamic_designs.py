import numpy as np
import pytest

from prefect_factorwatch.simulation.dynamic import forni_panel, hallin_liska_panel
from prefect_factorwatch.simulation.q_suite import CORE_SUITE, WIDER_SUITE


@pytest.mark.parametrize(
    ("model", "rank", "noise"), [("M1", 2, 2), ("M2", 4, 2), ("M3", 4, 4), ("M4", None, 2.5)]
)
def test_forni_designs(model, rank, noise):
    values, common = forni_panel(model, 50, 400)
    assert (values - common).var() == pytest.approx(noise, rel=0.05)
    found = np.linalg.matrix_rank(common)
    assert found == rank if rank else found > 4


@pytest.mark.parametrize("loadings", ["AR", "MA"])
def test_hallin_liska_designs_are_half_common(loadings):
    values, common = hallin_liska_panel(loadings, 2, 50, 400)
    assert common.var(axis=0) == pytest.approx(np.full(50, 0.5))
    assert (values - common).var() == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize(("name", "design"), (CORE_SUITE | WIDER_SUITE).items())
def test_a_design_has_the_shape_in_its_name_and_follows_its_seed(name, design):
    n_periods, n_series = design.draw(0).shape
    assert name.endswith(f"{n_series} × {n_periods}")
    assert np.array_equal(design.draw(1), design.draw(1))
    assert not np.array_equal(design.draw(1), design.draw(2))
