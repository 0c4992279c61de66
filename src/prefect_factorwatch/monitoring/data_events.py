"""Faults and changes that one pair of vintages shows, each with what was done about it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.monitoring.vintage_change import VintageChange

_PERIOD_NAME = {"monthly": "month", "quarterly": "quarter", "annual": "year"}
# A sentence with more clauses than this cannot be read. The alert's details name every series.
_MOST_PARTS = 4


@dataclass(frozen=True)
class Event:
    """One part of a `data-quality` alert. `kind` is its key in the alert's details."""

    kind: str
    series: Sequence[str]
    text: str


def one_off_events(change: VintageChange) -> Iterator[Event]:
    """The events that need no history to be judged."""
    if change.n_new_periods < 0:
        yield Event(
            "cut-short",
            (),
            f"The data end in {change.after.last_period}, and ended in {change.before.last_period} "
            "before. They are used as published; check whether the file was cut short.",
        )
    yield from _membership(change)
    yield from _moves(change)
    yield from _values(change)


def describe_shifted(change: VintageChange) -> str:
    pairs = [f"{name} has those of {other}" for name, other in change.shifted.items()]
    return (
        f"Values have moved to another column since vintage {change.before.label}: "
        f"{name_some(pairs, 3)}. Check the file's header."
    )


def describe_misdated(change: VintageChange) -> str:
    by_shift: dict[str, list[str]] = {}
    for name, shift in change.misdated.items():
        periods = counted(abs(shift), _PERIOD_NAME[change.after.frequencies[name]])
        by_shift.setdefault(f"{periods} {'later' if shift > 0 else 'earlier'}", []).append(name)
    parts = [f"of {name_some(names)} are dated {how}" for how, names in by_shift.items()]
    return (
        f"The values {', and those '.join(parts[:_MOST_PARTS])} than in vintage "
        f"{change.before.label}. Check how the file dates them."
    )


def describe_jumped(change: VintageChange) -> str:
    places = name_some(f"{name} in {period}" for name, period in change.jumped.items())
    return f"New values are out of scale with the earlier ones: {places}. Check their units."


def _moves(change: VintageChange) -> Iterator[Event]:
    if change.shifted:
        yield Event("shifted", list(change.shifted), describe_shifted(change))
    if change.misdated:
        yield Event("misdated", list(change.misdated), describe_misdated(change))
    if change.resampled:
        moves = name_some(f"{name} from {a} to {b}" for name, (a, b) in change.resampled.items())
        text = f"The frequency changed for {moves}. Only {change.frequency} series are counted on."
        yield Event("resampled", list(change.resampled), text)


def _membership(change: VintageChange) -> Iterator[Event]:
    substitutes = set(change.replaced.values())
    if dropped := [name for name in change.dropped if name not in change.replaced]:
        text = (
            f"{subject(dropped, 'is', 'are')} gone or empty; the estimate goes on without "
            f"{them(dropped)}."
        )
        yield Event("dropped", dropped, text)
    if added := [name for name in change.added if name not in substitutes]:
        text = (
            f"{subject(added, 'is', 'are')} new. A {change.frequency} series is counted on if it "
            "covers enough of the sample, and any other is attached."
        )
        yield Event("added", added, text)
    if change.replaced:
        pairs = name_some(f"{old} by {new}" for old, new in change.replaced.items())
        text = f"Replaced, with other values: {pairs}. The estimate takes the new series."
        yield Event("replaced", list(change.replaced), text)
    if change.renamed:
        pairs = name_some(f"{old} to {new}" for old, new in change.renamed.items())
        text = f"Renamed, with the same values: {pairs}. Update any settings that use an old name."
        yield Event("renamed", list(change.renamed), text)
    if change.recoded:
        codes = name_some(f"{name} from {a} to {b}" for name, (a, b) in change.recoded.items())
        text = (
            f"The transformation code changed for {codes}; the new one applies unless you set one."
        )
        yield Event("recoded", list(change.recoded), text)


def _values(change: VintageChange) -> Iterator[Event]:
    if rescaled := change.revisions.rescaled:
        text = (
            f"The units changed over the whole history: {_multiples(rescaled)}. Units do not "
            "affect the estimate, but do not splice this vintage onto earlier ones."
        )
        yield Event("rescaled", list(rescaled), text)
    if change.jumped:
        text = f"{describe_jumped(change)} They are used as published, and can move a nowcast."
        yield Event("jumped", list(change.jumped), text)
    if change.shortened:
        text = (
            f"{subject(list(change.shortened), 'has', 'have')} lost "
            f"{counted(sum(change.shortened.values()), 'earlier value')}. "
            "A series that no longer covers enough of the sample is left out of the counts."
        )
        yield Event("shortened", list(change.shortened), text)


def _multiples(rescaled: Mapping[str, float]) -> str:
    by_multiple: dict[str, list[str]] = {}
    for name, multiple in rescaled.items():
        verb, number = ("divided", 1 / multiple) if abs(multiple) < 1 else ("multiplied", multiple)
        by_multiple.setdefault(f"{verb} by {float(f'{number:.3g}'):,.12g}", []).append(name)
    parts = [f"{subject(names, 'was', 'were')} {how}" for how, names in by_multiple.items()]
    return "; ".join(parts[:_MOST_PARTS] + ["others by other numbers"] * (len(parts) > _MOST_PARTS))


def subject(names: Sequence[str], singular: str, plural: str) -> str:
    """Some names with their verb: "A is", "A and B are"."""
    return f"{name_some(names, 6)} {singular if len(names) == 1 else plural}"


def them(names: Sequence[str]) -> str:
    return "it" if len(names) == 1 else "them"
