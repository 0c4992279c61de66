"""Revisions between two vintages: their size, and which are only a new base or new units."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, format_period, frequency_of

# An index that gets a base some years later seldom doubles or halves; other units do at least that.
_NEW_UNITS = 2.0
# Fewer values than this tell nothing of a multiple or of a series' usual movement.
_FEWEST_VALUES = 8
# Routine revisions to the last few values of a long series stay below this size.
_NOTABLE = 0.1
# An unrelated series has a size of 1.4. One wrecked series must not pass for a revision of all.
_LARGEST_SIZE = 2.0
# A multiple nearer to 1 than this is rounding. The middle half of the ratios must lie within this
# share of its distance from 1 and from 0, or they have no multiple in common.
_ROUNDING, _RATIO_SPREAD = 1e-3, 0.25
# New seasonal factors reach back years, and each revision resembles that of a year before.
_SEASONAL_YEARS, _SEASONAL_CORRELATION = 3, 0.5


@dataclass(frozen=True)
class Revisions:
    """How much was revised, once a common multiple is taken out of each series.

    A series' size is the root mean square of the revisions to its changes, over that of the
    changes themselves: 0 if untouched, and about 1.4 if replaced by an unrelated series.

    Attributes
    ----------
    size, n_series
        The mean of all series' sizes, and their number.
    largest
        The size of each series that was revised by more than 0.1, largest first.
    rescaled
        The multiple of each series whose units or sign changed.
    """

    size: float = 0.0
    largest: dict[str, float] = field(default_factory=dict)
    rescaled: dict[str, float] = field(default_factory=dict)
    n_series: int = 0


def pooled(one: Revisions, other: Revisions) -> Revisions:
    """The revisions to two sets of series, taken together."""
    n_series = one.n_series + other.n_series
    size = (one.size * one.n_series + other.size * other.n_series) / n_series
    return Revisions(
        size, _notable(one.largest | other.largest), one.rescaled | other.rescaled, n_series
    )


def measure_revisions(
    old: Floats, new: Floats, names: Sequence[str], periods: pd.PeriodIndex
) -> tuple[Revisions, tuple[Finding, ...]]:
    """Compare two aligned tables. The findings tell of the routine kinds of revision."""
    shared = ~np.isnan(old + new)
    changed = shared & ~np.isclose(old, new, rtol=1e-9, atol=0)
    per_year = PERIODS_PER_YEAR.get(frequency_of(periods), 1)
    sizes, rescaled = {}, {}
    kinds: dict[str, list[int]] = {"rebased": [], "seasonal": [], "revised": []}
    for column in np.flatnonzero(changed.any(axis=0)).tolist():
        rows = np.flatnonzero(shared[:, column])
        was, now = old[rows, column], new[rows, column]
        multiple = _multiple(was, now)
        sizes[names[column]] = _size(was * multiple, now)
        if not 1 / _NEW_UNITS < multiple < _NEW_UNITS:
            rescaled[names[column]] = multiple
        elif multiple != 1:
            kinds["rebased"].append(column)
        else:
            kinds["seasonal" if _is_seasonal(now - was, per_year) else "revised"].append(column)

    findings = tuple(
        _finding(kind, [names[column] for column in columns], changed[:, columns], periods)
        for kind, columns in kinds.items()
        if columns
    )
    size = sum(sizes.values()) / len(names)
    return Revisions(size, _notable(sizes), rescaled, len(names)), findings


def _notable(sizes: dict[str, float]) -> dict[str, float]:
    ranked = sorted(sizes.items(), key=lambda pair: (-pair[1], pair[0]))
    return {name: size for name, size in ranked if size > _NOTABLE}


def _multiple(was: Floats, now: Floats) -> float:
    """The number by which the whole series was multiplied; 1 if there is none."""
    usable = (was != 0) & (now != 0)
    if usable.sum() < _FEWEST_VALUES:
        return 1.0
    ratios = np.sort(now[usable] / was[usable])
    low, middle, high = (float(ratios[len(ratios) * quarter // 4]) for quarter in (1, 2, 3))
    distance = abs(middle - 1)
    clear = distance > _ROUNDING and high - low < _RATIO_SPREAD * min(distance, abs(middle))
    return middle if clear else 1.0


def _size(was: Floats, now: Floats) -> float:
    if len(was) < _FEWEST_VALUES:
        return 0.0
    before, after = np.diff(was), np.diff(now)
    scale = float(np.linalg.norm(before)) or float(np.linalg.norm(after))
    return min(float(np.linalg.norm(after - before)) / scale, _LARGEST_SIZE) if scale else 0.0


def _is_seasonal(revision: Floats, per_year: int) -> bool:
    """Whether three years or more were revised, mostly by a pattern that repeats each year."""
    steps = np.diff(revision)
    if per_year == 1 or np.count_nonzero(steps) < _SEASONAL_YEARS * per_year:
        return False
    repeated = float(steps[per_year:] @ steps[:-per_year])
    return repeated > _SEASONAL_CORRELATION * float(steps @ steps)


def _finding(
    kind: str, names: list[str], changed: NDArray[np.bool_], periods: pd.PeriodIndex
) -> Finding:
    n_values, first = int(changed.sum()), format_period(periods[int(changed.any(axis=1).argmax())])
    who = name_some(names, 3)
    kind, message = {
        "revised": ("revisions", f"{counted(n_values, 'value')} revised, back to {first}: {who}."),
        "rebased": ("rebased", f"Rebased, which leaves the standardised data as they were: {who}."),
        "seasonal": ("seasonal-revisions", f"New seasonal factors, back to {first}: {who}."),
    }[kind]
    return Finding(kind, message, tuple(names), n_values)
