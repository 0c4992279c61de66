"""Which series of one vintage are which of the next, also under a new name."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prefect_factorwatch.methods.panel import Floats

_FEWEST_CHANGES = 8
# The correlation of changes from which two series share half of their variance.
_ALIKE = 0.7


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
    return values.loc[:, values.notna().any()]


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
        likeness = _likeness(old, new)
        for left in np.argsort(-likeness.max(axis=1), kind="stable"):
            right = int(likeness[left].argmax())
            equal = _share_equal(old[:, left], new[:, right]) if likeness[left, right] > 0 else 0
            if equal > 0.9 or (equal > 0.5 and likeness[left, right] > 0.999):
                renamed[gone[left]] = come[right]
                likeness[:, right] = 0
            elif likeness[left, right] > _ALIKE:
                replaced[gone[left]] = come[right]
                likeness[:, right] = 0
    taken = set(renamed.values())
    return Match(
        renamed=tuple((name, renamed[name]) for name in gone if name in renamed),
        replaced=tuple((name, replaced[name]) for name in gone if name in replaced),
        dropped=tuple(name for name in gone if name not in renamed),
        added=tuple(name for name in come if name not in taken),
    )


def _likeness(old: Floats, new: Floats) -> Floats:
    """The correlation of the changes of each old series with those of each new one."""
    left, right = (
        pd.DataFrame(values).ffill().diff().where(~np.isnan(values)) for values in (old, new)
    )
    x, y = (np.nan_to_num((frame - frame.mean()).to_numpy()) for frame in (left, right))
    has_x, has_y = (frame.notna().to_numpy(dtype=float) for frame in (left, right))
    scales = np.sqrt(((x**2).T @ has_y) * (has_x.T @ y**2))
    enough = (has_x.T @ has_y >= _FEWEST_CHANGES) & (scales > 0)
    return np.where(enough, x.T @ y / np.where(enough, scales, 1.0), 0.0)


def _share_equal(old: Floats, new: Floats) -> float:
    """Periods without a move are passed over, since any two flat series agree in them."""
    shared = ~np.isnan(old + new)
    old, new = old[shared], new[shared]
    moved = np.diff(old, prepend=old[:1]) != 0
    equal = np.isclose(old[moved], new[moved], rtol=1e-6, atol=0)
    return float(equal.mean()) if len(equal) >= _FEWEST_CHANGES else 0.0
