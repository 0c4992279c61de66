import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from prefect_factorwatch.nowcasting.dynamics import Var
from prefect_factorwatch.nowcasting.smoothing import FactorModel, Smoothed

N_SERIES, N_PERIODS, N_LAGS = 9, 50, 5


def smooth_with_statsmodels(model, values):
    """The state holds the factors at lags 0 to 4, and starts in the period of the p-th."""
    r, order = model.loadings.shape[1], model.var.order
    size = N_LAGS * r
    smoother = KalmanSmoother(N_SERIES, size, r)
    smoother.bind(np.ascontiguousarray(values[order - 1 :]))
    transition = np.eye(size, k=-r)
    transition[:r, : order * r] = np.hstack(np.hsplit(model.var.coefficients, order)[::-1])
    smoother["transition"], smoother["selection"] = transition, np.eye(size, r)
    smoother["design"] = model.loadings @ np.eye(r, size)
    smoother["obs_cov"], smoother["state_cov"] = np.diag(model.variances), model.var.covariance
    smoother.initialize_known(np.zeros(size), np.eye(size))
    return smoother.smooth()


@pytest.mark.parametrize(("r", "order"), [(1, 1), (3, 1), (2, 2), (4, 4)])
def test_means_and_variances_equal_those_of_statsmodels(r, order):
    rng = np.random.default_rng(r)
    root = rng.standard_normal((r, r + 2))
    var = Var(rng.uniform(-0.8, 0.8, (r, order * r)) / (r * order) ** 0.5, root @ root.T)
    model = FactorModel(rng.standard_normal((N_SERIES, r)), rng.uniform(0.1, 2, N_SERIES), var)
    values = rng.standard_normal((N_PERIODS, N_SERIES))
    values[rng.random(values.shape) < 0.2] = np.nan
    values[: order - 1] = values[20] = values[-6:, 2:] = values[-4:] = np.nan

    ours, theirs = Smoothed(model, values), smooth_with_statsmodels(model, values)

    assert ours.means[order - 1 :] == pytest.approx(theirs.smoothed_state[:r].T, abs=1e-8)
    combination, rows = rng.standard_normal((N_LAGS, r)), [10, 22, 45, 49]
    flat, covariances = combination.ravel(), theirs.smoothed_state_cov
    expected = [flat @ covariances[:, :, row - order + 1] @ flat for row in rows]
    assert ours.variances(combination, rows) == pytest.approx(expected, rel=1e-8)
