"""Which late releases are worth an alert, and when such an alert is over."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.monitoring.data_calendar import MONTH, YEAR, Calendar
from prefect_factorwatch.monitoring.data_events import Event, subject, them
from prefect_factorwatch.monitoring.vintage_change import VintageChange

# So many late series are more than one postponed report, and hold the sample's end back.
_MANY_SHARE, _MANY = 0.25, 2
# Holidays and benchmark revisions put a single release off by up to three weeks.
_POSTPONED = {"monthly": 21, "quarterly": 31, "annual": 92}
# A series that has missed this many releases, after the one that it is late for, has stopped.
_MISSED_RELEASES = 2
_SHORTEST_PERIOD = {"monthly": 29, "quarterly": 90, "annual": 365}


class LateWatch:
    """Many series that are late together, and single ones that are very late.

    Attributes
    ----------
    widespread
        Whether many series are late. Until that ends, no other late series is news.
    opening
        The event that last said so.
    """

    def __init__(self) -> None:
        self.widespread = False
        self._overdue: set[str] = set()
        self.opening: Event | None = None
        self._calendar = Calendar()

    def see(self, change: VintageChange) -> Iterator[Event]:
        calendar = self._calendar
        if not calendar.current:
            calendar.see(change.before)
        calendar.rename(change.renamed)
        calendar.see(change.after)
        late = {
            name: days
            for name, schedule in calendar.current.items()
            if (days := schedule.days_late(regular=calendar.vagueness > 0)) is not None
        }
        self._overdue = {change.renamed.get(name, name) for name in self._overdue} & late.keys()
        untold = {name: days for name, days in late.items() if name not in self._overdue}
        fresh = [name for name in untold if not calendar.current[name].late]
        many = max(_MANY_SHARE * len(calendar.current), _MANY)

        if not self.widespread and len(fresh) >= many:
            self.widespread = True
            self.opening = Event("late", list(untold), self._describe_many(list(untold)))
            yield self.opening
        if self.widespread:
            self._mark(untold)
            self.widespread = 2 * len(untold) >= many
            return
        yield from self._single(untold)

    def lasts(self, event: Event) -> bool:
        """Whether the series of an event that this watch has told are still late."""
        if event is self.opening:
            return self.widespread
        return not self._overdue.isdisjoint(event.series)

    def _single(self, untold: Mapping[str, int]) -> Iterator[Event]:
        stopped, postponed = [], []
        for name, days in untold.items():
            schedule = self._calendar.current[name]
            frequency = schedule.awaited.frequency
            # Until a year has been seen, a late month may be the series' yearly exception.
            grace = self._calendar.vagueness + MONTH * (schedule.seen - schedule.first_seen < YEAR)
            if days >= _MISSED_RELEASES * _SHORTEST_PERIOD[frequency]:
                stopped.append(name)
            elif days > _POSTPONED[frequency] + grace and not schedule.late:
                postponed.append(name)
        self._mark([*stopped, *postponed])
        self._overdue |= {*stopped, *postponed}
        if postponed:
            text = (
                f"{subject(postponed, 'is', 'are')} late: {self._describe_wait(postponed, untold)}."
            )
            yield Event("late", postponed, text)
        if stopped:
            text = (
                f"{subject(stopped, 'has', 'have')} had no new value for a long time: "
                f"{self._describe_wait(stopped, untold)}. Check whether the source has stopped "
                f"publishing {them(stopped)}."
            )
            yield Event("frozen", stopped, text)

    def _mark(self, names: Iterable[str]) -> None:
        for name in names:
            self._calendar.current[name].late = True

    def _describe_wait(self, names: Sequence[str], late: Mapping[str, int]) -> str:
        days = min(late[name] for name in names)
        delay = counted(days // 7, "week") if days < 8 * 7 else counted(round(days / 30.4), "month")
        return f"the data for {self._periods(names)} are usually out {delay} earlier"

    def _describe_many(self, names: Sequence[str]) -> str:
        return (
            f"Releases are late: {len(names):,} of {len(self._calendar.current):,} series have no "
            f"value for {self._periods(names)}, which they usually have by now. They are "
            f"{name_some(names)}. The vintage is used as it is, so the counts may end earlier than "
            "usual, and a nowcast rests on less."
        )

    def _periods(self, names: Sequence[str]) -> str:
        periods = sorted({self._calendar.current[name].awaited.period for name in names})
        return name_some(periods, 3).replace(" and ", " or ")
