"""The standardised panel that all methods share, so that nothing is decomposed twice."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefect_factorwatch.core.arrays import Floats, Indices
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.shuffling import fingerprints, shuffles

_Kept = TypeVar("_Kept")


def smaller_gram(values: Floats) -> Floats:
    """The smaller of X'X and XX', which have the same positive eigenvalues."""
    return values.T @ values if values.shape[1] <= values.shape[0] else values @ values.T


def _standardise(values: Floats) -> tuple[Floats, Floats, Floats]:
    # Dividing by a power of two is exact, and keeps the squares of extreme units in range.
    exponents = np.frexp(np.abs(values).max(axis=0))[1]
    centred = np.ldexp(values, -exponents, order="C")
    means = centred.mean(axis=0)
    centred -= means
    centred -= centred.mean(axis=0)  # What rounding left of a mean that dwarfs the variation.
    scales = np.sqrt(np.einsum("ti,ti->i", centred, centred) / (len(values) - 1))
    centred /= scales
    return centred, np.ldexp(means, exponents), np.ldexp(scales, exponents)


class StandardPanel:
    """A complete panel, centred and scaled to variance 1 (divisor T − 1), and its decompositions.

    `labels` names the series, by default by their numbers, and `periods` the rows.
    """

    def __init__(
        self,
        values: Floats,
        labels: Sequence[str] | None = None,
        periods: Sequence[Any] | pd.Index | None = None,
    ) -> None:
        if values.ndim != 2 or values.shape[0] < 3 or values.shape[1] < 2:
            raise MethodError("needs a table of at least 3 periods (rows) and 2 series (columns)")
        if not np.isfinite(values).all():
            raise MethodError("needs a complete panel; `estimate` fills gaps first")
        if (values == values[0]).all(axis=0).any():
            raise MethodError("needs every series to vary; `estimate` drops constant ones first")
        self.n_periods: int = values.shape[0]
        self.n_series: int = values.shape[1]
        self.labels: tuple[str, ...] = tuple(labels or map(str, range(self.n_series)))
        self.periods = pd.RangeIndex(self.n_periods) if periods is None else pd.Index(periods)
        self.values, self.means, self.scales = _standardise(values)
        self._kept: dict[Hashable, Any] = {}

    def keep(self, key: Hashable, compute: Callable[[], _Kept]) -> _Kept:
        """Compute something about this panel once, for every method that asks under `key`."""
        if key not in self._kept:
            self._kept[key] = compute()
        return cast(_Kept, self._kept[key])

    @cached_property
    def gram(self) -> Floats:
        """The smaller of X'X and XX'."""
        return smaller_gram(self.values)

    @cached_property
    def _decomposition(self) -> tuple[Floats, Floats]:
        values, vectors = np.linalg.eigh(self.gram)
        return np.maximum(values[::-1], 0.0), vectors[:, ::-1]

    @property
    def eigenvalues(self) -> Floats:
        """The min(n, T) eigenvalues of X'X/(nT), descending."""
        return self._decomposition[0] / (self.n_series * self.n_periods)

    @property
    def variance_shares(self) -> Floats:
        """Each principal component's share; times n, the eigenvalues of the correlations."""
        return self.eigenvalues * (self.n_periods / (self.n_periods - 1))

    def eigenvectors(self, count: int) -> Floats:
        """The leading unit eigenvectors of X'X, n × count."""
        vectors = self._decomposition[1][:, :count]
        if self.n_series <= self.n_periods:
            return vectors
        return np.linalg.qr(self.values.T @ vectors)[0]

    def ordering(self, seed: int) -> Indices:
        """A shuffle of the series that does not depend on their names, order, units or signs.

        One more series leaves the order of the others alone, and one more period nearly so.
        """
        return np.asarray(self.orderings(seed, 1)[0])

    def orderings(self, seed: int, how_many: int) -> Indices:
        """Many such shuffles from one seed, one in each row."""
        prints = self.keep("fingerprints", lambda: fingerprints(self.values))
        return shuffles(prints, seed, how_many)

    def select(self, series: Indices | slice, periods: slice = slice(None)) -> "StandardPanel":
        """Some series over some periods, standardised again."""
        labels = tuple(np.array(self.labels, dtype=object)[series])
        part = StandardPanel(self.values[periods][:, series], labels, self.periods[periods])
        part.means = self.means[series] + self.scales[series] * part.means
        part.scales = self.scales[series] * part.scales
        return part


PanelLike = StandardPanel | pd.DataFrame | NDArray[Any]


def as_panel(data: PanelLike) -> StandardPanel:
    """Accept a DataFrame or a 2-D array, periods in rows, wherever a panel is expected."""
    if isinstance(data, StandardPanel):
        return data
    try:
        values = np.asarray(data, dtype=float)
    except (TypeError, ValueError):
        raise MethodError("needs numbers alone; put the periods in the index") from None
    if not isinstance(data, pd.DataFrame):
        return StandardPanel(values)
    return StandardPanel(values, tuple(map(str, data.columns)), data.index)
