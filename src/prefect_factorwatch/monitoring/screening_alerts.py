"""The `data-quality` alerts on vintages that are held, or that were accepted for having lasted."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from prefect_factorwatch.monitoring.data_events import Event
from prefect_factorwatch.monitoring.records import Alert
from prefect_factorwatch.monitoring.screening import FUTURE, UNFIT, Verdict


def with_screening(
    alerts: Sequence[Alert], verdicts: Sequence[Verdict[Any]], panel: str
) -> list[Alert]:
    """The data alerts of the used vintages, and those on the screening.

    A user who has accepted a vintage has seen what changed in it, and is not told again.
    """
    by_label = {alert.vintage: alert for alert in alerts}
    accepted = {each.vintage.label for each in verdicts if each.vintage.decision == "accepted"}
    for verdict in (each for each in verdicts if each.state == "used" and each.faults):
        label, following = verdict.vintage.label, _next_used(verdicts, verdict)
        by_label.pop(label, None)
        if label not in accepted:
            message = (
                f"Vintage {label} is used, although it differs much from the last good one, since "
                f"the change has lasted. {verdict.reason}"
            )
            by_label[label] = _alert(label, label, message, _details(verdict.faults), following)
    return [*by_label.values(), *_held(verdicts, panel)]


def _held(verdicts: Sequence[Verdict[Any]], panel: str) -> list[Alert]:
    """One for each row of vintages that are held for one reason. The next good one resolves it."""
    alerts: dict[str | None, Alert] = {}
    for verdict in (each for each in verdicts if each.state == "held"):
        label, resolved_in = verdict.vintage.label, _next_used(verdicts, verdict)
        details = {**_details(verdict.faults), "held": True, "cause": verdict.reason}
        alert = _alert(f"held {label}", label, describe_hold(verdict, panel), details, resolved_in)
        first = alerts.setdefault(verdict.since, alert)
        alerts[verdict.since] = replace(first, resolved_in=resolved_in)
    return list(alerts.values())


def describe_hold(verdict: Verdict[Any], panel: str) -> str:
    label = verdict.vintage.label
    which = shlex.join([panel, label])
    opening = f"Vintage {label} is held: it is stored, but no count or nowcast rests on it."
    withdraw = f"take it out with `factorwatch withdraw {which}`"
    if verdict.has(FUTURE):
        return f"{opening} {verdict.reason} Load the data under its true date, and {withdraw}."
    if verdict.has(UNFIT):
        return f"{opening} {verdict.reason} Correct the data or the settings, or {withdraw}."
    return (
        f"{opening} {verdict.reason} If that is as it should be, let it in with `factorwatch "
        f"accept {which}`. If not, correct it at its source, or {withdraw}."
    )


def _next_used(verdicts: Sequence[Verdict[Any]], verdict: Verdict[Any]) -> str | None:
    later = verdicts[verdicts.index(verdict) + 1 :]
    return next((each.vintage.label for each in later if each.state == "used"), None)


def _details(faults: Sequence[Event]) -> dict[str, Any]:
    series = dict.fromkeys(name for event in faults for name in event.series)
    return {**{event.kind: list(event.series) for event in faults}, "series": list(series)}


def _alert(
    episode: str, label: str, message: str, details: dict[str, Any], resolved_in: str | None
) -> Alert:
    return Alert("data-quality", episode, label, None, message, details, resolved_in=resolved_in)
