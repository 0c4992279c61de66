import numpy as np
import pytest

from prefect_factorwatch.methods import eigenvalue_ratio
from prefect_factorwatch.simulation import factor_panel
from tests.methods.static_references import published_panel, reference

pytestmark = pytest.mark.parametrize("criterion", ["er", "gr"])


def test_fred_md(data_dir, criterion):
    panel = published_panel(data_dir)
    count = eigenvalue_ratio(panel, criterion=criterion, max_factors=15)
    assert count.n_factors == reference(data_dir, criterion)
    assert count.curves["criterion"][:5] == reference(data_dir, f"{criterion}_curve", pinned=True)


def test_noise_has_no_factor(criterion):
    assert eigenvalue_ratio(factor_panel(n_factors=0), criterion=criterion).n_factors == 0


def test_demeaning_the_periods_absorbs_a_factor_that_all_share_alike(criterion):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(200, 1)) + rng.normal(size=(200, 60))
    assert eigenvalue_ratio(values, criterion=criterion).n_factors == 1
    assert eigenvalue_ratio(values, criterion=criterion, demean_periods=True).n_factors == 0
