"""Which late releases are worth an alert, and when such an alert is over."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.monitoring.data_calendar import YEAR, Calendar, Days
from prefect_factorwatch.monitoring.data_events import Event, subject, them
from prefect_factorwatch.monitoring.vintage_change import VintageChange

_WEEK, _MONTH = 7, 30
# So many late series are more than one postponed report, and hold the sample's end back.
_MANY_SHARE, _FEWEST_OF_MANY = 0.25, 2
# Holidays and benchmark revisions put a single release off by days or weeks, but not by a month.
_POSTPONED = {"monthly": 28, "quarterly": 28, "annual": 92}
# A series has stopped when the two releases after the one that it is late for are due as well.
_STOPPED = {"monthly": 59, "quarterly": 181, "annual": 730}


class LateWatch:
    """Many series that are late together, and single ones that are very late.

    Attributes
    ----------
    widespread
        Whether many series are late. Until half of that many are left, no other late one is news.
    opening
        The event that last said so.
    """

    def __init__(self) -> None:
        self.widespread = False
        self.opening: Event | None = None
        self._calendar = Calendar()
        self._overdue: set[str] = set()
        self._known_to_pause: set[str] = set()

    def see(self, change: VintageChange) -> Iterator[Event]:
        if not self._calendar.current:
            self._calendar.see(change.before, {})
        self._calendar.see(change.after, change.renamed)
        schedules = self._calendar.current
        delays = {name: schedule.days_late() for name, schedule in schedules.items()}
        late = {name: days for name, days in delays.items() if days is not None}
        self._overdue = {change.renamed.get(name, name) for name in self._overdue} & late.keys()
        untold = {name: days for name, days in late.items() if name not in self._overdue}
        many = max(_MANY_SHARE * len(schedules), _FEWEST_OF_MANY)

        if not self.widespread and sum(not schedules[name].behind for name in untold) >= many:
            self.widespread = True
            self.opening = Event("late", list(late), self._describe_many(list(late)))
            yield self.opening
        if self.widespread:
            self._mark(untold)
            self.widespread = 2 * len(untold) >= many
        else:
            yield from self._single(untold, Days.of(change.vintage))

    def lasts(self, event: Event) -> bool:
        """Whether the series of an event that this watch has told are still late."""
        if event is self.opening:
            return self.widespread
        return not self._overdue.isdisjoint(event.series)

    def _single(self, untold: Mapping[str, int], vintage: Days) -> Iterator[Event]:
        stopped, postponed = [], []
        for name, days in untold.items():
            schedule = self._calendar.current[name]
            frequency = schedule.awaited.frequency
            patience = 2 if name in self._known_to_pause or schedule.behind else 1
            # A month's label hides the day, and in the first year a delay may be a yearly one.
            doubt = vintage.last - vintage.first + _MONTH * (schedule.days_watched < YEAR)
            if days >= patience * _STOPPED[frequency]:
                stopped.append(name)
            elif days > patience * (_POSTPONED[frequency] + doubt) and not schedule.behind:
                postponed.append(name)
        told = [*postponed, *stopped]
        self._mark(told)
        self._overdue.update(told)
        self._known_to_pause.update(told)
        if postponed:
            text = f"{subject(postponed, 'is', 'are')} late: {self._overdue_by(postponed, untold)}."
            yield Event("late", postponed, text)
        if stopped:
            text = (
                f"{subject(stopped, 'has', 'have')} had no new value for a long time: "
                f"{self._overdue_by(stopped, untold)}. Check whether the source still publishes "
                f"{them(stopped)}."
            )
            yield Event("frozen", stopped, text)

    def _mark(self, names: Iterable[str]) -> None:
        for name in names:
            self._calendar.current[name].behind = True

    def _overdue_by(self, names: Sequence[str], late: Mapping[str, int]) -> str:
        days = min(late[name] for name in names)
        delay = (
            counted(days // _WEEK, "week")
            if days < _STOPPED["monthly"]
            else counted((days + 1) // _MONTH, "month")
        )
        return f"the data for {name_some(self._awaited(names), 3)} are at least {delay} overdue"

    def _describe_many(self, names: Sequence[str]) -> str:
        periods = self._awaited(names)
        which = periods[0] if len(periods) == 1 else f"their next period ({', '.join(periods)})"
        return (
            f"Releases are late: {len(names):,} of {len(self._calendar.current):,} series have no "
            f"value for {which}, which they usually have by now: {name_some(names)}. The vintage "
            "is used as it is, so the sample may end earlier than usual, and a nowcast rests on "
            "older data."
        )

    def _awaited(self, names: Sequence[str]) -> list[str]:
        return sorted({self._calendar.current[name].awaited.period for name in names})
