"""The optimisers and the covariances, against slow and plain computations."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize

from prefect_factorwatch.methods.band_dfm.bands import whittle_cuts
from prefect_factorwatch.methods.band_dfm.likelihood_ratio import (
    _kurtosis_factors,
    likelihood_ratios,
)
from prefect_factorwatch.methods.band_dfm.model import fit_model, most_testable_factors
from prefect_factorwatch.methods.band_dfm.options import Options
from prefect_factorwatch.methods.band_dfm.scoring import Parameters, ScoringEquations
from prefect_factorwatch.methods.band_dfm.wald import covariances
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation.bands import small_block

TWO_BANDS = Options(None, 0.05, False, "equal", 2, "lr")


def model_of(group_sizes, **design):
    return fit_model(as_panel(small_block(group_sizes, **design)), TWO_BANDS, len(group_sizes))


def loss(loadings, own, spectrum):
    fitted = loadings @ loadings.conj().T + np.diag(own)
    return np.linalg.slogdet(fitted)[1] + np.trace(np.linalg.inv(fitted) @ spectrum).real


def unpack(vector, n_series):
    """Λ, from its real and imaginary parts in turn, and ψ."""
    return vector[:-n_series].copy().view(complex).reshape(n_series, -1), vector[-n_series:]


def information(loadings, own):
    """tr(K ∂A K ∂A) for the parameters of `unpack`."""
    inverse = np.linalg.inv(loadings @ loadings.conj().T + np.diag(own))
    directions = [unpack(unit, len(own)) for unit in np.eye(2 * loadings.size + len(own))]
    changes = [
        inverse @ (x @ loadings.conj().T + loadings @ x.conj().T + np.diag(delta))
        for x, delta in directions
    ]
    return np.einsum("rij,sji->rs", changes, changes).real


def test_most_testable_factors():
    assert [most_testable_factors(n_series) for n_series in range(3, 9)] == [1, 1, 2, 3, 4, 5]


def test_band_fit_is_the_minimum_that_a_general_optimiser_finds():
    model = model_of((3, 3))
    spectrum = model.bands.spectra[0]
    start = np.r_[np.random.default_rng(0).normal(0, 0.4, 24), np.full(6, 0.5)]
    bounds = [(None, None)] * 24 + [(floor, None) for floor in model.bands.floor]
    best = minimize(lambda v: loss(*unpack(v, 6), spectrum), start, bounds=bounds, tol=1e-13).fun
    assert loss(model.fit.loadings[0], model.fit.own[0], spectrum) == pytest.approx(best, abs=1e-6)
    saturated = np.linalg.slogdet(spectrum)[1] + 6
    assert model.fit.discrepancies[0] == pytest.approx(best - saturated, abs=1e-6)


@pytest.mark.parametrize("part", ["own", "common"])
def test_likelihood_ratio_is_that_of_a_general_optimiser(part):
    model = model_of((4,), own_ar=0.2, factor_ar=0.3)
    fit, spectra, weights = model.fit, model.bands.spectra, model.weights

    def total(vector):
        return weights @ [
            loss(*unpack(v, 4), s) for v, s in zip(vector.reshape(2, -1), spectra, strict=True)
        ]

    def difference(vector):
        bands = [unpack(v, 4) for v in vector.reshape(2, -1)]
        first, second = (own[2] if part == "own" else abs(x[2, 0]) ** 2 for x, own in bands)
        return first - second

    free = np.hstack([np.ascontiguousarray(fit.loadings[..., 0]).view(float), fit.own]).ravel()
    constraint = {"type": "eq", "fun": difference}
    shared = minimize(lambda v: total(v) / 100, free, constraints=constraint, tol=1e-12).x
    ratio = likelihood_ratios(model, part)[2] * _kurtosis_factors(model.bands, part)[2]
    assert ratio > 1
    assert ratio == pytest.approx(2 * (total(shared) - total(free)), abs=1e-3)


def test_scoring_step_solves_the_full_equations():
    model = model_of((3, 3))
    loadings, own = model.fit.loadings[0], model.fit.own[0]
    equations = ScoringEquations(Parameters(loadings[None, None], own[None, None]), np.r_[1e-6])
    matrix, vector = model.bands.spectra[1], np.arange(6.0)
    step = equations.solve(matrix, vector, np.ones(6, dtype=bool))
    packed = np.r_[step.loadings.ravel().view(float), step.own.ravel()]
    gradient = np.r_[(2 * matrix @ loadings).ravel().view(float), vector]
    np.testing.assert_allclose(information(loadings, own) @ packed, -gradient, atol=1e-2)


def test_wald_covariances_invert_the_information():
    model = model_of((3, 3))
    loadings, own = model.fit.loadings[0], model.fit.own[0]
    inverse = np.linalg.pinv(information(loadings, own), rtol=1e-10) / model.bands.widths[0]
    of_common = 2 * np.repeat(np.eye(6), 4, axis=1) * loadings.ravel().view(float)
    np.testing.assert_allclose(covariances(model, "own")[0], inverse[-6:, -6:], atol=1e-7)
    np.testing.assert_allclose(
        covariances(model, "common")[0], of_common @ inverse[:-6, :-6] @ of_common.T, atol=1e-7
    )


def test_whittle_cuts_are_the_best_of_all():
    power = np.random.default_rng(0).exponential(np.linspace(1, 5, 40))

    def cost(cuts):
        return sum(len(band) * np.log(band.mean()) for band in np.split(power, cuts))

    allowed = [cuts for cuts in combinations(range(40), 2) if min(np.diff([0, *cuts, 40])) >= 8]
    assert whittle_cuts(power, 8, 3, choose=False).tolist() == [0, *min(allowed, key=cost), 40]


def test_bic_finds_the_steps_of_a_spectrum():
    steps = np.repeat([9.0, 1.0, 4.0], [30, 70, 50])
    assert whittle_cuts(steps, 20, 7, choose=True).tolist() == [0, 30, 100, 150]
    assert whittle_cuts(np.ones(150), 20, 7, choose=True).tolist() == [0, 150]
