"""Likelihood ratios for the null that a series' own or common variance is equal in all bands."""

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.band_dfm.bands import Bands
from prefect_factorwatch.methods.band_dfm.fit import fit_factors
from prefect_factorwatch.methods.band_dfm.model import Model
from prefect_factorwatch.methods.band_dfm.options import Part
from prefect_factorwatch.methods.band_dfm.restricted_fit import band_losses, least_losses
from prefect_factorwatch.methods.band_dfm.scoring import Parameters


def likelihood_ratios(model: Model, part: Part) -> Floats:
    """2(L_shared − L_free)/κ for each series.

    L_shared is the better of two starts: the bands' own fits, and one fit of their mean.
    """
    bands, fit, weights = model.bands, model.fit, model.weights
    mean_spectrum = np.average(bands.spectra, axis=0, weights=weights, keepdims=True)
    pooled = fit_factors(mean_spectrum, model.n_factors, bands.floor)
    loadings = np.stack(np.broadcast_arrays(fit.loadings, pooled.loadings))
    own = np.stack(np.broadcast_arrays(fit.own, pooled.own))

    # With the series under test moved to the front, all runs restrict the same parameter.
    orders = [np.roll(np.arange(bands.n_series), -series) for series in range(bands.n_series)]
    runs = [(order, start) for order in orders for start in range(2)]
    starts = Parameters(
        np.array([loadings[start][:, order] for order, start in runs]),
        np.array([own[start][:, order] for order, start in runs]),
    )
    spectra = np.array([bands.spectra[:, order][:, :, order] for order, _ in runs])
    floors = np.array([bands.floor[None, order] for order, _ in runs])
    shared = least_losses(starts, spectra, floors, weights, part).reshape(-1, 2).min(axis=1)
    free = band_losses(Parameters(fit.loadings, fit.own), bands.spectra) @ weights
    ratios: Floats = np.maximum(2 * (shared - free), 0.0) / _kurtosis_factors(bands, part)
    return ratios


def _kurtosis_factors(bands: Bands, part: Part) -> Floats:
    """κ: how much a series' own changes in volatility inflate its ratio; 1 for normal data."""
    total = np.zeros(bands.n_series)
    for ordinates, spectrum in zip(bands.ordinates, bands.spectra, strict=True):
        in_time = np.fft.ifft(ordinates, axis=0).T
        power = np.abs(np.linalg.solve(spectrum, in_time) if part == "own" else in_time) ** 2
        total += (len(ordinates) + 1) * (power**2).mean(axis=1) / power.mean(axis=1) ** 2
    factors: Floats = np.maximum(total / (2 * bands.widths.sum()), 1.0)
    return factors
