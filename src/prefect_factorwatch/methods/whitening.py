"""A panel whose errors are brought close to white noise, and the counts that are made on it."""

import math

import numpy as np
from scipy.fft import dct, idct

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.bai_ng import unexplained
from prefect_factorwatch.methods.calming import calmed
from prefect_factorwatch.methods.filters import NO_VARIATION, pooled_persistence, quasi_difference
from prefect_factorwatch.methods.onatski_2010 import EDGE, find_edge, last_wide_gap
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.scree import leading_vectors, scree
from prefect_factorwatch.methods.thresholds import Thresholds

# A cycle longer than this many periods repeats so seldom that unrelated series seem to share it.
_LONGEST_CYCLE = 60
# ED fits the edge of the noise to this many eigenvalues. Onatski's five make its threshold noisy.
_WIDE_EDGE = 10


def cleaned(panel: StandardPanel) -> StandardPanel:
    """The panel on which the recommended counts are made: calmed, and without slow means.

    Calming comes first, or the filter would spread a wild period over its neighbours.
    """
    return panel.keep("cleaned", lambda: _without_slow_cycles(calmed(panel)))


def _without_slow_cycles(panel: StandardPanel) -> StandardPanel:
    cosines = dct(panel.values, axis=0, norm="ortho")
    cosines[: math.ceil(2 * panel.n_periods / _LONGEST_CYCLE)] = 0
    rest = idct(cosines, axis=0, norm="ortho")
    return StandardPanel(np.where(rest.std(axis=0) > NO_VARIATION, rest, panel.values))


def error_persistence(panel: StandardPanel, bound: int) -> float:
    """The pooled AR(1) coefficient of what is left by the factors of the first differences."""
    differences = Whitened(panel.values, 1.0)
    n_factors = differences.strong(bound, Thresholds(panel.n_series, panel.n_periods - 1))
    phi = pooled_persistence(differences.errors(n_factors))
    return min(1.0, phi + (1 + phi) / panel.n_periods)  # The within estimate is biased down.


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

    def criterion(self, bound: int, thresholds: Thresholds) -> Floats:
        """IC2 for k = 0, …, `bound`."""
        penalties = thresholds.price * np.arange(bound + 1)
        return np.asarray(np.log(unexplained(self.eigenvalues, bound)) + penalties)

    def strong(self, bound: int, thresholds: Thresholds) -> int:
        """The count of IC2."""
        return int(self.criterion(bound, thresholds).argmin())

    def certain(self, bound: int, thresholds: Thresholds) -> int:
        """How many of IC2's components exceed the largest eigenvalue of white noise."""
        return int((self.eigenvalues[: self.strong(bound, thresholds)] > thresholds.noise).sum())

    def plain(self, bound: int, thresholds: Thresholds) -> int:
        """How many components explain too much to be noise, with or without a gap after them."""
        return int((self.eigenvalues[:bound] > thresholds.plain_share).sum())

    def weak(self, bound: int, thresholds: Thresholds) -> int:
        """The count of ED; 0 where there are too few eigenvalues for it."""
        bound = min(bound, self.rank - EDGE)
        if bound < 1:
            return 0
        width = min(_WIDE_EDGE, max(EDGE, (self.rank - bound) // 2))
        # The passes use ED's own threshold: under a lower one they would run away.
        gap = find_edge(self.eigenvalues, bound, width).threshold
        return last_wide_gap(self.eigenvalues, bound, thresholds.strictness * gap)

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
