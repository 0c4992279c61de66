"""Maximum-likelihood factor analysis of a stack of Hermitian matrices.

For given own variances ψ the best loadings are known, so Newton's method runs over log ψ alone.
With θ_m the eigenvalues of Ψ^(−1/2)SΨ^(−1/2), it minimises F = Σ (θ_m − log θ_m − 1) over the
residual eigenvalues: all but the k largest, and any below 1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prefect_factorwatch.core.arrays import Complexes, Floats
from prefect_factorwatch.methods.band_dfm.bands import diagonals

_MAX_STEPS = 100  # A handful is usual.
_MAX_HALVINGS = 25
_LOWERED = 0.05  # What is left of one own variance in a start, to reach minima near its floor.
_SMALLEST_GAIN = 1e-12  # A smaller gain would be lost in the rounding of F.
_LEAST_GAP = 1e-10  # Between two eigenvalues whose difference divides.
_LEAST_CURVATURE = 1e-8  # Keeps a step finite where F is flat.


@dataclass(frozen=True)
class Fit:
    """For each matrix: F, ψ, Λ, and the eigenvectors that Λ leaves out."""

    discrepancies: Floats
    own: Floats
    loadings: Complexes
    residual_vectors: Complexes

    @property
    def common(self) -> Floats:
        """The variance of each series' common part, c."""
        common: Floats = (np.abs(self.loadings) ** 2).sum(axis=-1)
        return common


def fit_factors(spectra: Complexes, n_factors: int, floor: Floats) -> Fit:
    """The best of p + 1 starts for each matrix, since F often has several minima."""
    n_matrices, n_series, _ = spectra.shape
    if n_factors == 0:
        own = diagonals(spectra)
    else:
        usual = (1 - n_factors / (2 * n_series)) / diagonals(np.linalg.inv(spectra))
        one_lowered = np.vstack([np.ones(n_series), np.where(np.eye(n_series), _LOWERED, 1)])
        starts = np.maximum(usual[:, None, :] * one_lowered, floor).reshape(-1, n_series)
        repeated = np.repeat(spectra, n_series + 1, axis=0)
        log_own, minima = _newton(repeated, np.log(starts), n_factors, np.log(floor))
        best = minima.reshape(n_matrices, -1).argmin(axis=1)
        own = np.exp(log_own.reshape(n_matrices, -1, n_series)[np.arange(n_matrices), best])

    values, vectors = _eigenpairs(spectra, np.log(own))
    strengths = np.sqrt(np.maximum(values[:, None, :n_factors] - 1, 0))
    leading = vectors[:, :, :n_factors]
    loadings = np.sqrt(own)[:, :, None] * leading * strengths
    largest = np.take_along_axis(loadings, np.abs(loadings).argmax(axis=1)[:, None, :], axis=1)
    loadings = loadings * np.exp(-1j * np.angle(largest))
    return Fit(_discrepancy(values, n_factors), own, loadings, vectors[:, :, n_factors:])


def _eigenpairs(spectra: Complexes, log_own: Floats) -> tuple[Floats, Complexes]:
    scales = np.exp(-log_own / 2)
    values, vectors = np.linalg.eigh(spectra * (scales[:, :, None] * scales[:, None, :]))
    return np.maximum(values[:, ::-1], 1e-300), vectors[:, :, ::-1]


def _is_residual(values: Floats, n_factors: int) -> NDArray[np.bool_]:
    return (np.arange(values.shape[1]) >= n_factors) | (values < 1)


def _discrepancy(values: Floats, n_factors: int) -> Floats:
    terms = values - np.log(values) - 1
    discrepancy: Floats = terms.sum(axis=1, where=_is_residual(values, n_factors))
    return discrepancy


def _newton(
    spectra: Complexes, log_own: Floats, n_factors: int, log_floor: Floats
) -> tuple[Floats, Floats]:
    """Descend from every start at once, in place; each drops out when it has converged."""
    values, vectors = _eigenpairs(spectra, log_own)
    minima = _discrepancy(values, n_factors)
    active = np.arange(len(spectra))
    for _ in range(_MAX_STEPS):
        gradient, hessian = _derivatives(values[active], vectors[active], n_factors)
        free = (log_own[active] > log_floor) | (gradient <= 0)
        steps = _newton_steps(gradient, hessian, free)
        promising = -np.vecdot(gradient, steps) > _SMALLEST_GAIN
        active, steps = active[promising], steps[promising]

        pending = active
        for _ in range(_MAX_HALVINGS):
            if not pending.size:
                break
            trial = np.maximum(log_own[pending] + steps, log_floor)
            trial_values, trial_vectors = _eigenpairs(spectra[pending], trial)
            trial_minima = _discrepancy(trial_values, n_factors)
            fell = trial_minima < minima[pending]
            taken = pending[fell]
            log_own[taken], minima[taken] = trial[fell], trial_minima[fell]
            values[taken], vectors[taken] = trial_values[fell], trial_vectors[fell]
            pending, steps = pending[~fell], steps[~fell] / 2
        active = np.setdiff1d(active, pending, assume_unique=True)
        if not active.size:
            break
    return log_own, minima


def _derivatives(values: Floats, vectors: Complexes, n_factors: int) -> tuple[Floats, Floats]:
    """The gradient and the Hessian of F in log ψ."""
    residual = _is_residual(values, n_factors)
    adjoint = vectors.conj().mT

    def residual_sum(weights: Floats) -> Complexes:
        return (vectors * (weights * residual)[:, None, :]) @ adjoint

    projector, weighted = residual_sum(np.ones_like(values)), residual_sum(values)
    hessian = (weighted * projector.conj()).real
    for factor in range(n_factors):
        value = values[:, [factor]]
        coupling = (values - 1) * (values + value) / np.minimum(values - value, -_LEAST_GAP)
        conjugate_projector = vectors[:, :, [factor]].conj() * vectors[:, None, :, factor]
        hessian += (residual_sum(coupling * ~residual[:, [factor]]) * conjugate_projector).real
    return diagonals(projector - weighted), hessian


def _newton_steps(gradient: Floats, hessian: Floats, free: NDArray[np.bool_]) -> Floats:
    """Steps in the free coordinates that lead downhill also at a saddle, no entry above 2."""
    both_free = free[:, :, None] & free[:, None, :]
    curvatures, axes = np.linalg.eigh(np.where(both_free, hessian, np.eye(free.shape[1])))
    along_axes = np.matvec(axes.mT, gradient * free) / np.maximum(
        np.abs(curvatures), _LEAST_CURVATURE
    )
    steps = -np.matvec(axes, along_axes)
    shortened: Floats = steps / np.maximum(np.abs(steps).max(axis=1, keepdims=True) / 2, 1)
    return shortened
