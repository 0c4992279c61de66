"""The rule by which a count becomes the established one, and holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prefect_factorwatch.methods.evidence import Count


@dataclass(frozen=True)
class Tally:
    """One point's recommended count, if it has one. With `restart` the past counts for nothing."""

    sample_end: str
    count: Count | None
    restart: bool = False

    @property
    def n_factors(self) -> int | None:
        return self.count.n_factors if self.count else None

    def side(self, established: int) -> int:
        """+1 if the whole range lies above the established count, −1 if below, and else 0."""
        assert self.count is not None and self.count.n_factors is not None
        low, high = self.count.range or (self.count.n_factors, self.count.n_factors)
        return (low > established) - (high < established)

    def is_evidence(self, side: int) -> bool:
        """A count at its bound means "at least so many": evidence of a rise, and not of a fall."""
        assert self.count is not None
        return not self.count.unstable and (side > 0 or not self.count.at_upper_bound)


@dataclass(frozen=True)
class State:
    """The established count at one point, and the position from which it has held.

    `pending` is a count that has lasted for `pending_points` sample ends, too few to replace it.
    """

    established: int | None
    began: int = 0
    pending: int | None = None
    pending_points: int = 0


def establish(
    tallies: Sequence[Tally], persistence: int, established: int | None = None
) -> Iterator[State]:
    """The state at each point, oldest first.

    The established count moves once it has lain outside the range, on one side, for `persistence`
    distinct sample ends in a row. A point that is no evidence neither adds to the row nor ends it.
    """
    began = row_began = row_side = 0
    row: dict[str, int] = {}
    for position, tally in enumerate(tallies):
        count = tally.n_factors
        if count is not None and (established is None or tally.restart):
            began, established, row = began if count == established else position, count, {}
        elif count is not None and established is not None:
            side = tally.side(established)
            if side != row_side:
                row, row_side = {}, side
            if side and tally.is_evidence(side):
                row_began = row_began if row else position
                row[tally.sample_end] = count
            if len(row) >= persistence:
                began, established, row = row_began, _middle(row, established), {}
        pending = _middle(row, established) if row and established is not None else None
        yield State(established, began, pending, len(row))


def decides_alone(tallies: Sequence[Tally], persistence: int) -> bool:
    """Whether these newest points lead to one state, whatever the points before them were."""
    counts = [tally.n_factors for tally in tallies if tally.n_factors is not None]
    if not counts:
        return bool(tallies)
    # A change that was pending before them is confirmed within their first sample ends, or never.
    first_ends = list(dict.fromkeys(tally.sample_end for tally in tallies))[:persistence]
    highs = [tally.count.range[1] for tally in tallies if tally.count and tally.count.range]
    outcomes = {
        (last.established, last.pending, last.pending_points)
        for start, tally in enumerate(tallies)
        if tally.sample_end in first_ends
        for before in range(max(counts + highs) + 2)
        for last in list(establish(tallies[start:], persistence, before))[-1:]
    }
    return len(outcomes) == 1


def _middle(row: dict[str, int], established: int) -> int:
    """The median of the row; of two middle values, the smaller change."""
    ordered = sorted(row.values(), key=lambda count: abs(count - established))
    return ordered[(len(ordered) - 1) // 2]
