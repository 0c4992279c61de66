"""Estimates of the spectral density matrix, and their eigenvalues and eigenvectors.

S(−θ) is the conjugate of S(θ), so everything is computed at θ_l = 2πl/(2M + 1), l = 0…M, alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg

from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.panel import Floats, Indices, StandardPanel

Complexes = NDArray[np.complex128]
Taper = Literal["bartlett", "triangular", "unbiased"]


def frequencies(window: int) -> Floats:
    """θ_0…θ_M for the window M."""
    return 2 * np.pi * np.arange(window + 1) / (2 * window + 1)


def frequency_weights(window: int) -> Floats:
    """The weights that turn values at θ_0…θ_M into a mean over the whole circle."""
    return np.where(np.arange(window + 1) == 0, 1.0, 2.0) / (2 * window + 1)


def _descending(eigenvalues: ArrayLike) -> Floats:
    """LAPACK's ascending eigenvalues turned round, with negative rounding errors set to 0."""
    return np.asarray(np.maximum(np.flip(eigenvalues, axis=-1), 0), dtype=float)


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


def _lag_window(values: Floats, window: int, taper: Taper) -> Complexes:
    """2π·S(θ_l) = Σ_{|k|≤M} w(k) Γ(k) e^{−ikθ_l}, stacked over l."""
    n_periods = len(values)
    lags = np.arange(window + 1)
    weights = _lag_weights(window, n_periods, taper)
    weights[0] /= 2
    products = np.stack([values[lag:].T @ values[: n_periods - lag] for lag in lags])
    angles = np.outer(frequencies(window), lags)
    even = np.tensordot(weights * np.cos(angles), products, axes=1)
    odd = np.tensordot(weights * np.sin(angles), products, axes=1)
    spectrum = np.empty(products.shape, dtype=complex)
    spectrum.real = even + even.mT
    spectrum.imag = odd.mT - odd
    return spectrum


def _panel_spectrum(panel: StandardPanel, window: int, taper: Taper) -> Complexes:
    """The lag-window estimate of the series or, where n > T, of their T scores.

    With X = ZQ' and Q orthonormal, X and the scores Z have the same nonzero dynamic eigenvalues.
    """

    def estimate() -> Complexes:
        if panel.n_series <= panel.n_periods:
            return _lag_window(panel.values, window, taper)
        scores = np.asarray(np.linalg.qr(panel.values.T, mode="r")).T
        return _lag_window(scores, window, taper)

    return panel.keep(("spectrum", window, taper), estimate)


@dataclass(frozen=True, eq=False)
class DynamicComponents:
    """The q leading eigenvalues (M + 1 × q) and eigenvectors (M + 1 × n × q) of 2π·S(θ_l)."""

    eigenvalues: Floats
    eigenvectors: Complexes


def dynamic_components(
    centred: Floats, q: int, window: int, taper: Taper = "bartlett"
) -> DynamicComponents:
    """The leading dynamic principal components of centred series, from the lag-window estimate."""
    if centred.shape[1] > len(centred):
        basis, scores = np.linalg.qr(centred.T)
        of_scores = dynamic_components(scores.T, q, window, taper)
        return DynamicComponents(of_scores.eigenvalues, basis @ of_scores.eigenvectors)
    spectrum = _lag_window(centred, window, taper)
    size = spectrum.shape[1]
    if q > size:
        raise MethodError(f"q = {q} is more than the panel's series or periods; choose a lower q")
    values = np.empty((window + 1, q))
    vectors = np.empty((window + 1, size, q), dtype=complex)
    for position, matrix in enumerate(spectrum if q else ()):
        pairs = linalg.eigh(matrix, subset_by_index=(size - q, size - 1), check_finite=False)
        values[position], vectors[position] = pairs[0][::-1], pairs[1][:, ::-1]
    return DynamicComponents(np.maximum(values, 0.0), vectors)


def dynamic_eigenvalues(panel: StandardPanel, window: int, taper: Taper = "bartlett") -> Floats:
    """The eigenvalues of 2π·S(θ_l), descending: a row for each frequency."""
    return panel.keep(
        ("dynamic_eigenvalues", window, taper),
        lambda: _descending(np.linalg.eigvalsh(_panel_spectrum(panel, window, taper))),
    )


def fourier_transform(panel: StandardPanel) -> Complexes:
    """d_s = Σ_t x_t e^{−2πist/T}, a row for each s = 0…T − 1."""
    return panel.keep("fourier_transform", lambda: np.fft.fft(panel.values, axis=0))


def ordinate_eigenvalues(panel: StandardPanel, first: int, width: int) -> Floats:
    """The min(n, width) eigenvalues of Σ d_s d_s* over `width` ordinates from `first` on."""

    def decompose() -> Floats:
        rows = fourier_transform(panel).take(np.arange(first, first + width), axis=0, mode="wrap")
        return _descending(np.linalg.eigvalsh(_smaller_gram(rows)))

    return panel.keep(("ordinate_eigenvalues", first, width), decompose)


def _smaller_gram(rows: Complexes) -> Complexes:
    return rows @ rows.conj().T if len(rows) < rows.shape[1] else rows.T @ rows.conj()


def _rough_eigenvalues(matrices: NDArray[np.complexfloating]) -> Floats:
    """The eigenvalues of Hermitian matrices, descending, good to about 10⁻⁶ of the largest.

    Subsets of the series take thousands of decompositions, and single precision, which numpy does
    not offer, halves their cost.
    """
    size = matrices.shape[1]
    # The room beyond LAPACK's minimum lets it work in blocks.
    solved = [
        linalg.lapack.cheev(matrix.T, compute_v=0, lower=1, lwork=34 * size, overwrite_a=1)
        for matrix in matrices.astype(np.complex64, order="C")
    ]
    if any(failed for *_, failed in solved):
        raise MethodError("the eigenvalues of the spectral density did not converge")
    return _descending([values for values, *_ in solved])


def nested_lag_window(
    panel: StandardPanel, order: Indices, sizes: Sequence[int], window: int, taper: Taper
) -> list[Floats]:
    """The mean over θ of the eigenvalues of 2π·S, for the first `sizes` (rising) of `order`."""
    weights = frequency_weights(window)
    if panel.n_series <= panel.n_periods:
        ordered = _panel_spectrum(panel, window, taper).take(order, axis=1).take(order, axis=2)
        return [weights @ _rough_eigenvalues(ordered[:, :size, :size]) for size in sizes]
    # Over T + M ordinates, S(θ) is Σ_s k(ω_s − θ) d_s d_s*, and k ≥ 0 for a triangular taper.
    length = panel.n_periods + window
    lag_weights = _lag_weights(window, panel.n_periods, taper)
    demodulated = lag_weights * np.exp(1j * np.outer(frequencies(window), np.arange(window + 1)))
    kernel = (2 * np.fft.fft(demodulated, length).real - lag_weights[0]) / length
    roots = np.sqrt(np.maximum(kernel, 0.0), dtype=np.float32)
    scales = roots[:, :, None] * roots[:, None, :]
    grams = _growing_grams(np.fft.fft(panel.values[:, order], length, axis=0), sizes)
    return [weights @ _rough_eigenvalues(scales * gram.astype(np.complex64)) for gram in grams]


def _growing_grams(rows: Complexes, sizes: Sequence[int]) -> Iterator[Complexes]:
    """YY* for the first `sizes` columns of Y, each from the one before."""
    return accumulate(added @ added.conj().mT for added in np.split(rows, sizes, axis=-1)[:-1])


def nested_periodogram(
    panel: StandardPanel, order: Indices, sizes: Sequence[int], window: int
) -> list[Floats]:
    """As `nested_lag_window`, for the periodogram smoothed by a raised cosine."""
    n_periods = panel.n_periods
    reach = -(-n_periods // window)
    offsets = np.arange(1 - reach, reach)
    centres = np.rint(frequencies(window) * n_periods / (2 * np.pi)).astype(int)
    ordinates = (centres[:, None] + offsets) % n_periods
    # Centring empties the ordinate at zero, so it gets no weight.
    kernel = np.where(ordinates == 0, 0.0, 1 + np.cos(np.pi * offsets / reach))
    kernel /= n_periods * kernel.sum(axis=1, keepdims=True)
    rows = fourier_transform(panel)[:, order][ordinates] * np.sqrt(kernel)[:, :, None]
    weights = frequency_weights(window)
    if panel.n_series <= len(offsets):
        ordered = rows.mT @ rows.conj()
        return [weights @ _rough_eigenvalues(ordered[:, :size, :size]) for size in sizes]
    return [weights @ _rough_eigenvalues(gram) for gram in _growing_grams(rows, sizes)]
