"""What differs between two vintages of a panel. Which of it deserves an alert is decided later."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.methods.panel import Floats, Indices
from prefect_factorwatch.monitoring.matching import match_series, observed
from prefect_factorwatch.monitoring.revisions import Revisions, measure_revisions

# Slower series are followed by the rule on frozen ones, and would hide a late release here.
_EDGE = 4
# A new value this many times the one before is a slip of units: claims rose 13-fold in 2020-03.
_JUMP = 50
_REPEATS = 3


@dataclass(frozen=True)
class Edge:
    """The ragged end of a vintage.

    `gaps` counts the cells missing from the ends of the series that are not far behind, and `lags`
    gives the periods by which a series ends before the median one, where it does.
    """

    label: str
    last_period: str
    gaps: int
    missing_in_last: int
    lags: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class VintageChange:
    """The differences of a vintage from the one before, in built-in types.

    Attributes
    ----------
    before, after
        The ends of the two vintages.
    n_new_periods, advance
        How many periods later the panel ends, and its median series; negative where earlier.
    renamed, replaced
        The new name of each series that kept its values, and the added series that stands in for
        each dropped one that has a substitute.
    recoded
        The old and the new transformation code, by series.
    waiting
        The series that have no new period, each with the usual distance between its values.
    repeating, started_repeating
        The series that now repeat their last value, though they hardly ever did, and those among
        them that did not in the vintage before.
    jumped
        The first period whose new value is out of all proportion to the one before, by series.
    holes
        The periods that a series has newly skipped or lost, by series.
    shortened
        The number of values lost, for series that lost over a tenth of them.
    """

    before: Edge
    after: Edge
    frequency: str
    n_series: int
    n_new_periods: int = 0
    advance: int = 0
    added: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    renamed: dict[str, str] = field(default_factory=dict)
    replaced: dict[str, str] = field(default_factory=dict)
    recoded: dict[str, tuple[int, int]] = field(default_factory=dict)
    waiting: dict[str, int] = field(default_factory=dict)
    repeating: tuple[str, ...] = ()
    started_repeating: tuple[str, ...] = ()
    jumped: dict[str, str] = field(default_factory=dict)
    holes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    shortened: dict[str, int] = field(default_factory=dict)
    revisions: Revisions = field(default_factory=Revisions)
    findings: tuple[Finding, ...] = ()

    @property
    def vintage(self) -> str:
        return self.after.label


def compare(previous: RawPanel, current: RawPanel) -> VintageChange:
    """Measure how a vintage differs from the one before it."""
    before, after = observed(previous.values), observed(current.values)
    edges = _edge(previous.vintage, before), _edge(current.vintage, after)
    match = match_series(before, after)
    renamed = dict(match.renamed)
    ends = [*before.index[[0, -1]], *after.index[[0, -1]]]
    periods = pd.period_range(min(ends), max(ends))
    all_old = before.rename(columns=renamed).reindex(periods)
    all_new = after.reindex(periods)
    shared = all_new.columns.intersection(all_old.columns, sort=False)
    old, new = all_old[shared].to_numpy(dtype=float), all_new[shared].to_numpy(dtype=float)
    names = np.array(shared, dtype=object)

    old_codes = {renamed.get(name, name): code for name, code in previous.codes.items()}
    old_ends, new_ends = (_last_rows(frame.to_numpy(dtype=float)) for frame in (all_old, all_new))
    lost = (~np.isnan(old) & np.isnan(new)).sum(axis=0)
    shortened = lost > 0.1 * (~np.isnan(old)).sum(axis=0)
    waiting, repeating = _last_rows(new) <= _last_rows(old), _repeating(new)
    holes = {
        name: tuple(map(format_period, periods[rows]))
        for name, rows, short in zip(names, _holes(old, new).T, shortened, strict=True)
        if rows.any() and not short
    }
    revisions, findings = measure_revisions(old, new, list(shared), periods)
    return VintageChange(
        *edges,
        frequency=current.frequency,
        n_series=after.shape[1],
        n_new_periods=int(new_ends.max() - old_ends.max()),
        advance=_median(new_ends) - _median(old_ends),
        added=match.added,
        dropped=match.dropped,
        renamed=renamed,
        replaced=dict(match.replaced),
        recoded={
            name: (int(old_codes[name]), int(code))
            for name in shared
            if name in old_codes and (code := current.codes.get(name)) and code != old_codes[name]
        },
        waiting=dict(
            zip(
                names[waiting],
                np.round(_spacing(new[:, waiting])).astype(int).tolist(),
                strict=True,
            )
        ),
        repeating=tuple(names[repeating]),
        started_repeating=tuple(names[repeating & ~_repeating(old)]),
        jumped={names[column]: format_period(periods[row]) for column, row in _jumps(old, new)},
        holes=holes,
        shortened=dict(zip(names[shortened], lost[shortened].tolist(), strict=True)),
        revisions=revisions,
        findings=findings + _holes_finding(holes),
    )


def _edge(label: str | None, values: pd.DataFrame) -> Edge:
    ends = _last_rows(values.to_numpy(dtype=float))
    last, median = int(ends.max()), _median(ends)
    behind = last - ends
    return Edge(
        label=label or format_period(values.index[last]),
        last_period=format_period(values.index[last]),
        gaps=int(behind[behind <= _EDGE].sum()),
        missing_in_last=int((behind > 0).sum()),
        lags={str(name): int(lag) for name, lag in zip(values, median - ends, strict=True) if lag},
    )


def _last_rows(values: Floats) -> Indices:
    rows: Indices = len(values) - 1 - np.argmax(~np.isnan(values[::-1]), axis=0)
    return rows


def _spacing(values: Floats) -> Floats:
    """The mean distance between a series' values: 3 for a quarterly one in a monthly panel."""
    seen = ~np.isnan(values)
    spacing: Floats = (_last_rows(values) - seen.argmax(axis=0) + 1) / seen.sum(axis=0)
    return spacing


def _median(rows: Indices) -> int:
    return int(np.sort(rows)[len(rows) // 2])


def _holes(old: Floats, new: Floats) -> NDArray[np.bool_]:
    """Cells newly missing inside a series, other than those between a slower series' values."""
    rows = np.arange(len(old))[:, None]
    had, has = ~np.isnan(old), ~np.isnan(new)
    skipped = (_spacing(old) < 1.5) & (rows > _last_rows(old))
    inside = (rows > has.argmax(axis=0)) & (rows < _last_rows(new))
    holes: NDArray[np.bool_] = ~has & inside & (had | skipped)
    return holes


def describe_holes(holes: Mapping[str, Sequence[str]]) -> str:
    periods = sorted({period for skipped in holes.values() for period in skipped})
    return f"Values for {name_some(periods, 3)} are missing inside {name_some(holes)}."


def _holes_finding(holes: Mapping[str, Sequence[str]]) -> tuple[Finding, ...]:
    n_values = sum(map(len, holes.values()))
    return (Finding("new-gaps", describe_holes(holes), tuple(holes), n_values),) if holes else ()


def _repeating(values: Floats) -> NDArray[np.bool_]:
    """Whether a series' last value repeats three times, though under 2% of its others do."""
    changes = np.diff(values, axis=0)
    moved, tied = np.abs(changes) > 0, changes == 0
    trailing = tied & (np.cumsum(moved[::-1], axis=0)[::-1] == 0)
    n_trailing, n_moved = trailing.sum(axis=0), moved.sum(axis=0)
    rare = (tied.sum(axis=0) - n_trailing + 0.5) < 0.02 * n_moved
    repeating: NDArray[np.bool_] = (n_trailing >= _REPEATS) & rare
    return repeating


def _jumps(old: Floats, new: Floats) -> list[tuple[int, int]]:
    """The columns and first rows of new values far out of scale with a series that was steady."""
    jumps = []
    for column, last in enumerate(_last_rows(old).tolist()):
        steady, fresh = new[max(0, last - 11) : last + 1, column], new[last + 1 :, column]
        steady = steady[~np.isnan(steady)]
        # A series near zero, such as a growth rate or a balance, can change by any multiple.
        if len(steady) < 4 or np.ptp(steady) >= 0.5 * np.abs(steady).min():
            continue
        sizes, level = np.abs(fresh), abs(steady[-1])
        if (beyond := (sizes > _JUMP * level) | (sizes < level / _JUMP)).any():
            jumps.append((column, last + 1 + int(beyond.argmax())))
    return jumps
