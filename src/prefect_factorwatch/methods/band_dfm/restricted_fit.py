"""Fitting all bands at once, where the first series has one own or common variance in all.

The loss is L = Σ_b w_b [log det A_b + tr(A_b⁻¹S_b)]. Arrays hold independent runs on their first
axis and bands on their second.
"""

import numpy as np

from prefect_factorwatch.core.arrays import Complexes, Floats
from prefect_factorwatch.methods.band_dfm.bands import diagonals
from prefect_factorwatch.methods.band_dfm.options import Part
from prefect_factorwatch.methods.band_dfm.scoring import Parameters, ScoringEquations

_MAX_STEPS = 200
_SMALLEST_GAIN = 1e-4  # Of L, which is on the scale of a χ² statistic.
# Levenberg and Marquardt's damping eases after a descent and rises after a failure, until it
# leaves no step to speak of.
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 0.01, 1e-6, 1e8
_EASING, _RISE = 1 / 3, 10


def band_losses(point: Parameters, spectra: Complexes) -> Floats:
    fitted = point.spectra()
    traces = diagonals(np.linalg.solve(fitted, spectra)).sum(axis=-1)
    losses: Floats = np.linalg.slogdet(fitted)[1] + traces
    return losses


def least_losses(
    starts: Parameters, spectra: Complexes, floor: Floats, weights: Floats, part: Part
) -> Floats:
    """The least L that each run reaches. The shared variance starts at its mean over the bands."""
    mean = np.average(_shared(starts, part), axis=1, weights=weights, keepdims=True)
    loadings, own = _with_shared(starts, part, mean)
    losses = band_losses(Parameters(loadings, own), spectra) @ weights
    damping = np.full(len(own), _FIRST_DAMPING)
    active = np.arange(len(own))
    for _ in range(_MAX_STEPS):
        point = Parameters(loadings[active], own[active])
        trial = _step(point, spectra[active], floor[active], weights, part, damping[active])
        gains = losses[active] - band_losses(trial, spectra[active]) @ weights
        fell = gains > 0
        loadings[active[fell]], own[active[fell]] = trial.loadings[fell], trial.own[fell]
        losses[active[fell]] -= gains[fell]
        damping[active] = np.maximum(
            damping[active] * np.where(fell, _EASING, _RISE), _LEAST_DAMPING
        )
        active = active[np.where(fell, gains >= _SMALLEST_GAIN, damping[active] <= _MOST_DAMPING)]
        if not active.size:
            break
    return losses


def _step(
    point: Parameters,
    spectra: Complexes,
    floor: Floats,
    weights: Floats,
    part: Part,
    damping: Floats,
) -> Parameters:
    """Step in each band alone, then pull the bands to one change in the shared variance."""
    equations = ScoringEquations(point, damping)
    misfit = equations.inverse - equations.inverse @ spectra @ equations.inverse
    slopes = diagonals(misfit).copy()
    if part == "own":
        slopes[..., 0] = (slopes[..., 0] @ weights)[:, None]
    free = (point.own > floor) | (slopes <= 0)

    first = np.eye(spectra.shape[-1])[0]
    alone = equations.solve(misfit, diagonals(misfit), free)
    pull = equations.solve(np.diag(first) * (part == "common"), first * (part == "own"), free)
    wanted = _change_in_shared(point, alone, part)
    give = np.minimum(_change_in_shared(point, pull, part), -1e-100)
    agreed = np.average(wanted, axis=1, weights=weights / give, keepdims=True)
    force = ((agreed - wanted) / give)[..., None]
    moved = Parameters(
        point.loadings + alone.loadings + force[..., None] * pull.loadings,
        point.own + alone.own + force * pull.own,
    )
    loadings, own = _with_shared(moved, part, _shared(point, part)[:, :1] + agreed)
    return Parameters(loadings, np.maximum(own, floor))


def _shared(point: Parameters, part: Part) -> Floats:
    if part == "own":
        return point.own[..., 0]
    common: Floats = (np.abs(point.loadings[..., 0, :]) ** 2).sum(axis=-1)
    return common


def _change_in_shared(point: Parameters, step: Parameters, part: Part) -> Floats:
    """To first order."""
    if part == "own":
        return step.own[..., 0]
    change: Floats = 2 * np.vecdot(point.loadings[..., 0, :], step.loadings[..., 0, :]).real
    return change


def _with_shared(point: Parameters, part: Part, variance: Floats) -> Parameters:
    result = Parameters(point.loadings.copy(), point.own.copy())
    if part == "own":
        result.own[..., 0] = variance
    else:
        result.loadings[..., 0, 0] += 1e-100  # A row of zeros has no direction to stretch.
        result.loadings[..., 0, :] *= np.sqrt(np.abs(variance) / _shared(result, part))[..., None]
    return result
