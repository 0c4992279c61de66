"""Where r and q stand at each point of a history, and the changes of their established values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.methods.evidence import Count, Target
from prefect_factorwatch.monitoring.establishing import Tally, establish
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


def tally(point: Point, target: Target) -> Tally:
    return Tally(point.sample_end, recommended(point, target), point.restart)


def follow(
    points: Sequence[Point], settings: MonitoringSettings
) -> tuple[dict[Target, list[Standing]], list[Change]]:
    """The standings of r and q at each point, and the changes in the order of confirmation.

    There cannot be more shocks than factors, so q follows r down whatever its own estimates say.
    """
    no_limit = [Standing(None, None)] * len(points)
    r, r_changes = _follow(points, "r", settings.persistence, settings.pin.r, no_limit)
    q, q_changes = _follow(points, "q", settings.persistence, settings.pin.q, r)
    return {"r": r, "q": q}, sorted(r_changes + q_changes, key=lambda change: change.confirmed)


def _follow(
    points: Sequence[Point],
    target: Target,
    persistence: int,
    pinned: int | None,
    limits: Sequence[Standing],
) -> tuple[list[Standing], list[Change]]:
    standings: list[Standing] = []
    changes = []
    before, began = Standing(None, None), 0
    states = establish([tally(point, target) for point in points], persistence)
    for position, (state, limit) in enumerate(zip(states, limits, strict=True)):
        count = _at_most(state.established, limit.established)
        now = Standing(count, before.since, pinned=pinned)
        if count is not None and count != before.established:
            first = state.began if state.began != began else position
            now = replace(now, since=points[first].label)
            if before.established is not None:
                changes.append(Change(target, before.established, count, first, position))
        pending = _at_most(state.pending, max(limit.established or 0, limit.pending or 0) or None)
        if pending not in (None, count):
            now = replace(now, pending=pending, pending_points=state.pending_points)
        served = _at_most(count if pinned is None else pinned, limit.served)
        before, began = replace(now, served=served), state.began
        standings.append(before)
    return standings, changes


def _at_most(count: int | None, limit: int | None) -> int | None:
    return count if count is None or limit is None else min(count, limit)


def crossing(
    points: Sequence[Point], target: Target, established: int, last: int
) -> tuple[Point, Point]:
    """The two points across which the count left `established` for the side it is on at `last`."""
    counted = [
        (point, count - established)
        for point in points[: last + 1]
        if (count := tally(point, target).n_factors) is not None
    ]
    position = len(counted) - 1
    while (
        position > 1
        and not counted[position][0].restart
        and counted[position - 1][1] * counted[-1][1] > 0
    ):
        position -= 1
    return counted[position - 1][0], counted[position][0]
