"""Values that have moved: to another series' column, or to other dates.

A revision leaves a series more like its own past than like anything else. So a series has moved
if its changes are far more like another column's, or like its own at other dates. Correlations
are used, since revisions and a new base may come in the same vintage.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.monitoring.matching import likeness, paired_likeness

# The other match must be close, and leave under a tenth of what the series' own past leaves.
_CLOSE, _MISFIT_SHARE = 0.9, 0.1
# Above this, a series equals its own past but for rounding.
_UNCHANGED = 1 - 1e-6
# Dates slip by a period or two, or by a year of quarters.
_SHIFTS = (-1, 1, -2, 2, -3, 3, -4, 4)


def shifted_columns(before: pd.DataFrame, revised: pd.DataFrame) -> dict[str, str]:
    """For each revised series that has another's values, the name that they had `before`."""
    if revised.empty:
        return {}
    alike = likeness(before.to_numpy(dtype=float), revised.to_numpy(dtype=float))
    own = alike[before.columns.get_indexer(revised.columns), np.arange(revised.shape[1])]
    # One mistyped value ruins a series' correlation with its own past, but leaves the rest equal.
    differences = (revised - before[revised.columns]).to_numpy(dtype=float)
    mostly_equal = (differences == 0).sum(axis=0) > (np.abs(differences) > 0).sum(axis=0)
    moved = _far_closer(alike.max(axis=0), own) & ~mostly_equal
    return dict(
        zip(revised.columns[moved], before.columns[alike.argmax(axis=0)[moved]], strict=True)
    )


def shifted_dates(before: pd.DataFrame, revised: pd.DataFrame) -> dict[str, int]:
    """For each revised series whose values have moved, by how many periods later they stand."""
    if revised.empty:
        return {}
    own, *others = paired_likeness(
        before.to_numpy(dtype=float), revised.to_numpy(dtype=float), (0, *_SHIFTS)
    )
    moved = _far_closer(np.max(others, axis=0), own)
    shifts = np.take(_SHIFTS, np.argmax(others, axis=0))
    return dict(zip(revised.columns[moved], shifts[moved].tolist(), strict=True))


def _far_closer(other: Floats, own: Floats) -> NDArray[np.bool_]:
    return (other > _CLOSE) & (own < _UNCHANGED) & (1 - other < _MISFIT_SHARE * (1 - own))
