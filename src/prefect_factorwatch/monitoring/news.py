"""What is news. Every rule on which alerts and events go out stands here.

The alerts that follow from a history are derived anew at each review. These rules set them beside
those on file, so that:

- an alert goes out once if it is open, however it was found, and one about the past does not;
- an alert that went out stays on file as it was told, also when it no longer follows;
- whatever moves a served count is told once, with its cause;
- an upgrade tells nothing else about the vintages that had been reviewed before it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from prefect_factorwatch.monitoring.records import Alert
from prefect_factorwatch.monitoring.serving import Move, Serving, move_alert


@dataclass(frozen=True)
class Filed:
    """An alert on file.

    Attributes
    ----------
    id
        None until it is stored.
    derived
        Whether it follows from the history. The others record an incident, such as a failed run.
    told
        Whether it has been queued for the channels, or acknowledged.
    withdrawn
        Whether readers do not see it.
    superseded
        Whether it was told, and no longer follows from the history.
    muted
        Whether it follows from the history, but another alert or an upgrade has taken its place.
    """

    alert: Alert
    id: str | None = None
    derived: bool = True
    told: bool = False
    withdrawn: bool = False
    superseded: bool = False
    muted: bool = False

    @property
    def is_open(self) -> bool:
        return self.alert.resolved_in is None and not self.withdrawn

    @property
    def is_news(self) -> bool:
        return self.is_open and not self.told


def refile(
    on_file: Sequence[Filed], derived: Sequence[Alert], before: Serving, after: Serving
) -> list[Filed]:
    """The panel's alerts after a review that found `derived`, and took it from `before`."""
    upgraded = after.upgraded_from(before)
    now = after.label or before.label or ""
    moves = after.moves_from(before)
    moved = {move.target for move in moves}
    # A change that was told, was undone, and now moves the count again, is news again.
    closed = [each for each in on_file if each.superseded and _subject(each.alert) in moved]
    live = [each for each in on_file if each not in closed]
    files = [*closed, *_match(live, derived, now, upgraded)]
    untold = [move for move in moves if not (move.by_data and _is_told(move, files))]
    files = [_end_move(each, now) if _subject(each.alert) in moved else each for each in files]
    # What an earlier incident said of a count holds only until that count moves.
    earlier = [each.alert for each in files if each.is_open and not each.derived]
    fresh = []
    if untold:
        news = (each.alert for each in files if each.is_news)
        story = next((each for each in news if _mentions(each, untold[0])), None)
        fresh.append(move_alert(untold, after, story))

    def needs_no_telling(file: Filed) -> bool:
        if not file.derived or file.told or file.withdrawn:
            return False
        incidents = fresh if _subject(file.alert) in moved else earlier
        return _was_reviewed(file.alert, upgraded) or _is_spoken_for(file, incidents)

    files = [_muted(each) if needs_no_telling(each) else each for each in files]
    return files + [Filed(alert, derived=False) for alert in fresh]


def announced_runs(
    before: Serving, after: Serving, asked_for: str | None, *, stale: bool, quiet: bool
) -> list[int]:
    """The estimates that get a completed event.

    The newest gets one if the last event is `stale`, so that a nowcast follows what `latest` gives;
    a `quiet` review leaves that to the next run, unless a served count has moved. An older vintage
    gets one if it was `asked_for`, and its estimate is new to the history.
    """
    shown = {point.run_id for point in before.points}
    runs = [
        point.run_id
        for point in after.points[:-1]
        if point.vintage == asked_for and not point.cut and point.run_id not in shown
    ]
    if after.points and stale and (not quiet or after.moves_from(before)):
        runs.append(after.points[-1].run_id)
    return runs


def _match(
    on_file: Sequence[Filed], derived: Sequence[Alert], now: str, upgraded: Mapping[str, bool]
) -> Iterator[Filed]:
    """Give each derived alert the file of its episode, or else that of the same news."""
    yield from (each for each in on_file if not each.derived)
    # Of several files of one episode, that which was in view comes first.
    free = [each for each in on_file if each.derived]
    free.sort(key=lambda each: (each.withdrawn and not each.muted, each.superseded))
    unmatched = []
    for alert in derived:
        own = (each for each in free if _episode(each.alert) == _episode(alert))
        known = _was_reviewed(alert, upgraded)
        fitting = (each for each in own if known or not each.told or _repeats(alert, each.alert))
        if file := next(fitting, None):
            free.remove(file)
            yield _following(file, alert, reword=not file.told)
        else:
            unmatched.append(alert)
    for alert in unmatched:
        # A late vintage or another setting can move the start of an episode that is still open.
        movable = alert.resolved_in is None and not alert.details.get("held")
        told = (each for each in free if movable and each.told and (each.is_open or each.muted))
        if file := next((each for each in told if _repeats(alert, each.alert)), None):
            free.remove(file)
            yield _following(file, alert, reword=not upgraded)
        else:
            yield Filed(alert)
    yield from (_not_following(file, now) for file in free)


def _following(file: Filed, alert: Alert, *, reword: bool) -> Filed:
    if not reword:
        alert = replace(file.alert, episode=alert.episode, resolved_in=alert.resolved_in)
    return replace(file, alert=alert, withdrawn=file.muted, superseded=False)


def _not_following(file: Filed, now: str) -> Filed:
    if file.muted:
        return replace(file, told=False, muted=False)
    if file.withdrawn or not file.told:
        return replace(file, withdrawn=True)
    alert = replace(file.alert, resolved_in=file.alert.resolved_in or now)
    return replace(file, alert=alert, superseded=True)


def _episode(alert: Alert) -> tuple[str, str]:
    return alert.kind, alert.episode


def _repeats(new: Alert, old: Alert) -> bool:
    """Whether a reader of the old alert would learn nothing from the new one."""
    return new.kind == old.kind and _facts(new) <= _facts(old)


def _facts(alert: Alert) -> set[tuple[Any, ...]]:
    details = alert.details
    if alert.kind == "count-changed":
        return {(details["target"], details["to"])}
    if alert.kind == "structure-drift":
        return {(details["cause"],)}
    faults = {kind: names for kind, names in details.items() if isinstance(names, list)}
    return {(kind, name) for kind, names in faults.items() for name in ["", *names]}


def _subject(alert: Alert) -> str | None:
    return alert.details["target"] if alert.kind == "count-changed" else None


def _mentions(alert: Alert, move: Move, *, only_pending: bool = False) -> bool:
    if alert.kind != "count-changed":
        return False
    also = alert.details["also"] or {}
    told = ([also] if also.get("pending") else []) if only_pending else [alert.details, also]
    return any((each.get("target"), each.get("to")) == (move.target, move.new) for each in told)


def _is_told(move: Move, files: Sequence[Filed]) -> bool:
    """Whether an alert is about to tell of it, or one that went out said that it was coming."""
    return any(
        _mentions(each.alert, move, only_pending=each.told) for each in files if each.is_open
    )


def _end_move(file: Filed, now: str) -> Filed:
    """An incident that moved a served count ends when the count moves again."""
    if file.derived or not file.is_open:
        return file
    return replace(file, alert=replace(file.alert, resolved_in=now))


def _was_reviewed(alert: Alert, upgraded: Mapping[str, bool]) -> bool:
    """Whether only an upgrade has brought it out. A vintage that stops being served is news."""
    if alert.vintage is None or alert.vintage not in upgraded:
        return False
    is_past = alert.resolved_in is not None
    return is_past or (upgraded[alert.vintage] and not alert.details.get("held"))


def _is_spoken_for(file: Filed, incidents: Sequence[Alert]) -> bool:
    """Whether an incident has told of the same count."""
    if file.alert.kind != "count-changed" or not file.is_open:
        return False
    move = Move(*(file.alert.details[key] for key in ("target", "from", "to")))
    return any(_mentions(each, move) and each.details["cause"] != "pin" for each in incidents)


def _muted(file: Filed) -> Filed:
    return replace(file, told=True, muted=True, withdrawn=True)
