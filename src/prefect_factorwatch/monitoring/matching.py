"""Which series of one vintage are which of the next, also under a new name."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats

# Fewer changes than this can agree by chance.
_FEWEST_CHANGES = 8
# The correlation of changes from which two series share half of their variance.
_ALIKE = 0.7
# A series under a new name has nearly all of its values, or half of them and slight revisions.
_NEARLY_ALL, _HALF, _SLIGHTLY_REVISED = 0.9, 0.5, 0.999


@dataclass(frozen=True)
class Match:
    """`renamed` holds the (old, new) names of one series; `dropped` and `added` hold the others.

    `replaced` pairs a dropped series with an added one that moves like it but has other values.
    """

    renamed: tuple[tuple[str, str], ...]
    replaced: tuple[tuple[str, str], ...]
    dropped: tuple[str, ...]
    added: tuple[str, ...]


def observed(values: pd.DataFrame) -> pd.DataFrame:
    """Leave out empty columns: a series without a value is as absent as one without a column."""
    empty = np.isnan(values.to_numpy(dtype=float)).all(axis=0)
    return values.loc[:, ~empty] if empty.any() else values


def match_series(before: pd.DataFrame, after: pd.DataFrame) -> Match:
    """Pair each series that left with a newcomer that has the same values, but for revisions.

    The two must agree in nearly all periods, or in over half with only slight revisions.
    """
    gone = before.columns.difference(after.columns, sort=False)
    come = after.columns.difference(before.columns, sort=False)
    renamed: dict[str, str] = {}
    replaced: dict[str, str] = {}
    if len(gone) and len(come):
        old = before[gone].to_numpy(dtype=float)
        new = after[come].reindex(before.index).to_numpy(dtype=float)
        # A few products find each series' likeliest twin, so that a whole panel can be renamed.
        alike = likeness(old, new)
        for left in np.argsort(-alike.max(axis=1), kind="stable"):
            right = int(alike[left].argmax())
            equal = _share_equal(old[:, left], new[:, right]) if alike[left, right] > 0 else 0
            if equal > _NEARLY_ALL or (equal > _HALF and alike[left, right] > _SLIGHTLY_REVISED):
                renamed[gone[left]] = come[right]
                alike[:, right] = 0
            elif alike[left, right] > _ALIKE:
                replaced[gone[left]] = come[right]
                alike[:, right] = 0
    taken = set(renamed.values())
    return Match(
        renamed=tuple((name, renamed[name]) for name in gone if name in renamed),
        replaced=tuple((name, replaced[name]) for name in gone if name in replaced),
        dropped=tuple(name for name in gone if name not in renamed),
        added=tuple(name for name in come if name not in taken),
    )


def likeness(old: Floats, new: Floats) -> Floats:
    """The correlation of the changes of each old series with those of each new one."""
    (x, has_x), (y, has_y) = _changes(old), _changes(new)
    return _correlation(x.T @ y, (x**2).T @ has_y, has_x.T @ y**2, has_x.T @ has_y)


def paired_likeness(old: Floats, new: Floats, shifts: Sequence[int]) -> list[Floats]:
    """The same for each old series and its own new column, were it dated so many periods later."""
    room = ((0, max(map(abs, shifts))), (0, 0))
    earlier, (y, has_y) = (np.pad(_changes(values), ((0, 0), *room)) for values in (old, new))
    found = []
    for shift in shifts:
        x, has_x = np.roll(earlier, shift, axis=1)
        both = has_x * has_y
        n_shared = both.sum(axis=0)
        # Centred on the shared periods, since a smooth series differs little from itself shifted.
        u, v = (both * (z - (both * z).sum(axis=0) / np.maximum(n_shared, 1)) for z in (x, y))
        found.append(
            _correlation((u * v).sum(axis=0), (u**2).sum(axis=0), (v**2).sum(axis=0), n_shared)
        )
    return found


def _changes(values: Floats) -> tuple[Floats, Floats]:
    """Each value less the one before and the mean change, or 0; and 1 where there is a change."""
    changes = pd.DataFrame(values).ffill().diff().where(~np.isnan(values))
    return np.nan_to_num((changes - changes.mean()).to_numpy()), changes.notna().to_numpy(float)


def _correlation(xy: Floats, xx: Floats, yy: Floats, n_shared: Floats) -> Floats:
    scales = np.sqrt(xx * yy)
    enough = (n_shared >= _FEWEST_CHANGES) & (scales > 0)
    return np.where(enough, xy / np.where(enough, scales, 1.0), 0.0)


def _share_equal(old: Floats, new: Floats) -> float:
    """Periods without a move are passed over, since any two flat series agree in them."""
    shared = ~np.isnan(old + new)
    old, new = old[shared], new[shared]
    moved = np.diff(old, prepend=old[:1]) != 0
    equal = np.isclose(old[moved], new[moved], rtol=1e-6, atol=0)
    return float(equal.mean()) if len(equal) >= _FEWEST_CHANGES else 0.0
