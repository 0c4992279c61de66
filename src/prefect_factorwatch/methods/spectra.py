"""The lag-window estimate of the spectral density matrix, and its leading eigenvalues.

S(−θ) is the conjugate of S(θ), so everything is computed at θ_l = 2πl/(2M + 1), l = 0…M, alone.
An estimate takes thousands of eigenvalues, so they are computed in single precision, and are good
to about 10⁻⁶ of the largest.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from prefect_factorwatch.core.arrays import Complexes, Floats, Indices
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.lanczos import Array, Matrices, subset_eigenvalues
from prefect_factorwatch.methods.panel import StandardPanel

Taper = Literal["bartlett", "triangular", "unbiased"]

NO_NOISE = 1e-5  # A share of the variance that single precision cannot tell from zero.
_WIDE = 0.6  # With more series for each period, T × T matrices are quicker than n × n ones.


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


def _lag_window(values: Floats, window: int, taper: Taper) -> NDArray[np.complex64]:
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


def lag_window_eigenvalues(
    panel: StandardPanel,
    order: Indices,
    sizes: Sequence[int],
    count: int,
    window: int,
    taper: Taper,
) -> Floats:
    """Those of 2π·S(θ_l) for the first `sizes` (rising) of `order`: M + 1 × sizes × `count`."""
    if panel.n_series <= _WIDE * panel.n_periods:
        key = ("lag_window", window, taper)
        spectrum = panel.keep(key, lambda: _lag_window(panel.values, window, taper))
        return subset_eigenvalues(spectrum, nested_members(order, sizes), count)
    kernel = np.maximum(spectral_window(panel.n_periods, window, taper), 0.0)
    roots = np.sqrt(kernel, dtype=np.float32)
    grams = growing_grams(panel.values.astype(np.float32).take(order, axis=1), sizes)
    return np.stack([_over_ordinates(gram, roots).eigenvalues(count) for gram in grams], axis=1)


def _over_ordinates(gram: Array, roots: Array) -> Matrices:
    """With 2π·S(θ) = Y*Y, where Y holds the weighted ordinates, the matrices YY* from XX'."""

    def times(vectors: Array) -> Array:
        in_time = fft.ifft(roots * vectors, overwrite_x=True)[:, : len(gram)]
        return np.asarray(roots * fft.fft(real_times(gram, in_time), roots.shape[1]))

    return Matrices(times, roots.shape, np.dtype(np.complex64))


def nested_members(order: Indices, sizes: Sequence[int]) -> Array:
    """Whether each series (columns) is among the first of `order`, for each size (rows)."""
    return np.asarray(np.argsort(order) < np.array(sizes)[:, None])


def growing_grams(rows: Array, sizes: Sequence[int]) -> Iterator[Array]:
    """YY* for the first `sizes` columns of Y, each from the one before."""
    return accumulate(added @ added.conj().mT for added in np.split(rows, sizes, axis=-1)[:-1])


def dynamic_eigenvalues(panel: StandardPanel, window: int, count: int) -> Floats:
    """The `count` largest eigenvalues of the Bartlett estimate, with a row for each frequency."""
    order, sizes = np.arange(panel.n_series), [panel.n_series]
    return lag_window_eigenvalues(panel, order, sizes, count, window, "bartlett")[:, 0]


def dynamic_shares(panel: StandardPanel, eigenvalues: Floats) -> Floats:
    """Each dynamic component's share of the variance, from its eigenvalues at θ_0…θ_M."""
    # The mean of 2π·S over the frequencies is the covariance matrix, with the divisor T.
    total = panel.n_series * (panel.n_periods - 1) / panel.n_periods
    return frequency_weights(len(eigenvalues) - 1) @ eigenvalues / total
