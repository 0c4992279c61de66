import numpy as np
import pytest

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.simulation.monitoring import CHANGING_DESIGNS, monitoring_panel


def test_the_variance_is_that_of_the_design():
    # Factors: 3·0.55²/(1 − 0.5²) = 1.21. Errors: 1.08·E[1/(1 − ρ²)] = 1.08·atanh(0.6)/0.6 = 1.25.
    frame = monitoring_panel("normal", 0, n_series=500, n_periods=2000)
    assert frame.var().mean() == pytest.approx(2.46, rel=0.05)


@pytest.mark.parametrize("design", CHANGING_DESIGNS)
def test_a_change_is_of_rank_one_and_starts_at_row_300(design):
    change = (monitoring_panel(design, 0) - monitoring_panel("normal", 0)).to_numpy()
    assert np.flatnonzero(change.any(axis=1))[0] == 300
    assert np.linalg.matrix_rank(change, tol=1e-8) == 1


def test_an_unknown_design():
    with pytest.raises(ConfigError, match="choose from normal"):
        monitoring_panel("nromal", 0)
