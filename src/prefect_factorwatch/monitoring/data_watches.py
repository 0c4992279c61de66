"""Faults that are judged against what is usual for the panel, as its earlier vintages show it.

Each watch takes the changes in order. `see` gives what is new in one, and `open` holds the
conditions that still last.
"""

from collections.abc import Iterator
from dataclasses import replace

from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR
from prefect_factorwatch.monitoring.data_events import Event, subject
from prefect_factorwatch.monitoring.vintage_change import VintageChange, describe_holes

# A gap in one series is routine. Gaps in a twentieth of them, or a year of values, are not.
_HOLED_SHARE, _FEWEST_HOLED, _FEWEST_HOLES = 0.05, 2, 4
# Sizes as `Revisions` measures them. The largest routine revisions come once a year, so the
# panel's mean revision gets more room until a year has been seen.
_PANEL_SIZE, _PANEL_SIZE_AT_FIRST, _PANEL_MULTIPLE = 0.1, 0.3, 3
# A series is rewritten if its revisions are larger than its movement, and than any it has had.
_SERIES_SIZE, _SERIES_MULTIPLE = 1.0, 1.5
# Fewer revised series than this are named one by one, however small the panel.
_FEWEST_REVISED = 3
# A series that is rescaled and scaled back is off by its revisions at most.
_UNDONE = 0.05


class ReturnWatch:
    """What puts an earlier fault right, and so is no news."""

    def __init__(self) -> None:
        self._gone: set[str] = set()
        self._rescaled: dict[str, float] = {}
        self._spoilt: set[str] = set()
        self._misdated: dict[str, int] = {}

    def without_repairs(self, change: VintageChange) -> VintageChange:
        revisions = change.revisions
        rescaled = {
            name: multiple
            for name, multiple in revisions.rescaled.items()
            if abs(multiple * self._rescaled.pop(name, 0.0) - 1) > _UNDONE
        }
        misdated = {
            name: shift
            for name, shift in change.misdated.items()
            if shift + self._misdated.pop(name, 0)
        }
        explained = {*self._spoilt, *change.shifted, *change.misdated}
        largest = {name: size for name, size in revisions.largest.items() if name not in explained}
        news = replace(
            change,
            added=tuple(name for name in change.added if name not in self._gone),
            misdated=misdated,
            revisions=replace(revisions, rescaled=rescaled, largest=largest),
        )
        self._gone |= set(change.dropped)
        self._rescaled |= rescaled
        self._misdated |= misdated
        self._spoilt = {*change.jumped, *(self._spoilt - revisions.largest.keys())}
        return news


class HoleWatch:
    """New gaps inside series."""

    def __init__(self) -> None:
        self.open = False

    def see(self, change: VintageChange, *, quiet: bool) -> Iterator[Event]:
        """`quiet` holds the news back: late releases, which have been told, leave holes."""
        frequencies = change.after.frequencies
        years = sum(
            len(gaps) / PERIODS_PER_YEAR[frequencies[name]] for name, gaps in change.holes.items()
        )
        many = len(change.holes) >= max(_FEWEST_HOLED, _HOLED_SHARE * change.after.n_series)
        holed = many or (
            round(years, 6) >= 1 and sum(map(len, change.holes.values())) >= _FEWEST_HOLES
        )
        if holed and not (self.open or quiet):
            text = f"{describe_holes(change.holes)} The estimate fills them."
            yield Event("holes", list(change.holes), text)
        self.open = holed


class RepeatWatch:
    """Series that repeat their last value."""

    def __init__(self) -> None:
        self.open: set[str] = set()

    def see(self, change: VintageChange) -> Iterator[Event]:
        started = [name for name in change.started_repeating if name not in self.open]
        self.open = self.open.intersection(change.repeating).union(started)
        if started:
            text = (
                f"{subject(started, 'repeats', 'repeat')} the same value period after period, as "
                "hardly ever before. The values are used as published; check the source."
            )
            yield Event("repeating", started, text)


class RevisionWatch:
    """Revisions far beyond the largest that the panel, or a series, has had before."""

    def __init__(self) -> None:
        self._clock = 0
        self._panel = 0.0
        self._series: dict[str, float] = {}

    def see(self, change: VintageChange) -> Iterator[Event]:
        revisions = change.revisions
        seasoned = self._clock > PERIODS_PER_YEAR[change.frequency]
        limit = max(
            _PANEL_SIZE if seasoned else _PANEL_SIZE_AT_FIRST, _PANEL_MULTIPLE * self._panel
        )
        rewritten = [
            name
            for name, size in revisions.largest.items()
            if size > max(_SERIES_SIZE, _SERIES_MULTIPLE * self._series.get(name, 0.0))
        ]
        used = "The estimate uses the new values."
        if revisions.size > limit and len(revisions.largest) >= _FEWEST_REVISED:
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
