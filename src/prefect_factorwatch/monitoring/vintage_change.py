"""What differs between two vintages of a panel. Which of it deserves an alert is decided later."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, format_period, frequency_of
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.monitoring import series_checks as checks
from prefect_factorwatch.monitoring.matching import match_series, observed
from prefect_factorwatch.monitoring.revisions import Revisions, measure_revisions, pooled
from prefect_factorwatch.monitoring.shifts import shifted_columns, shifted_dates

# A series that loses more of its values than this is shortened, and has not merely new gaps.
_SHORTENED_SHARE = 0.1
# Each revised series is sought among all columns. This many show a shift in a panel of any width.
_MOST_TRACED = 500


@dataclass(frozen=True)
class Edge:
    """The extent of a vintage. A series without a value does not count as one.

    Attributes
    ----------
    last_period
        The last period with a value, at the panel's own frequency.
    ends
        The series by the period of their last value, which is written at their own frequency.
    """

    label: str
    last_period: str
    ends: dict[str, tuple[str, ...]]
    n_values: int

    @property
    def n_series(self) -> int:
        return sum(map(len, self.ends.values()))

    @cached_property
    def frequencies(self) -> dict[str, str]:
        by_end = {end: frequency_of(pd.Period(end)) for end in self.ends}
        return {name: by_end[end] for end, names in self.ends.items() for name in names}


@dataclass(frozen=True)
class VintageChange:
    """The differences of a vintage from the one before, in built-in types.

    Attributes
    ----------
    n_new_periods, advance
        How many periods later the series that both vintages have end, at the panel's own frequency:
        the last of them, and the median one. Negative where they end earlier.
    n_lost_values
        The values that are gone, without those of replaced series and of a rolling window.
    renamed, replaced
        The new name of each series that kept its values, and the added series that stands in for
        each dropped one that has a substitute.
    recoded, resampled
        The old and the new transformation code, and the old and the new frequency, by series.
    shifted
        For each series that carries another's values, the name under which they stood before.
    misdated
        By how many periods later each series whose dates moved now has its values.
    nameless
        What the reader says of columns without a name, unless the vintage before had them too.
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
    n_new_periods: int = 0
    advance: int = 0
    n_lost_values: int = 0
    added: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    renamed: dict[str, str] = field(default_factory=dict)
    replaced: dict[str, str] = field(default_factory=dict)
    recoded: dict[str, tuple[int, int]] = field(default_factory=dict)
    resampled: dict[str, tuple[str, str]] = field(default_factory=dict)
    shifted: dict[str, str] = field(default_factory=dict)
    misdated: dict[str, int] = field(default_factory=dict)
    nameless: tuple[Finding, ...] = ()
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
    """Measure how a vintage differs from the one before it, at each frequency."""
    asked = [name for found in _findings(current, "spec-left-out") for name in found.series]
    before, after = _observed(previous.without(asked) if asked else previous), _observed(current)
    was, now = (
        {name: frequency for frequency, frame in frames.items() for name in frame.columns}
        for frames in (before, after)
    )
    # Slower series that come all at once were there before, and were dropped on reading.
    expected = set(after) - {current.frequency} if len(before) == 1 else set()
    moved = {name: (was[name], now[name]) for name in now if was.get(name, now[name]) != now[name]}

    change = VintageChange(_edge(previous, before), _edge(current, after), current.frequency)
    for frequency in after | before:
        if frequency not in expected:
            old, new = (frames.get(frequency, pd.DataFrame()) for frames in (before, after))
            change = _with_frames(change, _without(old, moved), _without(new, moved))

    accepted = [finding.series for finding in nameless_columns(previous)]
    old_codes = {change.renamed.get(name, name): code for name, code in previous.codes.items()}
    return replace(
        change,
        recoded={
            name: (int(old_codes[name]), int(code))
            for name, code in current.codes.items()
            if name in now and old_codes.get(name, code) != code and name not in change.added
        },
        resampled={name: pair for name, pair in moved.items() if pair[1] not in expected},
        nameless=tuple(each for each in nameless_columns(current) if each.series not in accepted),
        findings=change.findings + _holes_finding(change.holes),
    )


def nameless_columns(raw: RawPanel) -> tuple[Finding, ...]:
    return _findings(raw, "nameless-column")


def describe_holes(holes: Mapping[str, Sequence[str]]) -> str:
    periods = sorted({period for skipped in holes.values() for period in skipped})
    return f"Values for {name_some(periods, 3)} are missing inside {name_some(holes)}."


def _findings(raw: RawPanel, kind: str) -> tuple[Finding, ...]:
    return tuple(finding for finding in raw.findings if finding.kind == kind)


def _observed(raw: RawPanel) -> dict[str, pd.DataFrame]:
    frames = {frequency: observed(frame) for frequency, frame in raw.frames.items()}
    return {name: frame for name, frame in frames.items() if frame.size or name == raw.frequency}


def _edge(raw: RawPanel, frames: Mapping[str, pd.DataFrame]) -> Edge:
    ends, n_values, last = {}, 0, raw.values.index[-1]
    for frequency, frame in frames.items():
        values, names = frame.to_numpy(dtype=float), np.array(frame.columns, dtype=object)
        rows = checks.last_rows(values)
        n_values += _n_values(values)
        for row in np.unique(rows).tolist():
            ends[format_period(frame.index[row])] = tuple(names[rows == row])
        if frequency == raw.frequency and len(rows):
            last = frame.index[rows.max()]
    return Edge(raw.vintage or format_period(last), format_period(last), ends, n_values)


def _n_values(values: Floats) -> int:
    return int((~np.isnan(values)).sum())


def _without(frame: pd.DataFrame, names: Collection[str]) -> pd.DataFrame:
    return frame.loc[:, ~frame.columns.isin(list(names))] if names else frame


def _with_frames(change: VintageChange, before: pd.DataFrame, after: pd.DataFrame) -> VintageChange:
    """Add to a change the differences between the series of one frequency."""
    match = match_series(before, after)
    renamed, replaced = dict(match.renamed), dict(match.replaced)
    gone = before[[name for name in match.dropped if name not in replaced]]
    change = _extended(
        change,
        added=match.added,
        dropped=match.dropped,
        renamed=renamed,
        replaced=replaced,
        n_lost_values=_n_values(gone.to_numpy(dtype=float)),
    )
    before = before.rename(columns=renamed)
    shared = after.columns.intersection(before.columns, sort=False)
    if shared.empty:
        return change

    ends = [*before.index[[0, -1]], *after.index[[0, -1]]]
    periods = pd.period_range(min(ends), max(ends))
    before, after = before.reindex(periods), after[shared].reindex(periods)
    old, new = before[shared].to_numpy(dtype=float), after.to_numpy(dtype=float)
    names = np.array(shared, dtype=object)
    if frequency_of(periods) == change.frequency:
        old_ends, new_ends = checks.last_rows(old), checks.last_rows(new)
        advance = int(np.sort(new_ends - old_ends)[len(names) // 2])
        change = replace(
            change, n_new_periods=int(new_ends.max() - old_ends.max()), advance=advance
        )

    lost = checks.n_lost(old, new, PERIODS_PER_YEAR[frequency_of(periods)])
    shortened = lost > _SHORTENED_SHARE * (~np.isnan(old)).sum(axis=0)
    holes = checks.holes(old, new) & ~shortened
    repeating = checks.repeating(new)
    revisions, findings = measure_revisions(old, new, list(shared), periods)
    revised = list(revisions.largest)
    # A smooth series, such as a deflator, is hardly revised by a slip of one period.
    dated = revised if frequency_of(periods) == "monthly" else shared
    return _extended(
        replace(change, revisions=pooled(change.revisions, revisions)),
        n_lost_values=int(lost.sum()),
        shifted=shifted_columns(before, after.loc[:, shared.isin(revised[:_MOST_TRACED])]),
        misdated=shifted_dates(before[dated], after[dated]),
        repeating=tuple(names[repeating]),
        started_repeating=tuple(names[repeating & ~checks.repeating(old)]),
        jumped={names[at]: format_period(periods[row]) for at, row in checks.jumps(old, new)},
        holes={
            names[at]: tuple(map(format_period, periods[holes[:, at]]))
            for at in np.flatnonzero(holes.any(axis=0))
        },
        shortened=dict(zip(names[shortened], lost[shortened].tolist(), strict=True)),
        findings=findings,
    )


def _extended(change: VintageChange, **more: Any) -> VintageChange:
    """The change with more entries in its mappings and tuples, and more in its counts."""
    for key, value in more.items():
        so_far = getattr(change, key)
        more[key] = so_far | value if isinstance(value, dict) else so_far + value
    return replace(change, **more)


def _holes_finding(holes: Mapping[str, Sequence[str]]) -> tuple[Finding, ...]:
    n_values = sum(map(len, holes.values()))
    return (Finding("new-gaps", describe_holes(holes), tuple(holes), n_values),) if holes else ()
