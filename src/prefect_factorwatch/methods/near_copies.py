"""Series that nearly repeat one another, such as consumer prices under two definitions."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from prefect_factorwatch.core.arrays import Floats, Indices
from prefect_factorwatch.methods.filters import unit_variance
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.scree import leading_vectors

NEAR_COPY = 0.85
"""The correlation of their changes above which two series are near copies."""
_BLOCK = 500  # Series at a time, so that a wide panel needs no n × n matrix.


def near_copies(panel: StandardPanel) -> list[Indices]:
    """The groups of series in which each is a near copy of another, the largest group first.

    Changes are compared, since any two persistent series can be highly correlated by chance.
    """

    def find() -> list[Indices]:
        changes = unit_variance(np.diff(panel.values, axis=0)).astype(np.float32)
        changes -= changes.mean(axis=0)
        least = NEAR_COPY * (len(changes) - 1)
        blocks = np.split(changes, range(_BLOCK, panel.n_series, _BLOCK), axis=1)
        links = [sparse.csr_array(np.abs(block.T @ changes) > least) for block in blocks]
        _, labels = sparse.csgraph.connected_components(sparse.vstack(links), directed=False)
        sizes = np.bincount(labels)
        largest_first = np.argsort(-sizes, kind="stable")
        return [np.flatnonzero(labels == label) for label in largest_first if sizes[label] > 1]

    return panel.keep("near_copies", find)


def merged(values: Floats, groups: Sequence[Indices]) -> Floats:
    """Centred series with each group replaced by one, its first principal component."""
    if not groups:
        return values
    others = np.delete(values, np.concatenate(groups), axis=1)
    components = [values[:, group] @ leading_vectors(values[:, group], 1) for group in groups]
    return np.hstack([others, *components])
