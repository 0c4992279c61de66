"""What the methods of r share: the covariance's eigenvalues, and the bound of the search."""

import numpy as np
from scipy import linalg

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.options import check_integer
from prefect_factorwatch.methods.panel import StandardPanel, smaller_gram

ROUNDING = 1e-13
"""An eigenvalue below this share of their sum is rounding error."""
# Small panels often have three or four factors, and hardly any panel has more than twelve.
_LEAST_BOUND = 5
_MOST_FACTORS = 12


def scree(values: Floats) -> Floats:
    """The min(n, T) eigenvalues of X'X/(nT), descending."""
    return np.linalg.eigvalsh(smaller_gram(values))[::-1] / values.size


def floored(eigenvalues: Floats) -> Floats:
    """Raise rounding errors to one tiny level, so that a panel without noise shows its rank."""
    floor = max(ROUNDING * float(eigenvalues.sum()), 1e-300)
    return np.maximum(eigenvalues, floor)


def residual_variances(eigenvalues: Floats) -> Floats:
    """V(k), the mean squared residual of k principal components, for k = 0, …, min(n, T) − 1."""
    return np.cumsum(floored(eigenvalues)[::-1])[::-1]


def leading_vectors(values: Floats, count: int) -> Floats:
    """The leading unit eigenvectors of X'X, n × count."""
    size = min(values.shape)
    if not (count := min(count, size)):
        return np.empty((values.shape[1], 0))
    wanted = (size - count, size - 1)
    vectors = linalg.eigh(smaller_gram(values), subset_by_index=wanted, check_finite=False)[1]
    vectors = vectors[:, ::-1]
    return vectors if len(vectors) == values.shape[1] else np.linalg.qr(values.T @ vectors)[0]


def without_components(values: Floats, count: int) -> Floats:
    """What is left of a centred panel without its first `count` principal components."""
    vectors = leading_vectors(values, count)
    return np.asarray(values - values @ vectors @ vectors.T)


def highest_default_bound(panel: StandardPanel) -> int:
    """At most 12, and under half of min(n, T): k factors need 2k + 1 series to be identified."""
    return min(_MOST_FACTORS, max(1, (min(panel.n_series, panel.n_periods) - 1) // 2))


def search_bound(panel: StandardPanel, max_factors: int | None, spare: int = 1) -> int:
    """The largest r to try, leaving `spare` eigenvalues beyond it.

    Unset, it is a fifth of min(n, T) but at least 5, within `highest_default_bound`.
    """
    if max_factors is None:
        fifth = min(panel.n_series, panel.n_periods) // 5
        max_factors = min(max(fifth, _LEAST_BOUND), highest_default_bound(panel))
    check_integer("max_factors", max_factors, 1)
    # Centring costs one period, and filtering another.
    room = min(panel.n_series, panel.n_periods - 2) - spare
    if room < 1:
        raise MethodError(
            f"needs at least {spare + 1} series and {spare + 3} periods, "
            f"and the panel has {panel.n_series} and {panel.n_periods}"
        )
    return min(int(max_factors), room)
