"""The rotation that makes loadings sparse, by Freyaldenhoven's ℓ1 criterion."""

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats

_MAX_STARTS = 200  # so that each is at least the 0.5% of starts that a minimum needs to count
_ITERATIONS = 80
_SMALLEST_LOADING = 1e-6  # keeps the weight of a loading of zero finite
_SAME_MINIMUM = 0.05  # the root mean squared difference under which two directions are one
_LARGEST_FALL = 4  # one more direction may divide the chosen ones' least eigenvalue by this


def sparse_rotation(loadings: pd.DataFrame | Floats) -> Floats:
    """Find the combinations of the principal components that each touch few series.

    With L an orthogonal basis of the loadings, scaled to L'L = n·I, the local minima of
    Σ|(Lw)_i| over unit vectors w are the candidates. They are taken in the order of their number
    of loadings under 1/ln n in size, as long as they stay far from collinear. Principal components
    fill the places that are left.

    Parameters
    ----------
    loadings
        Series in rows, principal components in columns.

    Returns
    -------
    numpy.ndarray
        The r × r weights: ``loadings @ weights`` are the sparse loadings, up to scale and sign.
        They do not depend on the series' names or order.

    Notes
    -----
    The author starts the search from random directions. Here it starts from each series' own
    direction, since a sparse factor lies near those of its series. That needs no seed, and a tenth
    of the starts. A factor that touches every series is not identified by this criterion.

    References
    ----------
    Freyaldenhoven, S. (2025). Identification through sparsity in factor models: the ℓ1-rotation
    criterion. Philadelphia Fed Working Paper 20-25. The steps follow its package, l1rotation.

    Examples
    --------
    >>> sparse = np.kron(np.eye(2), np.ones((3, 1)))
    >>> mixed = sparse @ [[0.8, -0.6], [0.6, 0.8]]
    >>> (np.abs(mixed @ sparse_rotation(mixed)) > 0.001).sum(axis=0).tolist()
    [3, 3]
    """
    values = np.asarray(loadings, dtype=float)
    n_series, n_factors = values.shape
    if n_factors < 2:
        return np.eye(n_factors)
    unit_basis, components = np.linalg.qr(values)
    basis = unit_basis * np.sqrt(n_series)
    minima = _distinct(_descend(basis, _starts(basis)), basis)
    n_small = (np.abs(minima @ basis.T) < 1 / np.log(n_series)).sum(axis=1)
    chosen = _choose(minima[np.argsort(-n_small, kind="stable")], _unit_rows(components.T))
    return np.asarray(np.linalg.solve(components, chosen.T))


def _starts(basis: Floats) -> Floats:
    """The series' directions; of many, a selection spread evenly over their lengths."""
    lengths = np.linalg.norm(basis, axis=1)
    longest_first = np.argsort(-lengths)[: np.count_nonzero(lengths > _SMALLEST_LOADING)]
    step = -(-len(longest_first) // _MAX_STARTS)
    return _unit_rows(basis[longest_first[::step]])


def _descend(basis: Floats, directions: Floats) -> Floats:
    """Iteratively reweighted least squares, from every start at once."""
    n_series, n_factors = basis.shape
    outer_products = (basis[:, :, None] * basis[:, None, :]).reshape(n_series, -1)
    for _ in range(_ITERATIONS):
        weights = 1 / np.maximum(np.abs(directions @ basis.T), _SMALLEST_LOADING)
        grams = (weights @ outer_products).reshape(-1, n_factors, n_factors)
        solved = np.linalg.solve(grams, directions[:, :, None])
        directions = _unit_rows(np.asarray(solved[:, :, 0], dtype=float))
    return directions


def _distinct(directions: Floats, basis: Floats) -> Floats:
    """The best direction of each cluster, the lowest minimum first."""
    left = directions[np.argsort(np.abs(directions @ basis.T).sum(axis=1))]
    best = []
    while len(left):
        best.append(left[0])
        squared_distances = 2 - 2 * np.abs(left @ left[0])
        left = left[squared_distances >= _SAME_MINIMUM**2 * basis.shape[1]]
    return np.array(best)


def _choose(minima: Floats, components: Floats) -> Floats:
    n_factors = len(components)
    floor = 1 / (3 * np.sqrt(n_factors))
    chosen = [minima[0]]
    for minimum in minima[1:]:
        needed = max(floor, _independence(chosen) / _LARGEST_FALL)
        if len(chosen) < n_factors and _independence([*chosen, minimum]) > needed:
            chosen.append(minimum)
    while len(chosen) < n_factors:
        chosen.append(max(components, key=lambda each: _independence([*chosen, each])))
    return np.array(chosen)


def _independence(directions: list[Floats]) -> float:
    """The least eigenvalue of their cosines: 1 if they are orthogonal, 0 if collinear."""
    return float(np.linalg.eigvalsh(np.inner(directions, directions))[0])


def _unit_rows(rows: Floats) -> Floats:
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))
