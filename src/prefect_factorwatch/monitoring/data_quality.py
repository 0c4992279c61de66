"""The `data-quality` alerts of a run of vintages."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from prefect_factorwatch.estimation.leaders import described
from prefect_factorwatch.monitoring.data_events import Event, one_off_events
from prefect_factorwatch.monitoring.data_lateness import LateWatch
from prefect_factorwatch.monitoring.data_watches import (
    HoleWatch,
    RepeatWatch,
    ReturnWatch,
    RevisionWatch,
)
from prefect_factorwatch.monitoring.records import Alert
from prefect_factorwatch.monitoring.vintage_change import VintageChange


def data_alerts(
    changes: Sequence[VintageChange], descriptions: Mapping[str, str] | None = None
) -> list[Alert]:
    """At most one alert for each vintage, from it and the earlier ones.

    `changes` are those between consecutive good vintages, oldest first. Late releases, holes and
    frozen series are told once, and resolve when they end. Anything else resolves with the next
    vintage. `details` lists the series concerned under each kind of event, and all of them under
    ``series``.
    """
    watches = _Watches()
    alerts: list[Alert] = []
    unresolved: dict[int, list[Event]] = {}
    for change in changes:
        events = watches.see(change)
        for position, told in list(unresolved.items()):
            if not any(map(watches.lasts, told)):
                alerts[position] = replace(alerts[position], resolved_in=change.vintage)
                del unresolved[position]
        if events:
            unresolved[len(alerts)] = events
            alerts.append(_alert(change, events, descriptions or {}))
    return alerts


class _Watches:
    def __init__(self) -> None:
        self._returns, self._revisions = ReturnWatch(), RevisionWatch()
        self._late, self._holes, self._repeats = LateWatch(), HoleWatch(), RepeatWatch()

    def see(self, change: VintageChange) -> list[Event]:
        change = self._returns.without_repairs(change)
        was_late = self._late.widespread
        return [
            *one_off_events(change),
            *self._revisions.see(change),
            *self._late.see(change),
            *self._holes.see(change, quiet=was_late or self._late.widespread),
            *self._repeats.see(change),
        ]

    def lasts(self, event: Event) -> bool:
        match event.kind:
            case "late" | "frozen":
                return self._late.lasts(event) or (event is self._late.opening and self._holes.open)
            case "holes":
                return self._holes.open
            case "repeating":
                return not self._repeats.open.isdisjoint(event.series)
        return False


def _alert(
    change: VintageChange, events: Sequence[Event], descriptions: Mapping[str, str]
) -> Alert:
    series = list(dict.fromkeys(name for event in events for name in event.series))
    message = " ".join(event.text for event in events)
    return Alert(
        kind="data-quality",
        episode=change.vintage,
        vintage=change.vintage,
        sample_end=change.after.last_period,
        message=_in_words(
            message, {name: descriptions[name] for name in series if name in descriptions}
        ),
        details={**{event.kind: list(event.series) for event in events}, "series": series},
    )


def _in_words(message: str, descriptions: Mapping[str, str]) -> str:
    """Give each series its description where the message first names it."""
    waiting = {name: text for name, text in descriptions.items() if name in message}
    if not waiting:
        return message
    names = "|".join(map(re.escape, sorted(waiting, key=len, reverse=True)))
    return re.sub(
        rf"(?<!\w)(?:{names})(?!\w)",
        lambda found: described(found[0], {found[0]: waiting.pop(found[0], "")}),
        message,
    )
