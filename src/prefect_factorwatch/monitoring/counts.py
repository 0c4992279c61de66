"""The established r and q, and the changes that last long enough to replace them."""

from collections.abc import Sequence
from dataclasses import dataclass

from prefect_factorwatch.methods.evidence import Count, Target
from prefect_factorwatch.monitoring.records import Point, Standing

TARGETS: tuple[Target, ...] = ("r", "q")


@dataclass(frozen=True)
class Change:
    """A count that first showed at position `began`, and was established at `confirmed`."""

    target: Target
    old: int
    new: int
    began: int
    confirmed: int


def recommended(point: Point, target: Target) -> Count | None:
    """The point's recommended count, if it has one."""
    count = point.estimate.details.get(f"recommended_{target}")
    return None if count is None or count.n_factors is None else count


def n_factors(point: Point, target: Target) -> int | None:
    return point.estimate.r if target == "r" else point.estimate.q


def doubt(point: Point, target: Target) -> str | None:
    """Why the point's count is no evidence of a change, in words that can follow "it is"."""
    count = recommended(point, target)
    if count is not None and count.at_upper_bound:
        return "at its upper bound"
    if count is not None and count.unstable:
        return "unstable"
    return None


def follow(
    points: Sequence[Point], target: Target, persistence: int
) -> tuple[list[Standing], list[Change]]:
    """Where a count stands at each point, and each change of its established value.

    A change needs `persistence` distinct sample ends in a row on one side of the established
    value. A count that is missing or doubtful neither adds to the row nor breaks it.
    """
    standings, changes = [], []
    established, since, began = None, None, 0
    row: dict[str, int] = {}
    for position, point in enumerate(points):
        count = n_factors(point, target)
        if established is None:
            established, since = count, None if count is None else point.label
        elif count is not None:
            if any((count - established) * (other - established) <= 0 for other in row.values()):
                row = {}
            if count != established and not doubt(point, target):
                began = began if row else position
                row[point.sample_end] = count
            if len(row) >= persistence:
                new = _middle(row, established)
                changes.append(Change(target, established, new, began, position))
                established, since, row = new, points[began].label, {}
        pending = _middle(row, established) if row and established is not None else None
        standings.append(Standing(established, since, pending, len(row)))
    return standings, changes


def crossing(
    points: Sequence[Point], target: Target, established: int, last: int
) -> tuple[Point, Point]:
    """The two points across which the count left `established` for the side it is on at `last`."""
    counted = [
        (point, count - established)
        for point in points[: last + 1]
        if (count := n_factors(point, target)) is not None
    ]
    position = len(counted) - 1
    while position > 1 and counted[position - 1][1] * counted[-1][1] > 0:
        position -= 1
    return counted[position - 1][0], counted[position][0]


def _middle(row: dict[str, int], established: int) -> int:
    """The median of the row; of two middle values, the smaller change."""
    ordered = sorted(row.values(), key=lambda count: abs(count - established))
    return ordered[(len(ordered) - 1) // 2]
