import numpy as np
import pandas as pd
from scipy.linalg import subspace_angles

from prefect_factorwatch.estimation.estimating import estimate_with_components
from prefect_factorwatch.simulation import factor_panel, troubles


def test_more_components_change_none_of_the_first():
    result, factors, loadings = estimate_with_components(
        factor_panel(), n_components=12, methods=["recommended_r"]
    )
    alone, *_ = estimate_with_components(factor_panel(), n_components=0, methods=["recommended_r"])
    assert (factors.shape, loadings.shape, result.factors.shape) == ((120, 12), (60, 12), (120, 3))
    pd.testing.assert_frame_equal(alone.factors, factors.iloc[:, :3])
    pd.testing.assert_frame_equal(alone.loadings, loadings.iloc[:, :3])


def test_a_pandemic_turns_the_plain_components_and_not_the_factors():
    rng = np.random.default_rng(0)
    truth = rng.standard_normal((80, 2))
    values = truth @ rng.standard_normal((2, 40)) + rng.standard_normal((80, 40))
    values = troubles.pandemic(values, rng)
    plain = np.linalg.svd((values - values.mean(axis=0)) / values.std(axis=0))[0][:, :2]
    _, factors, _ = estimate_with_components(values, n_components=2, methods=["recommended_r"])

    def least_correlation(found):
        ordinary = [np.delete(each, range(68, 72), axis=0) for each in (found, truth)]
        return np.cos(subspace_angles(*(each - each.mean(axis=0) for each in ordinary)).max())

    assert least_correlation(factors.to_numpy()) > 0.95 > least_correlation(plain)
