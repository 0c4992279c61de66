"""Which of a panel's vintages make its history, and which are held.

A verdict depends on the earlier vintages and the user's decisions, never on the order of loading.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from typing import Generic, Literal, Protocol, TypeVar

from prefect_factorwatch.core.periods import PERIODS_PER_YEAR
from prefect_factorwatch.monitoring.data_events import Event

State = Literal["used", "replaced", "held", "withdrawn"]

UNFIT = "unfit"
CANNOT_BE_ESTIMATED = "It cannot be estimated: "
# Where a file is made, it may be tomorrow already.
_TIME_ZONES = timedelta(days=1)
# With `persistence = 1` a broken vintage would otherwise be accepted as it arrives.
_FEWEST_PERIODS = 2


class Candidate(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def known_on(self) -> date: ...
    @property
    def frequency(self) -> str: ...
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

    def unfit(self, previous: _Examined | None, vintage: _Examined) -> str | None:
        """Why it is known that a vintage cannot be estimated after `previous`."""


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
    """A verdict on each revision. They are given by label, and within one in the order of coming.

    Each is judged beside the last good one. A label's point is its last good revision.
    """
    verdicts = list(_judge(vintages, examiner, max(persistence, _FEWEST_PERIODS), today))
    later: dict[str, set[State]] = {}
    for position, verdict in reversed(list(enumerate(verdicts))):
        states = later.setdefault(verdict.vintage.label, set())
        if verdict.state != "withdrawn" and states & {"used", verdict.state}:
            verdicts[position] = Verdict(verdict.vintage, "replaced")
        states.add(verdict.state)
    used = [position for position, each in enumerate(verdicts) if each.state == "used"]
    for before, position in pairwise(used):
        faults = examiner.faults(verdicts[before].vintage, verdicts[position].vintage)
        verdicts[position] = replace(verdicts[position], faults=faults)
    return verdicts


def _judge(
    vintages: Sequence[_Vintage], examiner: Examiner[_Vintage], persistence: int, today: date
) -> Iterator[Verdict[_Vintage]]:
    good: dict[str, _Vintage] = {}
    row: list[_Vintage] = []
    for vintage in vintages:
        last = next(reversed(good.values()), None)
        previous = next(
            (each for each in reversed(good.values()) if each.label != vintage.label), None
        )
        if vintage.decision == "withdrawn":
            yield Verdict(vintage, "withdrawn")
            continue
        faults = _obstacles(last, vintage, examiner, today)
        since = vintage.label
        if (
            not faults
            and vintage.decision != "accepted"
            and (faults := examiner.faults(last, vintage))
        ):
            row = [*row, vintage] if row and not examiner.faults(row[-1], vintage) else [vintage]
            since = row[0].label
            if _n_periods(row, examiner) >= persistence:
                faults = []
        if not faults and (reason := examiner.unfit(previous, vintage)):
            faults = [_unfit(reason)]
        if faults:
            yield Verdict(vintage, "held", faults, since)
        else:
            good[vintage.label], row = vintage, []
            yield Verdict(vintage, "used")


def _obstacles(
    good: _Vintage | None, vintage: _Vintage, examiner: Examiner[_Vintage], today: date
) -> list[Event]:
    """The faults that no lasting mends."""
    if is_future(vintage.known_on, today) and vintage.decision != "accepted":
        return [Event("future-label", (), "Its label lies in the future.")]
    if good is not None and good.frequency != vintage.frequency:
        return [_unfit(f"it is {vintage.frequency}, and the panel is {good.frequency}")]
    if examiner.last_period(vintage) is None:
        return [_unfit("no series that is not excluded has a value")]
    return []


def _unfit(reason: str) -> Event:
    return Event(UNFIT, (), f"{CANNOT_BE_ESTIMATED}{reason.rstrip('.')}.")


def _n_periods(row: Sequence[_Vintage], examiner: Examiner[_Vintage]) -> int:
    """For how long a change has lasted: by the periods that the data gained, or by the calendar."""
    first, last = row[0].known_on, row[-1].known_on
    months = 12 * (last.year - first.year) + last.month - first.month - (last.day < first.day)
    passed = months * PERIODS_PER_YEAR[row[0].frequency] // 12
    return max(passed + 1, len({examiner.last_period(each) for each in row}))
