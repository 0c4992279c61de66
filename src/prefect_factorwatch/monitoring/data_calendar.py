"""The release calendar of each series, as the panel's own vintages show it.

A series' *wait* is the number of days since the end of the first period for which it has no value.
Vintages bracket each release: the wait was at least as long as at the last vintage without the
value, and at most as long as at the first with it. Judging by both bounds makes the calendar
independent of how often the panel is fetched. Days are ordinals.
"""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from statistics import median_low

import pandas as pd

from prefect_factorwatch.core.labels import label_date, last_day
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, format_period, frequency_of
from prefect_factorwatch.monitoring.vintage_change import Edge

YEAR = 365
# Two years of months show each yearly exception, such as a late January, twice.
_RELEASES_KEPT = 24
# Releases that follow the days of the week move by up to a week against the days of the month.
# Slower statistics move further.
_DRIFT = {"monthly": 7, "quarterly": 14, "annual": 31}
# Months differ in length, so the same day of two months can be this far apart in the wait.
_SAME_DAY = 3
# A series that has been out by some day this many times is expected on that very day.
_PUNCTUAL_RELEASES = 6


@dataclass(frozen=True)
class Days:
    """The first and the last day of a period, or of a vintage's label."""

    first: int
    last: int

    @classmethod
    def of(cls, label: str) -> "Days":
        return cls(label_date(label).toordinal(), last_day(label).toordinal())


@dataclass(frozen=True)
class Awaited:
    """The first period for which a series has no value."""

    period: str
    frequency: str
    days: Days


@dataclass(frozen=True)
class _Release:
    period_end: int
    at_least: int
    at_most: int
    late: bool


class Schedule:
    """One series' past releases, and the one that it waits for.

    Attributes
    ----------
    behind
        Whether it has been reported late, and has had no release on time since.
    """

    def __init__(self, awaited: Awaited, vintage: Days) -> None:
        self.awaited = awaited
        self.behind = False
        self._first_seen, self._seen = vintage.first, vintage
        # All that is known so far: the next value has not come by this day, and the last one has.
        last_end = awaited.days.first - 1
        first = _Release(last_end, self._wait, vintage.last - last_end, late=False)
        self._releases = deque([first], maxlen=_RELEASES_KEPT)

    @property
    def days_watched(self) -> int:
        return self._seen.first - self._first_seen

    def see(self, awaited: Awaited, vintage: Days) -> None:
        end = self.awaited.days.last
        if awaited.days.last > end:
            self.behind = self.behind and self._beyond_longest() > _DRIFT[awaited.frequency]
            # Where several periods came at once, the newest shows how soon one is out. But a
            # series that is published in batches did keep its reader waiting.
            newest = vintage.last - (awaited.days.first - 1)
            next_look = min(vintage.last - self._seen.last, end - self.awaited.days.first + 1)
            at_most = max(newest, self._seen.last - end + next_look)
            self._releases.append(_Release(end, self._wait, at_most, self.behind))
        self.awaited, self._seen = awaited, vintage

    def days_late(self) -> int | None:
        """By how many days, at least, the series is later than usual; None if it is not late.

        It is late if it has never been seen to be missing this long, and is usually out by now.
        """
        drift = _DRIFT[self.awaited.frequency]
        if (beyond_longest := self._beyond_longest()) <= drift:
            return None
        wait = self._seen.last - self.awaited.days.last
        out_by = [each.at_most for each in self._usual()]
        beyond_usual = wait - median_low(out_by)
        # A vintage labelled by its month is an edition, which holds the same releases each time.
        edition = self._seen.last > self._seen.first
        punctual = sum(days <= wait + _SAME_DAY for days in out_by) >= _PUNCTUAL_RELEASES
        if beyond_usual < (-_SAME_DAY if edition or punctual else drift):
            return None
        return max(min(beyond_longest, beyond_usual), 0)

    @property
    def _wait(self) -> int:
        return self._seen.first - self.awaited.days.last

    def _beyond_longest(self) -> int:
        return self._wait - max(each.at_least for each in self._usual())

    def _usual(self) -> list[_Release]:
        """A late release sets no precedent, but for its own season or once most of a year's are."""
        late = [each for each in self._releases if each.late]
        if not late:
            return list(self._releases)
        a_year_ago = self.awaited.days.last - YEAR
        n_recent = sum(each.period_end >= a_year_ago - _SAME_DAY for each in late)
        if 2 * n_recent > PERIODS_PER_YEAR[self.awaited.frequency] or len(late) == _RELEASES_KEPT:
            return list(self._releases)
        return [
            each
            for each in self._releases
            if not each.late or abs(each.period_end - a_year_ago) <= _SAME_DAY
        ]


class Calendar:
    """The schedules of a panel's series. It takes the vintages in order.

    Attributes
    ----------
    current
        Those of the newest vintage, without series that had ended before they were first seen.
    """

    def __init__(self) -> None:
        self.current: dict[str, Schedule] = {}
        self._schedules: dict[str, Schedule] = {}

    def see(self, edge: Edge, renamed: Mapping[str, str]) -> None:
        schedules = self._schedules
        schedules |= {new: schedules.pop(old) for old, new in renamed.items() if old in schedules}
        vintage, newest = Days.of(edge.label), _after(edge.last_period)
        self.current = {}
        for end, names in edge.ends.items():
            awaited = _after(end)
            for name in names:
                if name in schedules and schedules[name].awaited.frequency == awaited.frequency:
                    schedules[name].see(awaited, vintage)
                elif newest.days.last - awaited.days.last <= YEAR + _SAME_DAY:
                    schedules[name] = Schedule(awaited, vintage)
                else:
                    continue
                self.current[name] = schedules[name]


@lru_cache(maxsize=1024)
def _after(end: str) -> Awaited:
    period = pd.Period(end) + 1
    return Awaited(format_period(period), frequency_of(period), Days.of(format_period(period)))
