"""One step of damped Fisher scoring in each band, without forming the information of Λ.

With K = A⁻¹, N = ΛᴴKΛ and the damping μ, the step (X, δ) in (Λ, ψ) against a gradient (2GΛ, g),
G Hermitian, solves

    (1 + μ)KXN + KΛXᴴKΛ + K diag(δ) KΛ = −GΛ,
    diag(K(XΛᴴ + ΛXᴴ)K) + (|K|² + μ diag|K|²)δ = −g.

The first gives X = −D(G + K diag(δ) K)ΛN⁻¹, with D = (A − Q/(2 + μ))/(1 + μ) and Q = ΛN⁻¹Λᴴ.
That leaves p equations for δ, in place of 2pk + p.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from prefect_factorwatch.core.arrays import Complexes, Floats

_RIDGE = 1e-9  # Keeps the equations regular where a factor has no loadings.


class Parameters(NamedTuple):
    """Λ and ψ, or a step in them, for runs on the first axis and bands on the second."""

    loadings: Complexes
    own: Floats

    def spectra(self) -> Complexes:
        """A = ΛΛᴴ + Ψ."""
        own = self.own[..., None] * np.eye(self.own.shape[-1])
        return self.loadings @ self.loadings.conj().mT + own


class ScoringEquations:
    """The equations at one point, to be solved for several gradients. `inverse` is K."""

    def __init__(self, point: Parameters, damping: Floats) -> None:
        n_series, n_factors = point.loadings.shape[-2:]
        mu, adjoint, fitted = (
            damping[:, None, None, None],
            point.loadings.conj().mT,
            point.spectra(),
        )
        self.inverse = k = np.linalg.inv(fitted)
        n = adjoint @ k @ point.loadings + _RIDGE * np.eye(n_factors)
        self._dual = point.loadings @ np.linalg.inv(n)
        q = self._dual @ adjoint
        self._d = (fitted - q / (2 + mu)) / (1 + mu)
        self._kd, self._qk = k @ self._d, q @ k
        taken_by_loadings = 2 * ((self._kd @ k) * (k @ self._qk).conj()).real
        self._information = np.abs(k) ** 2 * (1 + mu * np.eye(n_series)) - taken_by_loadings

    def solve(
        self, matrix: Complexes | Floats, vector: Floats, free: NDArray[np.bool_]
    ) -> Parameters:
        """The step for G = `matrix` and g = `vector`, in which only the `free` ψ move."""
        both_free = free[..., :, None] & free[..., None, :]
        information = np.where(both_free, self._information, np.eye(free.shape[-1]))
        target = 2 * ((self._kd @ matrix) * self._qk.mT).sum(axis=-1).real - vector
        own = np.linalg.solve(information, (target * free)[..., None])
        pushed = matrix @ self._dual + self.inverse @ (own * (self.inverse @ self._dual))
        return Parameters(-self._d @ pushed, own[..., 0])
