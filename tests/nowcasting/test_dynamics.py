import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from prefect_factorwatch.nowcasting import var_order
from prefect_factorwatch.nowcasting.dynamics import fit_var


def factors_of_order(order, n_factors, seed=0):
    shocks = np.random.default_rng(seed).standard_normal((400, n_factors))
    return lfilter([1], np.r_[1, np.zeros(order - 1), -0.6], shocks, axis=0)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("n_factors", [1, 4])
def test_the_planted_order_is_found_with_a_pandemic_or_without(order, n_factors):
    factors = factors_of_order(order, n_factors)
    assert var_order(factors) == order
    factors[350:354] += np.array([[-10], [-60], [35], [20]])
    assert var_order(factors) == order


def test_the_fit_is_that_of_statsmodels():
    factors = factors_of_order(4, 3)
    ours, theirs = fit_var(factors, np.ones(400, bool)), VAR(factors).fit(4, ic="bic", trend="n")
    assert ours.coefficients == pytest.approx(np.hstack(theirs.coefs[::-1]), abs=1e-6)
    assert ours.covariance == pytest.approx(theirs.sigma_u_mle, abs=1e-6)


@pytest.mark.parametrize("shape", [(100, 0), (3, 2), (24, 12), (40, 8)])
def test_short_samples_get_one_lag(shape):
    assert var_order(np.random.default_rng(0).standard_normal(shape)) == 1


def test_constant_factors_get_one_lag():
    assert var_order(np.zeros((50, 2))) == 1
