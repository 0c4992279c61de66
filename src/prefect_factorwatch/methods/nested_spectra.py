"""The leading dynamic eigenvalues of nested subsets of the series.

A default estimate takes thousands of them, so they are computed in single precision, and are good
to about 10⁻⁶ of the largest.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy import fft

from prefect_factorwatch.methods.lanczos import (
    Array,
    Matrices,
    leading_eigenvalues,
    subset_eigenvalues,
)
from prefect_factorwatch.methods.panel import Floats, Indices, StandardPanel
from prefect_factorwatch.methods.spectra import (
    Taper,
    fourier_transform,
    frequencies,
    frequency_weights,
    lag_window,
    real_times,
    spectral_window,
)

_WIDE = 0.6  # With more series for each period, T × T matrices are quicker than n × n ones.


class NestedSpectra(NamedTuple):
    """Means over θ, for each subset (rows): the leading eigenvalues of 2π·S, and its trace."""

    eigenvalues: Floats
    traces: Floats


def nested_lag_window(
    panel: StandardPanel,
    order: Indices,
    sizes: Sequence[int],
    count: int,
    window: int,
    taper: Taper,
) -> NestedSpectra:
    """`count` eigenvalues of the lag-window estimate, for the first `sizes` (rising) of `order`."""
    if panel.n_series <= _WIDE * panel.n_periods:
        key = ("lag_window", window, taper)
        spectrum = panel.keep(key, lambda: lag_window(panel.values, window, taper))
        eigenvalues = subset_eigenvalues(spectrum, nested_members(order, sizes), count)
    else:
        kernel = np.maximum(spectral_window(panel.n_periods, window, taper), 0.0)
        roots = np.sqrt(kernel, dtype=np.float32)
        grams = growing_grams(panel.values.astype(np.float32).take(order, axis=1), sizes)
        eigenvalues = np.stack(
            [_over_ordinates(g, roots).eigenvalues(count) for g in grams], axis=1
        )
    variance = (panel.n_periods - 1) / panel.n_periods
    means = np.tensordot(frequency_weights(window), eigenvalues, axes=1)
    return NestedSpectra(means, variance * np.array(sizes))


def _over_ordinates(gram: Array, roots: Array) -> Matrices:
    """With 2π·S(θ) = Y*Y, where Y holds the weighted ordinates, the matrices YY* from XX'."""

    def times(vectors: Array) -> Array:
        in_time = fft.ifft(roots * vectors, overwrite_x=True)[:, : len(gram)]
        return np.asarray(roots * fft.fft(real_times(gram, in_time), roots.shape[1]))

    return Matrices(times, roots.shape, np.dtype(np.complex64))


def nested_periodogram(
    panel: StandardPanel, order: Indices, sizes: Sequence[int], count: int, window: int
) -> NestedSpectra:
    """As `nested_lag_window`, for the periodogram smoothed by a raised cosine."""
    n_periods = panel.n_periods
    reach = -(-n_periods // window)
    offsets = np.arange(1 - reach, reach)
    centres = np.rint(frequencies(window) * n_periods / (2 * np.pi)).astype(int)
    ordinates = (centres[:, None] + offsets) % n_periods
    # Centring empties the ordinate at zero, so it gets no weight.
    kernel = np.where(ordinates == 0, 0.0, 1 + np.cos(np.pi * offsets / reach))
    kernel /= n_periods * kernel.sum(axis=1, keepdims=True)
    rows = fourier_transform(panel).astype(np.complex64).take(order, axis=1)[ordinates]
    rows *= np.sqrt(kernel, dtype=np.float32)[:, :, None]
    if panel.n_series <= len(offsets):
        members = nested_members(np.arange(panel.n_series), sizes)
        eigenvalues = subset_eigenvalues(rows.mT @ rows.conj(), members, count)
    else:
        eigenvalues = leading_eigenvalues(np.stack([*growing_grams(rows, sizes)], axis=1), count)
    weights = frequency_weights(window)
    variances = weights @ (np.abs(rows) ** 2).sum(axis=1, dtype=float)
    means = np.tensordot(weights, eigenvalues, axes=1)
    return NestedSpectra(means, variances.cumsum()[np.subtract(sizes, 1)])


def nested_members(order: Indices, sizes: Sequence[int]) -> Array:
    """Whether each series (columns) is among the first of `order`, for each size (rows)."""
    return np.asarray(np.argsort(order) < np.array(sizes)[:, None])


def growing_grams(rows: Array, sizes: Sequence[int]) -> Iterator[Array]:
    """YY* for the first `sizes` columns of Y, each from the one before."""
    return accumulate(added @ added.conj().mT for added in np.split(rows, sizes, axis=-1)[:-1])
