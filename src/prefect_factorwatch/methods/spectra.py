"""Estimates of the spectral density matrix, and their eigenvalues and eigenvectors.

S(−θ) is the conjugate of S(θ), so everything is computed at θ_l = 2πl/(2M + 1), l = 0…M, alone.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.lanczos import Matrices
from prefect_factorwatch.methods.panel import Floats, StandardPanel

Complexes = NDArray[np.complex128]
Taper = Literal["bartlett", "triangular", "unbiased"]


def frequencies(window: int) -> Floats:
    """θ_0…θ_M for the window M."""
    return 2 * np.pi * np.arange(window + 1) / (2 * window + 1)


def frequency_weights(window: int) -> Floats:
    """The weights that turn values at θ_0…θ_M into a mean over the whole circle."""
    return np.where(np.arange(window + 1) == 0, 1.0, 2.0) / (2 * window + 1)


def _lag_weights(window: int, n_periods: int, taper: Taper) -> Floats:
    """The weight of Σ_t x_t x'_{t−k} for k = 0…M, its divisor included."""
    if window > n_periods - 2:
        raise MethodError(
            f"a window of {window} needs {window + 2} periods and the panel has {n_periods}; "
            "choose a shorter window"
        )
    lags = np.arange(window + 1)
    reach = window if taper == "triangular" else window + 1
    divisors = n_periods - lags - 1 if taper == "unbiased" else n_periods
    return (1 - lags / reach) / divisors


def lag_window(values: Floats, window: int, taper: Taper) -> NDArray[np.complex64]:
    """2π·S(θ_l) = Σ_{|k|≤M} w(k) Γ(k) e^{−ikθ_l} in single precision, stacked over l."""
    n_periods, single = len(values), values.astype(np.float32)
    lags = np.arange(window + 1)
    weights = _lag_weights(window, n_periods, taper)
    weights[0] /= 2
    products = np.stack([single[lag:].T @ single[: n_periods - lag] for lag in lags])
    angles = np.outer(frequencies(window), lags)
    even = np.tensordot((weights * np.cos(angles)).astype(np.float32), products, axes=1)
    odd = np.tensordot((weights * np.sin(angles)).astype(np.float32), products, axes=1)
    spectrum = np.empty(products.shape, dtype=np.complex64)
    spectrum.real = even + even.mT
    spectrum.imag = odd.mT - odd
    return spectrum


def spectral_window(n_periods: int, window: int, taper: Taper) -> Floats:
    """The lag window as weights on Fourier ordinates, with a row for each θ_l.

    Pad the series with zeros to L ≥ T + M periods, the length of a row, and let d_s be their
    transform. Then 2π·S(θ_l) is the sum of d_s d_s*/L with the weights of row l. These are never
    negative unless the taper is ``"unbiased"``.
    """
    weights = _lag_weights(window, n_periods, taper)
    demodulated = weights * np.exp(1j * np.outer(frequencies(window), np.arange(window + 1)))
    transform = fft.fft(demodulated, fft.next_fast_len(n_periods + window))
    return np.asarray(2 * transform.real - weights[0], dtype=float)


def real_times(matrix: NDArray[np.floating], rows: Complexes) -> Complexes:
    """A real matrix times each complex row, at half the cost of a complex product."""
    columns = np.ascontiguousarray(rows.T).view(matrix.dtype)
    return np.asarray((matrix @ columns).view(rows.dtype).T)


@dataclass(frozen=True, eq=False)
class DynamicComponents:
    """The q leading eigenvalues (M + 1 × q) and eigenvectors (M + 1 × n × q) of 2π·S(θ_l)."""

    eigenvalues: Floats
    eigenvectors: Complexes


def dynamic_components(
    centred: Floats, q: int, window: int, taper: Taper = "bartlett"
) -> DynamicComponents:
    """The leading dynamic principal components of centred series, from the lag-window estimate."""
    n_periods, n_series = centred.shape
    kernel = spectral_window(n_periods, window, taper)
    if q > min(n_periods, n_series):
        raise MethodError(f"q = {q} is more than the panel's series or periods; choose a lower q")
    if not q:
        return DynamicComponents(
            np.empty((window + 1, 0)), np.empty((window + 1, n_series, 0), complex)
        )

    def times(vectors: Complexes) -> Complexes:
        # Two products with the data stand in for the n × n matrix.
        scores = fft.fft(real_times(centred, vectors.conj()), kernel.shape[1])
        return real_times(centred.T, fft.ifft(kernel * scores)[:, :n_periods]).conj()

    spectrum = Matrices(times, (window + 1, n_series), np.dtype(complex))
    return DynamicComponents(*spectrum.eigenpairs(q))


def dynamic_eigenvalues(panel: StandardPanel, window: int, count: int) -> Floats:
    """The `count` largest eigenvalues of the Bartlett estimate, with a row for each frequency."""
    return dynamic_components(panel.values, count, window).eigenvalues


def dynamic_shares(panel: StandardPanel, eigenvalues: Floats) -> Floats:
    """Each dynamic component's share of the variance, from its eigenvalues at θ_0…θ_M."""
    # The mean of 2π·S over the frequencies is the covariance matrix, with the divisor T.
    total = panel.n_series * (panel.n_periods - 1) / panel.n_periods
    return frequency_weights(len(eigenvalues) - 1) @ eigenvalues / total


def fourier_transform(panel: StandardPanel) -> Complexes:
    """d_s = Σ_t x_t e^{−2πist/T}, a row for each s = 0…T − 1."""
    return panel.keep("fourier_transform", lambda: np.fft.fft(panel.values, axis=0))


def ordinate_eigenvalues(panel: StandardPanel, first: int, width: int) -> Floats:
    """The min(n, width) eigenvalues of Σ d_s d_s* over `width` ordinates from `first` on."""

    def decompose() -> Floats:
        rows = fourier_transform(panel).take(np.arange(first, first + width), axis=0, mode="wrap")
        return np.asarray(np.maximum(np.linalg.eigvalsh(_smaller_gram(rows))[::-1], 0.0))

    return panel.keep(("ordinate_eigenvalues", first, width), decompose)


def _smaller_gram(rows: Complexes) -> Complexes:
    return rows @ rows.conj().T if len(rows) < rows.shape[1] else rows.T @ rows.conj()
