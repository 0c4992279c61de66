"""Panels on which the count is a close call, and the algebra that the plain estimators share.

The tests of this folder write each estimator out from its definition, with loops, whole matrices
and double precision. They use none of the package's shortcuts, and no outside data.
"""

import numpy as np
import pytest

from prefect_factorwatch.simulation import factor_panel


def close_call(n_series, n_periods, seed):
    """Four ever weaker shocks with a lag each, and errors of uneven size and persistence."""
    rng = np.random.default_rng(seed)
    shocks = rng.normal(size=(n_periods + 1, 4)) * [1.0, 0.7, 0.5, 0.35]
    now, before = rng.normal(size=(2, 4, n_series))
    errors = rng.normal(size=(n_periods, n_series)) * rng.uniform(0.3, 1.5, n_series)
    persistence = rng.uniform(0, 0.9, n_series)
    for t in range(1, n_periods):
        errors[t] += persistence * errors[t - 1]
    return shocks[1:] @ now + 0.6 * shocks[:-1] @ before + errors


SHAPES = [(30, 90), (24, 120), (60, 130), (70, 50), (100, 70), (40, 60)]
PANELS = [close_call(n, t, seed) for seed, (n, t) in enumerate(SHAPES)]
# Those send IC3 and PC3 both to the bound. On a short panel with white errors only PC3 overcounts.
PANELS.append(factor_panel(120, 50, n_factors=2).to_numpy())
on_each_panel = pytest.mark.parametrize("data", PANELS, ids=lambda data: str(data.shape))


def disagree(one, other):
    """Whether two counts, given as functions of a panel, differ on some panel."""
    return any(one(data).n_factors != other(data).n_factors for data in PANELS)


def standardised(data):
    return (data - data.mean(axis=0)) / data.std(axis=0, ddof=1)


def eigenvalues(matrix):
    return np.linalg.eigvalsh(matrix)[::-1]


def eigenvectors(matrix, count):
    return np.linalg.eigh(matrix)[1][:, ::-1][:, :count]


def residuals(targets, regressors):
    return targets - regressors @ np.linalg.lstsq(regressors, targets)[0]


def lagged(values, lags):
    """Rows t = p…T − 1 of the lags 1…p, side by side."""
    return np.array([np.ravel(values[t - lags : t][::-1]) for t in range(lags, len(values))])


def mean_squared_residuals(x, kmax):
    """V(k) for k = 0…kmax, by regression on k principal components."""
    components = x @ eigenvectors(x.T @ x, kmax)
    return np.array([np.mean(residuals(x, components[:, :k]) ** 2) for k in range(kmax + 1)])


def penalty(number, n, t):
    """g₁, g₂ or g₃ of Bai and Ng (2002)."""
    return {
        "1": (n + t) / (n * t) * np.log(n * t / (n + t)),
        "2": (n + t) / (n * t) * np.log(min(n, t)),
        "3": np.log(min(n, t)) / min(n, t),
    }[number]


def information_criterion(x, name, kmax):
    (t, n), k, v = x.shape, np.arange(kmax + 1), mean_squared_residuals(x, kmax)
    if name == "bic3":
        return v + k * v[kmax] * (n + t - k) * np.log(n * t) / (n * t)
    if name.startswith("pc"):
        return v + k * v[kmax] * penalty(name[-1], n, t)
    return np.log(v) + k * penalty(name[-1], n, t)


def angles(window):
    return 2 * np.pi * np.arange(-window, window + 1) / (2 * window + 1)


def lag_window(x, angle, window, *, triangular=False, unbiased=False):
    """2π·S(θ) from the autocovariances."""
    total = 0
    for lag in range(window + 1):
        gamma = x[lag:].T @ x[: len(x) - lag] / (len(x) - lag - 1 if unbiased else len(x))
        term = (
            (1 - lag / (window if triangular else window + 1)) * gamma * np.exp(-1j * lag * angle)
        )
        total = total + (term + term.conj().T if lag else term)
    return total


def ordinates(x, numbers):
    """d_s for each s of `numbers`, in rows."""
    return np.exp(-2j * np.pi * np.outer(numbers, np.arange(len(x))) / len(x)) @ x


def smoothed_periodogram(x, angle, window):
    """2π·S(θ) from the ordinates around the one nearest θ, weighted by a raised cosine."""
    reach, centre = np.ceil(len(x) / window), round(angle * len(x) / (2 * np.pi))
    numbers = np.arange(1, len(x))
    distances = np.minimum((numbers - centre) % len(x), (centre - numbers) % len(x))
    weights = (1 + np.cos(np.pi * distances / reach)) * (distances < reach)
    d = ordinates(x, numbers)
    return (weights * d.T) @ d.conj() / (len(x) * weights.sum())
