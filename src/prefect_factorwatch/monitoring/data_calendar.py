"""The release calendar of each series, as the panel's own vintages show it.

A series' *wait* is the number of days since the end of the first period for which it has no value.
Vintages bracket each release: the wait was at least as long as at the last vintage without the
value, and at most as long as at the first with it. Judging by both bounds makes the calendar
independent of how often the panel is fetched.
"""

from collections import deque
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import median

import pandas as pd

from prefect_factorwatch.core.labels import label_date, last_day
from prefect_factorwatch.core.periods import format_period, frequency_of
from prefect_factorwatch.monitoring.vintage_change import Edge

YEAR = 365
MONTH = 31
# Two years show each yearly exception, such as a late January, twice.
_MEMORY = 24
# Releases that follow the days of the week move by up to a week against the days of the month.
# Slower statistics move further.
_DRIFT = {"monthly": 7, "quarterly": 14, "annual": 31}
# The same day of the month is up to three days earlier or later in the wait.
_UNEVEN_MONTHS = 3
# A series that was out by some day this many times running is expected on that very day.
_PUNCTUAL_RELEASES = 6


@dataclass(frozen=True)
class Awaited:
    """The first period for which a series has no value. Days are ordinals."""

    period: str
    frequency: str
    last_day: int
    n_days: int


@dataclass(frozen=True)
class Release:
    """The bounds of the wait for one release, and whether it was late."""

    period_end: int
    at_least: int
    at_most: int
    late: bool = False


@dataclass
class Schedule:
    """One series' past releases, and the one that it waits for.

    Attributes
    ----------
    first_seen, seen
        The days of the first and of the latest vintage that had the series.
    late
        Whether it has been found late, and has had no release on time since.
    """

    awaited: Awaited
    first_seen: int
    seen: int
    releases: deque[Release] = field(default_factory=lambda: deque(maxlen=_MEMORY))
    late: bool = False

    def see(self, awaited: Awaited, day: int) -> None:
        if awaited.frequency != self.awaited.frequency:
            self.releases.clear()
        elif awaited.last_day > self.awaited.last_day:
            self.late = self.late and self._wait > self._longest_usual() + self._drift
            end = self.awaited.last_day
            self.releases.append(Release(end, self._wait, day - end, self.late))
        self.awaited, self.seen = awaited, day

    def days_late(self, *, regular: bool) -> int | None:
        """By how many days the series is later than usual; None if it is not.

        `regular` says that the vintages are a publisher's editions, each with the same releases.
        """
        if not self.releases or (self._wait <= self.releases[-1].at_least and not self.late):
            return None
        beyond_longest = self._wait - self._longest_usual()
        if beyond_longest <= self._drift:
            return None
        usual = [each.at_most for each in self._usual_releases()]
        beyond_usual = self._wait - int(median(usual))
        known = (
            regular
            or sum(at_most <= self._wait + _UNEVEN_MONTHS for at_most in usual)
            >= _PUNCTUAL_RELEASES
        )
        if beyond_usual < (-_UNEVEN_MONTHS if known else self._drift):
            return None
        return max(min(beyond_longest, beyond_usual), 0)

    @property
    def _wait(self) -> int:
        return self.seen - self.awaited.last_day

    @property
    def _drift(self) -> int:
        return _DRIFT[self.awaited.frequency]

    def _usual_releases(self) -> list[Release]:
        """Late releases set no precedent, until they are the rule or recur in the same season."""
        last_year = [each for each in self.releases if self._age(each) <= YEAR + _UNEVEN_MONTHS]
        the_rule = 2 * sum(each.late for each in last_year) > max(
            len(last_year), YEAR // self.awaited.n_days
        )
        return [
            each
            for each in self.releases
            if not each.late or the_rule or abs(self._age(each) - YEAR) <= _UNEVEN_MONTHS
        ] or list(self.releases)

    def _longest_usual(self) -> int:
        return max(each.at_least for each in self._usual_releases())

    def _age(self, release: Release) -> int:
        return self.awaited.last_day - release.period_end


class Calendar:
    """The schedules of a panel's series. It takes the vintages in order.

    Attributes
    ----------
    current
        Those of the newest vintage, without series that had ended before they were first seen.
    vagueness
        The days by which that vintage may be younger than its label says: 30 for ``2024-08``.
    """

    def __init__(self) -> None:
        self.current: dict[str, Schedule] = {}
        self.vagueness = 0
        self._schedules: dict[str, Schedule] = {}

    def rename(self, renamed: dict[str, str]) -> None:
        for old, new in renamed.items():
            if old in self._schedules:
                self._schedules[new] = self._schedules.pop(old)

    def see(self, edge: Edge) -> None:
        day = label_date(edge.label).toordinal()
        self.vagueness = last_day(edge.label).toordinal() - day
        newest = _after(edge.last_period).last_day
        self.current = {}
        for end, names in edge.ends.items():
            awaited = _after(end)
            for name in names:
                if name in self._schedules:
                    self._schedules[name].see(awaited, day)
                elif newest - awaited.last_day <= YEAR:
                    self._schedules[name] = _first_sight(awaited, day)
                else:
                    continue
                self.current[name] = self._schedules[name]


def _first_sight(awaited: Awaited, day: int) -> Schedule:
    """All that is known: the next value has not come by this day, and the last one has."""
    wait, before = day - awaited.last_day, awaited.last_day - awaited.n_days
    schedule = Schedule(awaited, day, day)
    schedule.releases.append(Release(before, wait, day - before))
    return schedule


@lru_cache(maxsize=1024)
def _after(end: str) -> Awaited:
    period = pd.Period(end) + 1
    first, last = period.asfreq("D", how="start"), period.asfreq("D", how="end")
    last_ordinal = last_day(format_period(period)).toordinal()
    return Awaited(
        format_period(period), frequency_of(period), last_ordinal, last.ordinal - first.ordinal + 1
    )
