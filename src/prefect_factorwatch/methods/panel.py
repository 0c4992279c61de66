"""The standardised panel that all methods share, so that nothing is decomposed twice."""

import hashlib
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefect_factorwatch.errors import MethodError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
_Kept = TypeVar("_Kept")


class StandardPanel:
    """A complete panel, centred and scaled to variance 1 (divisor T − 1), and its decompositions.

    `names` is None where the series have none; `periods` labels the rows.
    """

    def __init__(
        self,
        values: Floats,
        names: Sequence[str] | None = None,
        periods: Sequence[Any] | pd.Index | None = None,
    ) -> None:
        if values.ndim != 2 or values.shape[0] < 3 or values.shape[1] < 2:
            raise MethodError("needs a table of at least 3 periods (rows) and 2 series (columns)")
        if not np.isfinite(values).all():
            raise MethodError("needs a complete panel; `estimate` fills gaps first")
        if (np.ptp(values, axis=0) == 0).any():
            raise MethodError("needs every series to vary; `estimate` drops constant ones first")
        self.n_periods: int = values.shape[0]
        self.n_series: int = values.shape[1]
        self.names = None if names is None else tuple(names)
        self.periods = pd.RangeIndex(self.n_periods) if periods is None else pd.Index(periods)
        self.means: Floats = values.mean(axis=0)
        self.scales: Floats = values.std(axis=0, ddof=1)
        self.values: Floats = (values - self.means) / self.scales
        self._kept: dict[Hashable, Any] = {}

    @property
    def labels(self) -> tuple[str, ...]:
        """The series' names, or their positions where they have none."""
        return self.names or tuple(str(position) for position in range(self.n_series))

    def keep(self, key: Hashable, compute: Callable[[], _Kept]) -> _Kept:
        """Compute something about this panel once, for every method that asks under `key`."""
        if key not in self._kept:
            self._kept[key] = compute()
        return cast(_Kept, self._kept[key])

    @cached_property
    def gram(self) -> Floats:
        """The smaller of X'X and XX'."""
        x = self.values
        return x.T @ x if self.n_series <= self.n_periods else x @ x.T

    @cached_property
    def _decomposition(self) -> tuple[Floats, Floats]:
        values, vectors = np.linalg.eigh(self.gram)
        return np.maximum(values[::-1], 0.0), vectors[:, ::-1]

    @property
    def eigenvalues(self) -> Floats:
        """The min(n, T) eigenvalues of X'X/(nT), descending."""
        return self._decomposition[0] / (self.n_series * self.n_periods)

    def eigenvectors(self, count: int) -> Floats:
        """The leading unit eigenvectors of X'X, n × count."""
        vectors = self._decomposition[1][:, :count]
        if self.n_series <= self.n_periods:
            return vectors
        return np.linalg.qr(self.values.T @ vectors)[0]

    def ordering(self, seed: int) -> Indices:
        """A shuffle of the series that does not depend on their order, units or signs.

        Series are sorted by a hash of the seed and their name, so one more series leaves the
        order of the others alone.
        """
        hashes = [hashlib.sha256(f"{seed}:{key}".encode()).hexdigest() for key in self._keys]
        return np.argsort(hashes, kind="stable")

    @cached_property
    def _keys(self) -> Sequence[str]:
        if self.names is not None:
            return self.names
        # Without names, the rank of a statistic that ignores units and signs stands in.
        weights = np.sqrt(np.arange(1, self.n_periods + 1))
        return [str(rank) for rank in np.argsort(np.argsort(weights @ np.abs(self.values)))]

    def select(self, series: Indices | slice, periods: slice = slice(None)) -> "StandardPanel":
        """Some series over some periods, standardised again."""
        values = (self.values * self.scales + self.means)[periods][:, series]
        names = None if self.names is None else np.array(self.names, dtype=object)[series].tolist()
        return StandardPanel(values, names, self.periods[periods])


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
    named = not pd.api.types.is_integer_dtype(data.columns)
    return StandardPanel(values, [str(name) for name in data] if named else None, data.index)
