import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.methods.calming import Calming, calmed
from prefect_factorwatch.methods.panel import as_panel


def test_only_the_wild_period_shrinks_and_to_one_and_a_half_times_the_usual():
    values = np.random.default_rng(0).standard_normal((300, 100))
    values[200] *= 30
    weights = Calming(values).weights(values)
    assert np.flatnonzero(weights < 1).tolist() == [200]
    assert 1.4 < (weights * values)[200].std() < 1.6


def test_one_wild_series_does_not_shrink_the_others():
    values = np.random.default_rng(0).standard_normal((300, 100))
    values[200, 0], values[100, :50] = 1e4, np.nan
    assert (Calming(values).weights(values) == 1).all()


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_calming_keeps_the_rank(seed, rank):
    rng = np.random.default_rng(seed)
    values = 5 + rng.standard_t(2, (60, rank)) @ rng.standard_normal((rank, 20))
    assert np.linalg.matrix_rank(calmed(as_panel(values)).values, tol=1e-8) == rank
