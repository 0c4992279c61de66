"""Checks of each series against its own past. `old` and `new` share their rows and columns."""

import numpy as np
from numpy.typing import NDArray

from prefect_factorwatch.core.arrays import Floats, Indices

# A new value this many times the one before is a slip of units: claims rose 13-fold in 2020-03.
_JUMP = 50
# A slipped decimal point gives ten times the last value, or a tenth, to within this share.
_NEAR_TENFOLD = 0.1
# A series is steady if its values of the last dozen periods, at least four, lie within half of
# the smallest. One near zero, such as a growth rate or a balance, can change by any multiple.
_STEADY_PERIODS, _STEADY_VALUES, _STEADY_RANGE = 12, 4, 0.5
# Where under 2% of a series' values repeat, three repeats in a row are a chance in 100,000.
_REPEATS, _RARE_REPEATS = 3, 0.02
# Values further apart than this, on average, are those of a slower series and leave no holes.
_DENSE_SPACING = 1.5


def last_rows(values: Floats) -> Indices:
    rows: Indices = len(values) - 1 - _first_rows(values[::-1])
    return rows


def n_lost(old: Floats, new: Floats, per_year: int) -> Indices:
    """How many values each series has lost, without those that left a rolling window.

    A window's start moves as far as its end, or up to a year further if it moves once a year.
    """
    lost, first = ~np.isnan(old) & np.isnan(new), _first_rows(new)
    rolled = first - _first_rows(old) <= np.maximum(last_rows(new) - last_rows(old), 0) + per_year
    counts: Indices = (lost & ~(rolled & (np.arange(len(old))[:, None] < first))).sum(axis=0)
    return counts


def holes(old: Floats, new: Floats) -> NDArray[np.bool_]:
    """Cells newly missing inside a series."""
    rows = np.arange(len(old))[:, None]
    had, has = ~np.isnan(old), ~np.isnan(new)
    spacing = (last_rows(old) - _first_rows(old) + 1) / had.sum(axis=0)
    skipped = (spacing < _DENSE_SPACING) & (rows > last_rows(old))
    inside = (rows > _first_rows(new)) & (rows < last_rows(new))
    missing: NDArray[np.bool_] = ~has & inside & (had | skipped)
    return missing


def repeating(values: Floats) -> NDArray[np.bool_]:
    """Whether a series keeps repeating its last value, though it hardly ever repeated another."""
    changes = np.diff(values, axis=0)
    moved, tied = np.abs(changes) > 0, changes == 0
    trailing = tied & (np.cumsum(moved[::-1], axis=0)[::-1] == 0)
    n_trailing, n_moved = trailing.sum(axis=0), moved.sum(axis=0)
    rare = (tied.sum(axis=0) - n_trailing + 0.5) < _RARE_REPEATS * n_moved
    stuck: NDArray[np.bool_] = (n_trailing >= _REPEATS) & rare
    return stuck


def jumps(old: Floats, new: Floats) -> list[tuple[int, int]]:
    """The columns and first rows of new values far out of scale with a series that was steady."""
    found = []
    for column, last in enumerate(last_rows(old).tolist()):
        steady = new[max(0, last + 1 - _STEADY_PERIODS) : last + 1, column]
        steady = steady[~np.isnan(steady)]
        if len(steady) < _STEADY_VALUES or np.ptp(steady) >= _STEADY_RANGE * np.abs(steady).min():
            continue
        ratios = np.abs(new[last + 1 :, column] / steady[-1])
        slipped = np.minimum(np.abs(ratios / 10 - 1), np.abs(ratios * 10 - 1)) < _NEAR_TENFOLD
        if (beyond := slipped | (ratios > _JUMP) | (ratios < 1 / _JUMP)).any():
            found.append((column, last + 1 + int(beyond.argmax())))
    return found


def _first_rows(values: Floats) -> Indices:
    rows: Indices = np.argmax(~np.isnan(values), axis=0)
    return rows
