"""The leading dynamic eigenvalues of nested subsets of the series, in single precision."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prefect_factorwatch.core.arrays import Floats, Indices
from prefect_factorwatch.methods.lanczos import (
    leading_eigenvalues,
    subset_eigenvalues,
)
from prefect_factorwatch.methods.ordinates import fourier_transform
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.spectra import (
    Taper,
    frequencies,
    frequency_weights,
    growing_grams,
    lag_window_eigenvalues,
    nested_members,
)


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
    eigenvalues = lag_window_eigenvalues(panel, order, sizes, count, window, taper)
    variance = (panel.n_periods - 1) / panel.n_periods
    means = np.tensordot(frequency_weights(window), eigenvalues, axes=1)
    return NestedSpectra(means, variance * np.array(sizes))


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
