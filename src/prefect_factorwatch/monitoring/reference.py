"""What a stretch of a panel's past says about its series, to judge later periods by."""

import numpy as np
from numpy.typing import NDArray

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.calming import Calming, root_mean_square

FEWEST_SERIES = 5

_LAGS = 2
# Added to C, so that a direction which the past hardly shows is not blown up without limit.
_RIDGE = 0.2
# In standard deviations. Each step clips tighter, lest a few cells make a direction of their own.
_LARGEST_VALUE, _LARGEST_SURPRISE, _LARGEST_UNEXPLAINED = 5, 4, 3
# A period with a larger share of gaps would consist mostly of expected values.
_MOST_GAPS = 0.75
# The share of its periods that a series needs, with their lags, for a filter to be fitted.
_LEAST_COMPLETE = 0.5


class Reference:
    """Scales, AR(2) filters and the covariance C of their residuals, from `past` alone.

    Each step is robust, since the panel has not been through the outlier rule.

    Attributes
    ----------
    columns
        The positions of the series that `past` says enough about. Results hold these alone.
    eigenvalues, eigenvectors
        Those of C, descending, without its null space.
    """

    def __init__(self, past: Floats) -> None:
        self.columns = np.flatnonzero(_usable(past))
        if len(self.columns) < FEWEST_SERIES:
            return
        past = past[:, self.columns]
        self._calming = Calming(past)
        tamed = self._tame(past)
        self._mean = np.nanmean(tamed, axis=0)
        self._coefficients = _fit_ar2(tamed - self._mean)
        residuals = self._filter(tamed)
        self._residual_scale = np.maximum(root_mean_square(residuals, axis=0), 1e-6)
        self.eigenvalues, self.eigenvectors = _decompose(
            np.nan_to_num(residuals / self._residual_scale)
        )

    def surprises(self, values: Floats, start: int, stop: int) -> Floats:
        """The residuals of rows `start` to `stop`, clipped at ±4.

        A gap takes its expected value given the other series, so that a ragged edge adds no
        direction of its own. A period with under a quarter of its series is all zeros.
        """
        rows = values[start - _LAGS : stop, self.columns]
        residuals = self._filter(self._tame(rows)) / self._residual_scale
        residuals = np.clip(residuals, -_LARGEST_SURPRISE, _LARGEST_SURPRISE)
        gaps = np.isnan(residuals)
        sparse = gaps.mean(axis=1) > _MOST_GAPS
        residuals[gaps | sparse[:, None]] = 0.0
        explained = self.eigenvalues / (self.eigenvalues + _RIDGE)
        for row in np.flatnonzero(gaps.any(axis=1) & ~sparse):
            vectors = self.eigenvectors[gaps[row]]
            weighted = vectors * explained
            residuals[row, gaps[row]] = np.linalg.solve(
                np.eye(len(vectors)) - weighted @ vectors.T,
                weighted @ (residuals[row] @ self.eigenvectors),
            )
        return residuals

    def unexplained(self, surprises: Floats) -> Floats:
        """Multiply by (C + 0.2·I)^(−1/2), clip at ±3, and scale each period to length 1."""
        outside = _RIDGE**-0.5
        inside = (self.eigenvalues + _RIDGE) ** -0.5 - outside
        along = surprises @ self.eigenvectors * inside
        whitened = outside * surprises + along @ self.eigenvectors.T
        return unit_rows(np.clip(whitened, -_LARGEST_UNEXPLAINED, _LARGEST_UNEXPLAINED))

    def _tame(self, values: Floats) -> Floats:
        calm = self._calming.scaled(values) * self._calming.weights(values)
        tamed: Floats = np.clip(calm, -_LARGEST_VALUE, _LARGEST_VALUE)
        return tamed

    def _filter(self, tamed: Floats) -> Floats:
        x = tamed - self._mean
        first, second = self._coefficients
        residuals: Floats = x[2:] - first * x[1:-1] - second * x[:-2]
        return residuals


def unit_rows(rows: Floats) -> Floats:
    """Scale each row to length 1; a row of zeros stays."""
    lengths: Floats = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1.0)


def _usable(past: Floats) -> NDArray[np.bool_]:
    """Whether a series varies, and half of its periods are observed along with their lags."""
    seen = ~np.isnan(past)
    complete = (seen[2:] & seen[1:-1] & seen[:-2]).mean(axis=0)
    highest, lowest = np.fmax.reduce(past), np.fmin.reduce(past)
    varies = highest - lowest > 1e-10 * np.abs(highest)
    usable: NDArray[np.bool_] = (complete >= _LEAST_COMPLETE) & varies
    return usable


def _fit_ar2(x: Floats) -> Floats:
    """Each column's two least-squares coefficients, 2 × n, from its complete triples."""
    triples = np.stack([x[2:].T, x[1:-1].T, x[:-2].T], axis=1)
    triples = np.where(np.isnan(triples).any(axis=1, keepdims=True), 0.0, triples)
    moments = triples @ triples.transpose(0, 2, 1)
    # The small ridge keeps a straight line or a strict alternation solvable.
    solved = np.linalg.solve(moments[:, 1:, 1:] + 1e-6 * np.eye(2), moments[:, 1:, :1])
    return np.asarray(solved[:, :, 0].T, dtype=float)


def _decompose(residuals: Floats) -> tuple[Floats, Floats]:
    n_periods, n_series = residuals.shape
    wide = n_series > n_periods
    gram = residuals @ residuals.T if wide else residuals.T @ residuals
    values, vectors = np.linalg.eigh(gram)
    kept = np.flatnonzero(values > 1e-9 * values[-1])[::-1]
    values, vectors = values[kept], vectors[:, kept]
    if wide:
        vectors = residuals.T @ vectors / np.sqrt(values)
    return values / n_periods, vectors
