"""Why a count changed: go from the old panel to the new in steps, and count after each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.monitoring.matching import match_series, observed

Cause = Literal["revisions", "periods", "series", "settings", "upgrade"]


@dataclass(frozen=True)
class Step:
    """One kind of difference between two panels, in words, and the count once it is applied."""

    cause: Cause
    description: str
    count: int | None


@dataclass(frozen=True)
class Attribution:
    """How a count got from one panel to the next.

    Attributes
    ----------
    before
        The count of the old panel. A count is None where a panel could not be estimated.
    steps
        The revised values, the new periods, and the set of series with their codes, in this order.
        A step that changes nothing in the data is left out.
    cause
        The step that moved the count furthest towards its new value; None if it did not move,
        or if that cannot be told.
    sentence
        The same for a reader.
    """

    before: int | None
    steps: tuple[Step, ...]
    cause: Cause | None
    sentence: str


def attribute(old: RawPanel, new: RawPanel, count: Callable[[RawPanel], int | None]) -> Attribution:
    """Name the difference between two raw panels that moved a count.

    `count` prepares and estimates a raw panel, and gives None where it cannot. Values that fill
    the old panel's ragged edge belong to the new periods, as do periods that leave a window.
    """
    before = count(old)
    steps = tuple(Step(cause, words, count(panel)) for cause, words, panel in _stages(old, new))
    if before is None or (steps and steps[-1].count is None):
        unknown = "The cause is unknown, since one of the two panels could not be estimated again."
        return Attribution(before, steps, None, unknown)
    moves = _moves(before, steps)
    net = sum(move for _, move in moves)
    cause = max(moves, key=lambda pair: pair[1] * net)[0].cause if net else None
    return Attribution(before, steps, cause, _sentence(before, steps))


def _stages(old: RawPanel, new: RawPanel) -> list[tuple[Cause, str, RawPanel]]:
    before, after = observed(old.values), observed(new.values)
    match = match_series(before, after)
    # Until the last step a renamed series keeps its old name, and a dropped one its old values.
    carried = after.rename(columns={name: was for was, name in match.renamed})
    carried = carried.reindex(columns=before.columns)
    dropped = list(match.dropped)
    carried[dropped] = before[dropped].reindex(carried.index)
    revised = carried.reindex(before.index).where(before.notna())
    removed = ~before.index.isin(carried.index)
    revised.loc[removed] = before.loc[removed]

    stages: list[tuple[Cause, str, RawPanel]] = []
    if not revised.equals(before):
        stages.append(("revisions", "revised values", replace(old, values=revised)))
    if not carried.equals(revised):
        words = _describe_periods(before.index, after.index)
        stages.append(("periods", words, replace(old, values=carried)))
    shared = before.columns.intersection(after.columns)
    changes = {
        "dropped": match.dropped,
        "added": match.added,
        "renamed": [was for was, _ in match.renamed],
        "recoded": [name for name in shared if old.codes.get(name) != new.codes.get(name)],
    }
    if parts := [f"{name_some(names, 3)} {verb}" for verb, names in changes.items() if names]:
        stages.append(("series", f"the change of series ({'; '.join(parts)})", new))
    elif stages:
        stages[-1] = (*stages[-1][:2], new)
    return stages


def _describe_periods(before: pd.Index, after: pd.Index) -> str:
    added = after[after > before[-1]]
    if len(added) == 0:
        return "newly published values" if before.equals(after) else "the changed range of periods"
    if len(added) == 1:
        return f"the data for {format_period(added[0])}"
    return f"the data for {format_period(added[0])} to {format_period(added[-1])}"


def _moves(before: int, steps: tuple[Step, ...]) -> list[tuple[Step, int]]:
    """Each step that has a count, with its distance from the last count known."""
    moves, last = [], before
    for step in steps:
        if step.count is not None:
            moves.append((step, step.count - last))
            last = step.count
    return moves


def _sentence(before: int, steps: tuple[Step, ...]) -> str:
    moves = _moves(before, steps)
    movers = [f"{step.description} moved it to {step.count}" for step, move in moves if move]
    if not movers:
        return f"Estimated again, both panels give {counted(before, 'factor')}."
    sentence = ", then ".join(movers)
    if idle := [step.description for step, move in moves if not move]:
        sentence += f"; {' and '.join(idle)} did not"
    if failed := [step.description for step in steps if step.count is None]:
        sentence += f"; there was no count after {' or '.join(failed)}"
    return f"{sentence[0].upper()}{sentence[1:]}."
