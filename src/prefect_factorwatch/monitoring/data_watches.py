"""Faults that are judged against what is usual for the panel, as its earlier vintages show it.

Each watch takes the changes in order. `see` gives what is new in one, and `open` holds the
conditions that still last.
"""

from collections.abc import Iterator

import pandas as pd

from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR
from prefect_factorwatch.monitoring.data_events import Event, subject
from prefect_factorwatch.monitoring.vintage_change import VintageChange, describe_holes

_FILLED = "Periods at the end with too many gaps are left out, and other gaps are filled."


class GapWatch:
    """A ragged edge far deeper than usual, and the holes that it leaves behind."""

    def __init__(self) -> None:
        self.open = False
        self._clock = 0
        self._edges: list[tuple[int, float]] = []
        self._usual = 0.0
        self._opened = 0

    def see(self, change: VintageChange) -> Iterator[Event]:
        year = _per_year(change)
        if not self._edges:
            self._edges.append((0, change.before.gaps / change.n_series))
        seasoned = self._clock >= 2 or _a_period_apart(change)
        self._clock += max(change.n_new_periods, 0)
        depth = change.after.gaps / change.n_series
        n_holes = sum(map(len, change.holes.values()))
        holed = len(change.holes) >= max(2, 0.05 * change.n_series) or n_holes >= max(year, 4)

        if self.open:
            # An edge that stays deep for a year is the panel's new calendar of releases.
            deep = depth > self._usual + 0.1 and self._clock - self._opened < year
            self.open = deep or holed
        else:
            self._usual = max(
                earlier for time, earlier in self._edges if time >= self._edges[-1][0] - 2 * year
            )
            # Until the panel has been seen through its cycle of releases, nothing is usual.
            late = len(change.waiting) > change.n_series / 4 and depth > self._usual + 0.25
            if late and seasoned:
                yield Event("late", list(change.waiting), _describe_late(change))
            if holed:
                text = f"{describe_holes(change.holes)} The estimate fills them."
                yield Event("holes", list(change.holes), text)
            self.open, self._opened = (late and seasoned) or holed, self._clock
        if not self.open:
            self._edges.append((self._clock, depth))


def _describe_late(change: VintageChange) -> str:
    return (
        f"Releases are late: {change.after.missing_in_last} of {change.n_series} series have no "
        f"value for {change.after.last_period}, far more than usual. There is nothing new for "
        f"{name_some(change.waiting, 3)}. {_FILLED}"
    )


def _a_period_apart(change: VintageChange) -> bool:
    """Whether the vintages are labelled by month, and each falls in a period of its own."""
    labels = change.before.label, change.after.label
    if not all(len(label) == len("2024-07") for label in labels):
        return False
    try:
        first, second = (pd.Period(label).asfreq("M").ordinal for label in labels)
    except ValueError:
        return False
    return (second - first) * _per_year(change) >= 12


class FreezeWatch:
    """Series that stop while the others go on, or that repeat their last value."""

    def __init__(self) -> None:
        self.open: set[str] = set()
        self._waited: dict[str, int] = {}
        self._longest: dict[str, int] = {}
        self._usual_lag: dict[str, int] = {}

    def see(self, change: VintageChange, *, quiet: bool) -> Iterator[Event]:
        """`quiet` holds back news of stopped series, while all releases are known to be late."""
        # A monthly series that is brought up to date once a quarter waits for two periods.
        patience = 3 if change.frequency == "monthly" else 2
        waiting = set(change.waiting)
        for name in self._waited.keys() - waiting:
            self._longest[name] = max(self._longest.get(name, 0), self._waited.pop(name))
        stopped = []
        for name, spacing in change.waiting.items():
            if name not in self._waited:
                self._usual_lag[name] = change.before.lags.get(name, 0)
            self._waited[name] = waited = self._waited.get(name, 0) + change.advance
            # A series that has come back from a pause before is given longer, up to a point.
            allowed = max(patience + spacing - 2, 2 * min(self._longest.get(name, 0), patience))
            long_dead = self._usual_lag[name] > 4 * patience
            if waited > allowed and not long_dead and name not in self.open and not quiet:
                stopped.append(name)

        repeating = [name for name in change.started_repeating if name not in self.open]
        self.open &= waiting | set(change.repeating)
        self.open |= {*stopped, *repeating}
        if stopped:
            waited = min(self._waited[name] for name in stopped)
            text = (
                f"{subject(stopped, 'has', 'have')} had no new value while the panel gained "
                f"{counted(waited, 'period')}. The estimate fills the gap for now."
            )
            yield Event("frozen", stopped, text)
        if repeating:
            text = (
                f"{subject(repeating, 'repeats', 'repeat')} the same value period after period, as "
                "hardly ever before. The values are used as published; check the source."
            )
            yield Event("repeating", repeating, text)


class RevisionWatch:
    """Revisions far beyond the largest that the panel, or a series, has had before."""

    def __init__(self) -> None:
        self._clock = 0
        self._panel = 0.0
        self._series: dict[str, float] = {}

    def see(self, change: VintageChange) -> Iterator[Event]:
        revisions = change.revisions
        # The largest routine revisions come once a year, so the first year gets more room.
        least = 0.1 if self._clock > _per_year(change) else 0.3
        rewritten = [
            name
            for name, size in revisions.largest.items()
            if size > max(1.0, 1.5 * self._series.get(name, 0.0))
        ]
        used = "The estimate uses the new values."
        if revisions.size > max(least, 3 * self._panel) and len(revisions.largest) > 2:
            text = (
                f"Revisions are far larger than usual, on average {revisions.size:.0%} of a "
                f"series' movement, and largest in {name_some(list(revisions.largest)[:3])}. {used}"
            )
            yield Event("revised", list(revisions.largest), text)
        elif rewritten:
            text = (
                f"{subject(rewritten, 'was', 'were')} revised beyond recognition, as by a new "
                f"definition or an error. {used}"
            )
            yield Event("revised", rewritten, text)
        self._clock += max(change.n_new_periods, 0)
        self._panel = max(self._panel, revisions.size)
        for name, size in revisions.largest.items():
            self._series[name] = max(self._series.get(name, 0.0), size)


def _per_year(change: VintageChange) -> int:
    return PERIODS_PER_YEAR.get(change.frequency, 12)
