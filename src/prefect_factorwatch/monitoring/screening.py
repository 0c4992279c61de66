"""Which of a panel's vintages make its history, and which are held.

A verdict depends on the earlier vintages and the user's decisions, never on the order of loading.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby
from typing import Generic, Literal, Protocol, TypeVar

from prefect_factorwatch.core.periods import PERIODS_PER_YEAR
from prefect_factorwatch.monitoring.data_events import Event

State = Literal["used", "replaced", "held", "withdrawn"]

UNFIT, FUTURE = "unfit", "future-label"
CANNOT_BE_ESTIMATED = "It cannot be estimated: "
# Where a file is made, it may be tomorrow already.
_TIME_ZONES = timedelta(days=1)
# With `persistence = 1` a broken vintage would otherwise be accepted as it arrives.
_FEWEST_PERIODS = 2


class Candidate(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def revision(self) -> int: ...
    @property
    def known_on(self) -> date: ...
    @property
    def frequency(self) -> str: ...
    @property
    def predates_holding(self) -> bool: ...
    @property
    def decision(self) -> str | None: ...


_Vintage = TypeVar("_Vintage", bound=Candidate)
_Examined = TypeVar("_Examined", contravariant=True)


class Examiner(Protocol[_Examined]):
    """What the screening needs to know of the vintages' values."""

    def last_period(self, vintage: _Examined) -> str | None:
        """The last period with a value."""

    def faults(self, good: _Examined | None, vintage: _Examined) -> list[Event]:
        """Why a vintage looks broken beside a good one, or alone."""

    def unfit(self, previous: _Examined | None, vintage: _Examined, *, trying: bool) -> str | None:
        """Why a vintage cannot be estimated after `previous`: as is known, or by `trying`."""


@dataclass(frozen=True)
class Verdict(Generic[_Vintage]):
    """What becomes of one revision of a vintage.

    Attributes
    ----------
    faults
        Why it is held. A used vintage has some if it was accepted, by the user or by lasting.
    since
        The label of the first vintage in a row that is held for the same reason.
    """

    vintage: _Vintage
    state: State
    faults: Sequence[Event] = ()
    since: str | None = None

    @property
    def reason(self) -> str:
        return " ".join(event.text for event in self.faults)

    def has(self, kind: str) -> bool:
        return any(event.kind == kind for event in self.faults)


def is_future(known_on: date, today: date) -> bool:
    return known_on > today + _TIME_ZONES


def screen(
    vintages: Sequence[_Vintage], examiner: Examiner[_Vintage], persistence: int, today: date
) -> list[Verdict[_Vintage]]:
    """A verdict on each revision. They are given by label, and within one as they last came.

    Each is judged beside the last good one. A label's point is the good revision that came last.
    """
    judge = _Judge(examiner, max(persistence, _FEWEST_PERIODS), today)
    verdicts: list[Verdict[_Vintage]] = []
    for _, revisions in groupby(vintages, key=lambda each: each.label):
        verdicts += judge.label(list(revisions))
    return verdicts


class _Judge(Generic[_Vintage]):
    """Goes through the labels in order. It knows the last point, and what has been held since."""

    def __init__(self, examiner: Examiner[_Vintage], persistence: int, today: date) -> None:
        self._examiner, self._persistence, self._today = examiner, persistence, today
        self._point: _Vintage | None = None
        self._held: list[_Vintage] = []

    def label(self, revisions: Sequence[_Vintage]) -> list[Verdict[_Vintage]]:
        # They are judged as they first came, so that a good one that returns is not set beside the
        # broken one that it ends.
        good, judged = self._point, {}
        for vintage in sorted(revisions, key=lambda each: each.revision):
            judged[vintage.revision] = verdict = self._revision(good, vintage)
            good = vintage if verdict.state == "used" else good

        verdicts, later = [], set[State]()
        for verdict in (judged[each.revision] for each in reversed(revisions)):
            if verdict.state != "withdrawn" and later & {"used", verdict.state}:
                verdicts.append(Verdict(verdict.vintage, "replaced"))
            else:
                verdicts.append(self._as_point(verdict) if verdict.state == "used" else verdict)
            later.add(verdict.state)
        return verdicts[::-1]

    def _as_point(self, verdict: Verdict[_Vintage]) -> Verdict[_Vintage]:
        previous, self._point, self._held = self._point, verdict.vintage, []
        if previous is None or verdict.vintage.predates_holding:
            return verdict
        return replace(verdict, faults=self._examiner.faults(previous, verdict.vintage))

    def _revision(self, good: _Vintage | None, vintage: _Vintage) -> Verdict[_Vintage]:
        if vintage.decision == "withdrawn":
            return Verdict(vintage, "withdrawn")
        if obstacle := self._obstacle(good, vintage):
            return Verdict(vintage, "held", [obstacle], vintage.label)
        trusted = vintage.decision == "accepted" or vintage.predates_holding
        if not trusted and (faults := self._examiner.faults(good, vintage)):
            # No estimate will show it, and the user should not be offered to accept it.
            if reason := self._examiner.unfit(self._point, vintage, trying=True):
                return Verdict(vintage, "held", [_unfit(reason), *faults], vintage.label)
            alike = self._held and not self._examiner.faults(self._held[-1], vintage)
            self._held = [*self._held, vintage] if alike else [vintage]
            if self._periods_lasted(good) < self._persistence:
                return Verdict(vintage, "held", faults, self._held[0].label)
        if reason := self._examiner.unfit(self._point, vintage, trying=False):
            return Verdict(vintage, "held", [_unfit(reason)], vintage.label)
        return Verdict(vintage, "used")

    def _obstacle(self, good: _Vintage | None, vintage: _Vintage) -> Event | None:
        """A fault that no lasting mends."""
        if is_future(vintage.known_on, self._today) and vintage.decision != "accepted":
            return Event(FUTURE, (), "Its label lies in the future.")
        if good is not None and good.frequency != vintage.frequency:
            return _unfit(f"it is {vintage.frequency}, and the panel is {good.frequency}")
        if self._examiner.last_period(vintage) is None:
            return _unfit("no series that is not excluded has a value")
        return None

    def _periods_lasted(self, good: _Vintage | None) -> int:
        """By the calendar, or by the periods that the held vintages have and the good one lacks."""
        first, last = self._held[0].known_on, self._held[-1].known_on
        months = 12 * (last.year - first.year) + last.month - first.month - (last.day < first.day)
        passed = months * PERIODS_PER_YEAR[self._held[0].frequency] // 12
        known = (good and self._examiner.last_period(good)) or ""
        ends = {self._examiner.last_period(each) or "" for each in self._held}
        return max(passed + 1, sum(end > known for end in ends))


def _unfit(reason: str) -> Event:
    return Event(UNFIT, (), f"{CANNOT_BE_ESTIMATED}{reason.rstrip('.')}.")
