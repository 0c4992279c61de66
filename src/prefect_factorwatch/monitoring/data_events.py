"""Faults and changes that one pair of vintages shows, each with what was done about it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.monitoring.vintage_change import VintageChange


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
    yield from _values(change)


def _membership(change: VintageChange) -> Iterator[Event]:
    substitutes = set(change.replaced.values())
    if dropped := [name for name in change.dropped if name not in change.replaced]:
        text = (
            f"{subject(dropped, 'is', 'are')} gone; the estimate goes on without {them(dropped)}."
        )
        yield Event("dropped", dropped, text)
    if added := [name for name in change.added if name not in substitutes]:
        text = f"{subject(added, 'is', 'are')} new, and will be used if observed for long enough."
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
        places = name_some(f"{name} in {period}" for name, period in change.jumped.items())
        text = (
            f"New values are out of scale with the earlier ones: {places}. "
            "They are stored as published and left to the outlier rule; check their units."
        )
        yield Event("jumped", list(change.jumped), text)
    if change.shortened:
        text = (
            f"{subject(list(change.shortened), 'has', 'have')} lost "
            f"{counted(sum(change.shortened.values()), 'earlier value')}. "
            "A series that is now too short is left out of the estimate."
        )
        yield Event("shortened", list(change.shortened), text)


def _multiples(rescaled: Mapping[str, float]) -> str:
    by_multiple: dict[str, list[str]] = {}
    for name, multiple in rescaled.items():
        verb, number = ("divided", 1 / multiple) if abs(multiple) < 1 else ("multiplied", multiple)
        by_multiple.setdefault(f"{verb} by {float(f'{number:.3g}'):,.12g}", []).append(name)
    parts = [f"{subject(names, 'was', 'were')} {how}" for how, names in by_multiple.items()]
    return "; ".join(parts[:4] + ["others by other numbers"] * (len(parts) > 4))


def subject(names: Sequence[str], singular: str, plural: str) -> str:
    """Some names with their verb: "A is", "A and B are"."""
    return f"{name_some(names, 6)} {singular if len(names) == 1 else plural}"


def them(names: Sequence[str]) -> str:
    return "it" if len(names) == 1 else "them"
