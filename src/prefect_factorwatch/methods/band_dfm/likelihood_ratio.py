"""Likelihood ratios for the null that a series' own or common variance is equal in all bands."""

import numpy as np

from prefect_factorwatch.methods.band_dfm.bands import Bands, Complexes
from prefect_factorwatch.methods.band_dfm.fit import Fit, fit_factors
from prefect_factorwatch.methods.band_dfm.model import Model
from prefect_factorwatch.methods.band_dfm.options import Part
from prefect_factorwatch.methods.band_dfm.scoring import Restriction, minimise, pack
from prefect_factorwatch.methods.panel import Floats, Indices

_VALUES_PER_BATCH = 200_000


def likelihood_ratios(model: Model, part: Part) -> Floats:
    """2(L_shared − L_free)/κ for each series, from the better of two starts."""
    bands, weights = model.bands, model.weights
    n_series, n_factors = bands.n_series, model.n_factors
    mean_spectrum = np.average(bands.spectra, axis=0, weights=weights)
    pooled = fit_factors(
        np.broadcast_to(mean_spectrum, bands.spectra.shape), n_factors, bands.floor
    )

    # With the series under test moved to the front, every run restricts the same parameters.
    orders = [np.roll(np.arange(n_series), -series) for series in range(n_series)]
    runs = [(fit, order) for order in orders for fit in (model.fit, pooled)]
    starts = np.array([_start(fit, order, part, weights) for fit, order in runs])
    spectra = np.array([bands.spectra[:, order][:, :, order] for _, order in runs])
    floors = np.array([bands.floor[order] for _, order in runs])
    restriction = _restriction(n_series, n_factors, part)

    size = max(1, _VALUES_PER_BATCH // (bands.n_bands * starts.shape[-1] ** 2))
    batches = [slice(first, first + size) for first in range(0, len(runs), size)]
    minima = [minimise(starts[b], spectra[b], floors[b], weights, restriction) for b in batches]
    shared = np.concatenate(minima).reshape(n_series, 2).min(axis=1)
    free = weights @ (model.fit.discrepancies + np.linalg.slogdet(bands.spectra)[1] + n_series)
    ratios: Floats = np.maximum(2 * (shared - free), 0.0) / _kurtosis_factors(bands, part)
    return ratios


def _restriction(n_series: int, n_factors: int, part: Part) -> Restriction:
    """The first series shares its ψ, or has the loadings (√c, 0, …, 0) and shares √c."""
    n_loadings = n_series * n_factors
    if part == "own":
        return Restriction(shared=2 * n_loadings, fixed=[])
    real, imaginary = range(1, n_factors), range(n_loadings, n_loadings + n_factors)
    return Restriction(shared=0, fixed=[*real, *imaginary])


def _start(fit: Fit, order: Indices, part: Part, weights: Floats) -> Floats:
    loadings, own = fit.loadings[:, order], fit.own[:, order]
    if part == "own":
        own[:, 0] = np.average(own[:, 0], weights=weights)
    else:
        loadings = _rotate_onto_first_factor(loadings)
        loadings[:, 0] = 0.0
        loadings[:, 0, 0] = np.sqrt(np.average(fit.common[:, order[0]], weights=weights))
    return pack(loadings, own)


def _rotate_onto_first_factor(loadings: Complexes) -> Complexes:
    """The same ΛΛᴴ with a first row of (√c, 0, …, 0)."""
    rotation, length = np.linalg.qr(loadings[:, :1].conj().mT, mode="complete")
    rotated: Complexes = loadings @ rotation * np.exp(1j * np.angle(length[:, :1]))
    return rotated


def _kurtosis_factors(bands: Bands, part: Part) -> Floats:
    """κ: how much a series' own changes in volatility inflate its ratio; 1 for normal data."""
    total = np.zeros(bands.n_series)
    for ordinates, spectrum in zip(bands.ordinates, bands.spectra, strict=True):
        in_time = np.fft.ifft(ordinates, axis=0).T
        power = np.abs(np.linalg.solve(spectrum, in_time) if part == "own" else in_time) ** 2
        total += (len(ordinates) + 1) * (power**2).mean(axis=1) / power.mean(axis=1) ** 2
    factors: Floats = np.maximum(total / (2 * bands.widths.sum()), 1.0)
    return factors
