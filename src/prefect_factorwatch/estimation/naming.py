"""Names for the factors, which they keep from one point of a history to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.estimation.portraits import Portrait, distinct_names

# Two factors are the same if each explains most of the other's loadings: a cosine over √½.
_SAME_FACTOR = 0.5**0.5


@dataclass(frozen=True, eq=False)
class NamedFactors:
    """The principal components, rotated so that each factor is about few series, and named.

    Attributes
    ----------
    loadings
        The coefficient of each standardised series (rows) on each factor. The columns are the
        names, all different, the strongest factor first.
    to_loadings, to_factors
        The r × r matrices by which the principal components' loadings and factors are multiplied,
        from the right, to give the named ones. Named factors are correlated. They have variance 1,
        or nearly so where the panel has wild periods.
    """

    loadings: pd.DataFrame
    to_loadings: Floats
    to_factors: Floats

    @classmethod
    def of(
        cls,
        loadings: pd.DataFrame,
        names: Sequence[str],
        to_loadings: ArrayLike,
        to_factors: ArrayLike,
    ) -> Self:
        """From the principal components' `loadings`, of which the first ``len(names)`` count."""
        shape = (len(names), len(names))
        to_loadings, to_factors = (
            np.asarray(matrix, dtype=float).reshape(shape) for matrix in (to_loadings, to_factors)
        )
        named = loadings.to_numpy(dtype=float)[:, : len(names)] @ to_loadings
        return cls(pd.DataFrame(named, loadings.index, list(names)), to_loadings, to_factors)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.loadings.columns)

    @property
    def variance_shares(self) -> dict[str, float]:
        """The share of the panel's variance that each factor explains alone. They overlap."""
        correlations = self.loadings.to_numpy() @ self.to_factors.T @ self.to_factors
        return dict(zip(self.names, (correlations**2).mean(axis=0).tolist(), strict=True))

    def factors(self, components: pd.DataFrame) -> pd.DataFrame:
        """The named factors, from the principal components (periods in rows)."""
        values = components.to_numpy(dtype=float)[:, : len(self.names)] @ self.to_factors
        return pd.DataFrame(values, components.index, list(self.names))

    def absent_from(self, other: "NamedFactors") -> list[str]:
        """The factors that `other` has no counterpart of, the least like any of its own first."""
        cosines = _cosines(self.loadings, other.loadings)
        matched = _matches(cosines)
        likeness = np.abs(cosines).max(axis=1, initial=0)
        return [self.names[i] for i in np.argsort(likeness, kind="stable") if i not in matched]

    def nearest(self, sizes: "pd.Series[float]") -> str | None:
        """The factor that touches the same series as a movement whose signs are unknown, if any."""
        movement = sizes.reindex(self.loadings.index, fill_value=0.0).abs().to_frame()
        matched = _matches(_cosines(movement, self.loadings.abs()))
        return self.names[matched[0]] if matched else None


def name_factors(
    loadings: pd.DataFrame,
    weights: Floats,
    groups: Mapping[str, str],
    descriptions: Mapping[str, str],
    previous: NamedFactors | None = None,
) -> NamedFactors:
    """Name each rotated factor after the group that has most of it, or else its leading series.

    Factors of one group are told apart by their leading series. A new factor rises with its series.

    Parameters
    ----------
    loadings
        Those of the principal components, series in rows.
    weights
        The result of `sparse_rotation` for them.
    groups, descriptions
        The group and the readable name of each series for which they are known.
    previous
        The named factors of the point before. A factor that is recognised in them keeps its sign,
        and also its name for as long as that is true of it.

    Examples
    --------
    >>> loadings = pd.DataFrame([[0.9, 0.0], [0.8, 0.1], [0.0, -0.7]], ["jobs", "hours", "WTI"])
    >>> groups = {"jobs": "Labour", "hours": "Labour"}
    >>> name_factors(loadings, np.eye(2), groups, {"WTI": "Oil price"}).names
    ('Labour', 'Oil price')
    """
    weights = _standardised(loadings.to_numpy(dtype=float), weights)
    rotated = pd.DataFrame(loadings.to_numpy(dtype=float) @ weights, loadings.index)
    signs = np.ones(len(weights))
    inherited = {}
    if previous is not None:
        cosines = _cosines(rotated, previous.loadings)
        for new, old in _matches(cosines).items():
            signs[new], inherited[new] = np.sign(cosines[new, old]), previous.names[old]
    portraits = [
        Portrait.of(column, groups, descriptions) for _, column in (rotated * signs).items()
    ]
    kept = {new: name for new, name in inherited.items() if portraits[new].answers_to(name)}
    weights = weights * signs
    return NamedFactors.of(
        loadings, distinct_names(portraits, kept), weights, np.linalg.inv(weights).T
    )


def _standardised(loadings: Floats, weights: Floats) -> Floats:
    """Weights for factors of variance 1 that rise with their series, the strongest first."""
    weights = weights * np.linalg.norm(np.linalg.inv(weights), axis=1)
    rotated = loadings @ weights
    weights = weights * np.where((rotated**3).sum(axis=0) < 0, -1.0, 1.0)
    return np.asarray(weights[:, np.argsort(-(rotated**2).sum(axis=0), kind="stable")])


def _cosines(first: pd.DataFrame, second: pd.DataFrame) -> Floats:
    """Between the columns of two tables of loadings, over the series that both have.

    A factor's series that the other table lacks count against it, so that one which lives on new
    series is not recognised by the traces that it has on the old ones.
    """
    rows, columns = (table.to_numpy(float) for table in first.align(second, "inner", axis=0))
    lengths = (np.linalg.norm(table.to_numpy(float), axis=0) for table in (first, second))
    return np.asarray(rows.T @ columns / np.maximum(np.outer(*lengths), np.finfo(float).tiny))


def _matches(cosines: Floats) -> dict[int, int]:
    """Each row's column in the best assignment, if they are the same factor."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and a single file needs none

    likeness = np.where(np.abs(cosines) > _SAME_FACTOR, np.abs(cosines), 0.0)
    rows, columns = linear_sum_assignment(likeness, maximize=True)
    return {int(i): int(j) for i, j in zip(rows, columns, strict=True) if likeness[i, j]}
