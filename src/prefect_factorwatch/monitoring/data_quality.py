"""The `data-quality` alerts of a run of vintages."""

from collections.abc import Sequence
from dataclasses import replace

from prefect_factorwatch.monitoring.data_events import Event, one_off_events
from prefect_factorwatch.monitoring.data_watches import FreezeWatch, GapWatch, RevisionWatch
from prefect_factorwatch.monitoring.records import Alert
from prefect_factorwatch.monitoring.vintage_change import VintageChange, compare

__all__ = ["VintageChange", "compare", "data_alerts"]


def data_alerts(changes: Sequence[VintageChange]) -> list[Alert]:
    """At most one alert for each vintage, from it and the earlier ones. `changes` is oldest first.

    Late releases and frozen series are told once, and resolve when they end. Anything else
    resolves with the next vintage. `details` lists the series concerned under each kind of event,
    and all of them under ``series``.
    """
    gaps, freezes, revisions = GapWatch(), FreezeWatch(), RevisionWatch()
    alerts: list[Alert] = []
    unresolved: dict[int, list[Event]] = {}
    for change in changes:
        events = [*one_off_events(change), *revisions.see(change)]
        events += gaps.see(change)
        events += freezes.see(change, quiet=gaps.open)
        for position, told in list(unresolved.items()):
            if not any(_lasts(event, gaps, freezes) for event in told):
                alerts[position] = replace(alerts[position], resolved_in=change.vintage)
                del unresolved[position]
        if events:
            unresolved[len(alerts)] = events
            alerts.append(_alert(change, events))
    return alerts


def _lasts(event: Event, gaps: GapWatch, freezes: FreezeWatch) -> bool:
    if event.kind in ("late", "holes"):
        return gaps.open
    return event.kind in ("frozen", "repeating") and not freezes.open.isdisjoint(event.series)


def _alert(change: VintageChange, events: Sequence[Event]) -> Alert:
    series = dict.fromkeys(name for event in events for name in event.series)
    return Alert(
        kind="data-quality",
        episode=change.vintage,
        vintage=change.vintage,
        sample_end=change.after.last_period,
        message=" ".join(event.text for event in events),
        details={**{event.kind: list(event.series) for event in events}, "series": list(series)},
    )
