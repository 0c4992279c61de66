"""Wald and bootstrap tests that a series' own or common variance is the same in all bands."""

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.band_dfm.bands import diagonals
from prefect_factorwatch.methods.band_dfm.model import Model
from prefect_factorwatch.methods.band_dfm.options import Part

_N_DRAWS = 999  # With the statistic itself, p-values in thousandths.
_RIDGE = 1e-10  # The information is singular where a factor has too few series.


def wald_statistics(model: Model, part: Part) -> Floats:
    estimates = model.fit.own if part == "own" else model.fit.common
    return _dispersion(estimates, _variances(covariances(model, part)))


def bootstrap_p_values(model: Model, part: Part) -> Floats:
    """Each Wald statistic against the largest in normal draws, which adjusts for their number."""
    covariance = covariances(model, part)
    values, vectors = np.linalg.eigh(covariance)
    roots = (vectors * np.sqrt(np.maximum(values, 0))[:, None, :]) @ vectors.mT
    noise = np.random.default_rng(0).standard_normal((_N_DRAWS, *values.shape))
    # A series gets the same noise wherever its column stands.
    ranks = np.argsort(np.argsort(diagonals(model.bands.spectra)[0]))
    largest = _dispersion(np.matvec(roots, noise[..., ranks]), _variances(covariance)).max(axis=1)
    as_large = (largest[:, None] >= wald_statistics(model, part)).sum(axis=0)
    p_values: Floats = (1 + as_large) / (1 + _N_DRAWS)
    return p_values


def covariances(model: Model, part: Part) -> Floats:
    """The covariance of each band's p estimates, from the inverse of the information."""
    fit, identity = model.fit, np.eye(model.bands.n_series)
    information = np.abs(fit.residual_vectors @ fit.residual_vectors.conj().mT) ** 2
    scales = np.sqrt(np.maximum(diagonals(information), 1e-100))
    inverse = np.linalg.inv(information / _outer(scales) + _RIDGE * identity)
    covariance = inverse * _outer(fit.own / scales)
    if part == "common":
        own = fit.own[:, :, None] * identity
        covariance += np.abs(fit.loadings @ fit.loadings.conj().mT + own) ** 2 - 2 * own**2
    per_band: Floats = covariance / model.bands.widths[:, None, None]
    return per_band


def _outer(vectors: Floats) -> Floats:
    return vectors[:, :, None] * vectors[:, None, :]


def _variances(covariance: Floats) -> Floats:
    return np.maximum(diagonals(covariance), 1e-100)


def _dispersion(estimates: Floats, variances: Floats) -> Floats:
    """Σ_b (t_b − t̄)²/v_b about the 1/v-weighted mean; bands are on the last axis but one."""
    mean = (estimates / variances).sum(axis=-2, keepdims=True) / (1 / variances).sum(axis=0)
    dispersion: Floats = ((estimates - mean) ** 2 / variances).sum(axis=-2)
    return dispersion
