"""The Kalman smoother's result, from one banded linear system (Chan and Jeliazkov 2009).

Given the data, the factors of all periods are jointly normal, and their precision matrix links
only periods that are at most p apart. Its Cholesky factor gives the means and any variance
exactly, whatever is missing, with no loop over the periods and no matrix of the panel's width.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.nowcasting.dynamics import Var

# On the diagonal, and well above rounding error. Many factors in a short sample leave the
# innovations nearly singular, and the factorisation would break down without it.
_MARGIN = 1e-12


@dataclass(frozen=True, eq=False)
class FactorModel:
    """x_t = ΛF_t + e_t, with a VAR for F_t and independent errors of the given `variances`.

    The factors of the first p periods are independent and standard normal.
    """

    loadings: Floats
    variances: Floats
    var: Var


class Smoothed:
    """The factors given `values`, which has periods in rows and NaN where nothing is known."""

    def __init__(self, model: FactorModel, values: Floats) -> None:
        weights = ~np.isnan(values) / model.variances
        precision = _precision(model, weights)
        precision[0] *= 1 + _MARGIN
        self._root = cholesky_banded(precision, lower=True, overwrite_ab=True)
        scores = (np.nan_to_num(values) * weights) @ model.loadings
        self.means: Floats = self._solve(scores.ravel()).reshape(scores.shape)

    def variances(self, combination: Floats, rows: list[int]) -> Floats:
        """For each t of `rows`, the variance of the sum over j of `combination[j]` @ F_{t−j}."""
        picks = np.zeros((len(rows), *self.means.shape))
        for pick, row in zip(picks, rows, strict=True):
            pick[row + 1 - len(combination) : row + 1] = combination[::-1]
        columns = picks.reshape(len(rows), -1).T
        return np.asarray((columns * self._solve(columns)).sum(axis=0))

    def _solve(self, columns: Floats) -> Floats:
        return np.asarray(cho_solve_banded((self._root, True), columns, check_finite=False))


def _precision(model: FactorModel, weights: Floats) -> Floats:
    """The precision of (F_1, …, F_T), as LAPACK stores the lower half of a banded matrix."""
    n_periods, r, order = len(weights), model.loadings.shape[1], model.var.order
    width = (order + 1) * r
    # For each period, its r columns from the diagonal block down, and a block of zeros below.
    columns = np.zeros((n_periods, width + r, r))
    columns[:, :r] = (weights @ outer_rows(model.loadings)).reshape(-1, r, r)
    columns[:order, :r] += np.eye(r)

    to_shock = np.hstack([-model.var.coefficients, np.eye(r)])
    standard = np.linalg.solve(np.linalg.cholesky(model.var.covariance), to_shock)
    stretch = standard.T @ standard
    for place in range(order + 1):
        below = stretch[place * r :, place * r : (place + 1) * r]
        columns[place : n_periods - order + place, : len(below)] += below

    from_diagonal = [columns[:, column : column + width, column] for column in range(r)]
    return np.stack(from_diagonal, axis=1).reshape(-1, width).T


def outer_rows(matrix: Floats) -> Floats:
    """Each row's outer product with itself, flattened, so that weighted sums are one product."""
    return (matrix[:, :, None] * matrix[:, None, :]).reshape(len(matrix), -1)
