import numpy as np
import pytest
from scipy.optimize import minimize

from prefect_factorwatch.methods.factor_analysis import misfits, n_parameters
from prefect_factorwatch.simulation.r_suite import Model


def discrepancy(parameters, correlations):
    loadings, scales = np.split(parameters.reshape(len(correlations), -1), [-1], axis=1)
    ratio = np.linalg.solve(loadings @ loadings.T + np.diagflat(scales**2), correlations)
    return np.trace(ratio) - np.linalg.slogdet(ratio)[1] - len(ratio)


def test_misfits_equal_those_of_a_general_optimiser():
    values = Model(8, 300, (0.8, 0.6)).draw(0)
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    rng, correlations = np.random.default_rng(0), np.corrcoef(values.T)
    best = [
        minimize(discrepancy, rng.uniform(0.3, 0.7, 8 * (k + 1)), args=correlations).fun
        for k in range(3)
    ]
    # The passes stop early, which may cost a tenth of BIC's penalty for a factor.
    assert misfits(values, 2) == pytest.approx(best, abs=0.1 * 7 * np.log(300) / 300)


def test_three_factors_use_up_the_correlations_of_six_series():
    assert n_parameters(6, 3).tolist() == [0, 6, 11, 15]
