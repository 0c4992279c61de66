"""A panel whose errors are brought close to white noise, for the recommended r."""

import numpy as np

from prefect_factorwatch.methods.bai_ng import criterion_values, price_of_factor
from prefect_factorwatch.methods.filters import NO_VARIATION, quasi_difference
from prefect_factorwatch.methods.onatski_2010 import EDGE, find_edge
from prefect_factorwatch.methods.panel import Floats
from prefect_factorwatch.methods.scree import leading_vectors, scree

_WIDE_EDGE = 10


class Whitened:
    """A panel after an AR(1) filter, with periods of one size and series of one variance.

    `n_removed` is the number of components already taken out of `levels`.
    """

    def __init__(self, levels: Floats, coefficient: float | Floats, n_removed: int = 0) -> None:
        self.levels = levels
        self.filtered = quasi_difference(levels, coefficient)
        self.values, self.weights = _even_scale(self.filtered)
        self.eigenvalues = scree(self.values)
        self.rank = min(levels.shape[1], len(levels) - 2) - n_removed

    def criterion(self, bound: int) -> Floats:
        """IC2 for k = 0, …, `bound`."""
        n_periods, n_series = self.values.shape
        return criterion_values(self.eigenvalues, n_series, n_periods, bound, "ic2")

    def strong(self, bound: int, strictness: float = 1.0) -> int:
        """The count of IC2, with its penalty times `strictness`."""
        extra = (strictness - 1) * price_of_factor("g2", *self.values.shape)
        return int((self.criterion(bound) + extra * np.arange(bound + 1)).argmin())

    def certain(self, bound: int) -> int:
        """How many of IC2's components exceed the largest eigenvalue of white noise."""
        n_periods, n_series = self.values.shape
        white_noise = (1 + np.sqrt(n_series / n_periods)) ** 2 / n_series
        return int((self.eigenvalues[: self.strong(bound)] > white_noise).sum())

    def weak(self, bound: int) -> int:
        """The count of ED; 0 where there are too few eigenvalues for it."""
        bound = min(bound, self.rank - EDGE)
        if bound < 1:
            return 0
        width = min(_WIDE_EDGE, max(EDGE, (self.rank - bound) // 2))
        return find_edge(self.eigenvalues, bound, width).n_factors

    def errors(self, n_factors: int, reweightings: int = 0) -> Floats:
        """The unfiltered panel, less its projection on the loadings of the filtered one.

        The unfiltered panel's own components would take the most persistent errors with them.
        Each reweighting fits the factors and the loadings again, by least squares weighted with
        the errors' sizes. Otherwise noisy series and periods blur them, and where the noise is
        slight that blur looks like one more factor.
        """
        projector = leading_vectors(self.values, n_factors)
        loadings = projector.T
        filtered = self.filtered * self.weights
        for _ in range(reweightings if n_factors else 0):
            residuals = filtered - filtered @ projector @ loadings
            series = _sizes(residuals)
            periods = _sizes((residuals / series).T)[:, None]
            projector = np.linalg.pinv(loadings / series) / series[:, None]
            loadings = np.linalg.pinv(filtered @ projector / periods) @ (filtered / periods)
        factors = self.levels @ (projector * self.weights[:, None])
        return np.asarray(self.levels - factors @ (loadings / self.weights))


def _sizes(residuals: Floats) -> Floats:
    """The size of each column, kept from zero so that none takes all the weight."""
    sizes = np.sqrt(np.mean(residuals**2, axis=0))
    return np.asarray(np.maximum(sizes, max(np.median(sizes) / 10, 1e-6)))


def _even_scale(values: Floats) -> tuple[Floats, Floats]:
    """Give the series, then the periods, then the series again a mean square of 1.

    Returns the scaled panel, and the weight by which each series was multiplied.
    """
    weights = _inverse_sizes(values, "ti,ti->i")
    scaled = values * weights
    # Turbulent periods dominate the mean, and its error would look like a factor in calm ones.
    calm = _inverse_sizes(scaled, "ti,ti->t")
    scaled -= calm @ scaled / (calm.sum() or 1.0)
    scaled *= _inverse_sizes(scaled, "ti,ti->t")[:, None]
    again = _inverse_sizes(scaled, "ti,ti->i")
    scaled *= again
    return scaled, np.where(weights * again > 0, weights * again, 1.0)


def _inverse_sizes(values: Floats, sum_of_squares: str) -> Floats:
    squares = np.einsum(sum_of_squares, values, values)
    sizes = np.sqrt(squares * len(squares) / values.size)
    return np.asarray(1 / np.where(sizes > NO_VARIATION, sizes, np.inf))
