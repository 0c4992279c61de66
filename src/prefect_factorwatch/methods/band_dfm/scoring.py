"""Fitting all bands at once with one parameter in common, by damped Fisher scoring.

The loss is L = Σ_b w_b [log det A_b + tr(A_b⁻¹S_b)]. A band's parameters are Re Λ and Im Λ, row by
row, and then ψ. Arrays hold independent runs on their first axis and bands on their second.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prefect_factorwatch.methods.band_dfm.bands import Complexes, diagonals
from prefect_factorwatch.methods.panel import Floats

_MAX_STEPS = 200
_SMALLEST_GAIN = 1e-4


@dataclass(frozen=True)
class Restriction:
    """The positions of the parameter that all bands share, and of those that stay as they are."""

    shared: int
    fixed: list[int]


def pack(loadings: Complexes, own: Floats) -> Floats:
    flat = loadings.reshape(*own.shape[:-1], -1)
    return np.concatenate([flat.real, flat.imag, own], axis=-1)


def minimise(
    starts: Floats, spectra: Complexes, floors: Floats, weights: Floats, restriction: Restriction
) -> Floats:
    """The least L that each run reaches from its start."""
    parameters = starts.copy()
    lower = np.full(starts[:, :1].shape, -np.inf)
    lower[:, 0, -floors.shape[1] :] = floors
    losses = band_losses(parameters, spectra) @ weights
    damping = np.full(len(starts), 0.01)
    active = np.arange(len(starts))
    for _ in range(_MAX_STEPS):
        current = parameters[active]
        gradient, information = derivatives(current, spectra[active])
        gradient *= weights[:, None]
        information *= weights[:, None, None]
        frozen = _frozen(current <= lower[active], gradient, restriction)
        steps = _steps(gradient, information, frozen, damping[active], restriction.shared)
        trial = np.maximum(current + steps, lower[active])
        gains = losses[active] - band_losses(trial, spectra[active]) @ weights

        fell = gains > 0
        parameters[active[fell]] = trial[fell]
        losses[active[fell]] -= gains[fell]
        damping[active] = np.maximum(damping[active] * np.where(fell, 1 / 3, 10), 1e-6)
        active = active[np.where(fell, gains >= _SMALLEST_GAIN, damping[active] <= 1e8)]
        if not active.size:
            break
    return losses


def _unpack(parameters: Floats, n_series: int) -> tuple[Complexes, Complexes]:
    """Λ and A."""
    parts = parameters[..., :-n_series].reshape(*parameters.shape[:-1], 2, n_series, -1)
    loadings = parts[..., 0, :, :] + 1j * parts[..., 1, :, :]
    own = parameters[..., -n_series:, None] * np.eye(n_series)
    return loadings, loadings @ loadings.conj().mT + own


def band_losses(parameters: Floats, spectra: Complexes) -> Floats:
    _, fitted = _unpack(parameters, spectra.shape[-1])
    traces = diagonals(np.linalg.solve(fitted, spectra)).sum(axis=-1)
    losses: Floats = np.linalg.slogdet(fitted)[1] + traces
    return losses


def derivatives(parameters: Floats, spectra: Complexes) -> tuple[Floats, Floats]:
    """Each band's gradient and its information, tr(K ∂A K ∂A) with K = A⁻¹."""
    loadings, fitted = _unpack(parameters, spectra.shape[-1])
    inverse = np.linalg.inv(fitted)
    misfit = inverse - inverse @ spectra @ inverse
    gradient = pack(2 * misfit @ loadings, diagonals(misfit))

    *stack, n_series, n_factors = loadings.shape
    size = n_series * n_factors
    scores = inverse @ loadings
    overlap = loadings.conj().mT @ scores
    # Rows are the loading (i, a); columns are the loading (j, c), or ψ_j.
    crossed = np.einsum("...ja,...ic->...iajc", 2 * scores.conj(), scores.conj())
    direct = np.einsum("...ac,...ji->...iajc", 2 * overlap, inverse)
    with_own = np.einsum("...ja,...ji->...iaj", 2 * scores.conj(), inverse)
    total = (direct + crossed).reshape(*stack, size, size)
    difference = (direct - crossed).reshape(*stack, size, size)
    with_own = with_own.reshape(*stack, size, n_series)
    information = np.block(
        [
            [total.real, difference.imag, with_own.real],
            [-total.imag, difference.real, -with_own.imag],
            [with_own.real.mT, -with_own.imag.mT, np.abs(inverse) ** 2],
        ]
    )
    return gradient, information


def _frozen(
    on_floor: NDArray[np.bool_], gradient: Floats, restriction: Restriction
) -> NDArray[np.bool_]:
    """The fixed parameters, and those on the floor that would go lower."""
    slopes = gradient.copy()
    slopes[..., restriction.shared] = gradient[..., restriction.shared].sum(axis=1, keepdims=True)
    frozen = on_floor & (slopes > 0)
    frozen[..., restriction.fixed] = True
    return frozen


def _steps(
    gradient: Floats, information: Floats, frozen: NDArray[np.bool_], damping: Floats, shared: int
) -> Floats:
    """Solve band by band, then pull the bands to one step in the shared parameter."""
    positions = np.arange(gradient.shape[-1])
    diagonal = diagonals(information) * (1 + damping[:, None, None]) + 1e-9
    information[frozen] = 0.0
    information.mT[frozen] = 0.0
    information[..., positions, positions] = diagonal
    targets = np.stack(np.broadcast_arrays(-gradient * ~frozen, positions == shared), axis=-1)
    alone, response = np.moveaxis(np.linalg.solve(information, targets), -1, 0)

    wanted, stiffness = alone[..., shared], 1 / response[..., shared]
    agreed = np.average(wanted, axis=1, weights=stiffness, keepdims=True)
    steps: Floats = alone + response * ((agreed - wanted) * stiffness)[..., None]
    steps[..., shared] = agreed
    return steps
