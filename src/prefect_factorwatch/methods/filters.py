"""Filters and scalings that bring a panel's errors closer to white noise."""

import numpy as np

from prefect_factorwatch.core.arrays import Floats

NO_VARIATION = 1e-9
"""A standardised series that a filter leaves smaller than this holds only rounding error."""


def pooled_persistence(values: Floats) -> float:
    """The pooled within (LSDV) estimate of an AR(1) coefficient; 0 where nothing varies."""
    later, earlier = values[1:], values[:-1] - values[:-1].mean(axis=0)
    variation = np.vdot(earlier, earlier)
    if variation <= NO_VARIATION**2 * values.size:
        return 0.0
    return float(np.vdot(later, earlier) / variation)


def own_persistence(values: Floats) -> Floats:
    """Each centred series' own AR(1) coefficient, with Kendall's correction of its bias."""
    variation = np.maximum(np.einsum("ti,ti->i", values[:-1], values[:-1]), NO_VARIATION**2)
    slopes = np.einsum("ti,ti->i", values[1:], values[:-1]) / variation
    return np.asarray(np.clip(slopes + (1 + 3 * slopes) / len(values), -1.0, 1.0))


def quasi_difference(values: Floats, coefficient: float | Floats) -> Floats:
    """x_t − coefficient·x_{t−1}, centred."""
    filtered = values[1:] - coefficient * values[:-1]
    filtered -= filtered.mean(axis=0)
    return filtered


def unit_variance(values: Floats, axis: int = 0) -> Floats:
    """Scale each series (or with axis 1 each period) of a filtered standard panel to variance 1.

    One that the filter left without variation, such as a differenced trend, becomes zero.
    """
    scales = values.std(axis=axis, ddof=1, keepdims=True)
    return np.asarray(values / np.where(scales > NO_VARIATION, scales, np.inf))
