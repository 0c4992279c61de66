"""Maximum-likelihood factor analysis, which allows each series an error variance of its own."""

import numpy as np

from prefect_factorwatch.core.arrays import Floats

# An error variance that heads for zero (a Heywood case) stops here.
_LEAST_VARIANCE = 1e-4
# A count needs the likelihood roughly, and the passes after these add little to it.
_MAX_PASSES = 60
_SETTLED = 3e-3


def misfits(values: Floats, max_factors: int) -> Floats:
    """−2/T times the log likelihood ratio of k = 0, …, `max_factors` factors against no model.

    With R the correlations of the centred `values` and Ψ the errors' variances, it is the sum of
    θ − ln θ − 1 over the eigenvalues θ of Ψ^(−1/2)·R·Ψ^(−1/2) beyond the first k (Lawley and
    Maxwell 1971). The loadings and Ψ are fitted in turn, for every k at once.
    """
    correlations = values.T @ values / len(values)
    n_series = len(correlations)
    counts = np.arange(max_factors + 1)[:, None]
    is_factor = np.arange(n_series)[::-1] < counts
    unexplained = 1 / np.diag(np.linalg.inv(correlations + _LEAST_VARIANCE * np.eye(n_series)))
    variances = (1 - counts / (2 * n_series)) * unexplained
    for _ in range(_MAX_PASSES):
        scales = np.sqrt(variances[:, :, None] * variances[:, None, :])
        roots, vectors = np.linalg.eigh(correlations / scales)
        signal = np.matvec(vectors**2, is_factor * np.maximum(roots - 1, 0))
        previous, variances = variances, np.maximum(1 / (1 + signal), _LEAST_VARIANCE)
        if np.abs(variances / previous - 1).max() < _SETTLED:
            break
    roots = np.maximum(roots, 1e-9)
    return np.asarray(np.sum(roots - np.log(roots) - 1, axis=1, where=~is_factor))


def n_parameters(n_series: int, max_factors: int) -> Floats:
    """The number of free loadings of k = 0, …, `max_factors` factors."""
    counts = np.arange(max_factors + 1)
    return np.asarray(n_series * counts - counts * (counts - 1) / 2)
