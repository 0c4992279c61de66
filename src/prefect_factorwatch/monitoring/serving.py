"""What a panel serves before and after a review, and the cause of each move of a served count."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.labels import label_order
from prefect_factorwatch.methods.evidence import Count, Target
from prefect_factorwatch.monitoring.count_alerts import move_details, rose_or_fell
from prefect_factorwatch.monitoring.counts import TARGETS
from prefect_factorwatch.monitoring.inquiry import Consequence
from prefect_factorwatch.monitoring.records import Alert, Standing
from prefect_factorwatch.monitoring.wording import NAMES

Cause = Literal["pin", "settings", "upgrade", "history", "revisions", "periods"]


@dataclass(frozen=True)
class ServedPoint:
    """A point of a reviewed history, as far as the served counts go."""

    run_id: int
    vintage_id: int
    vintage: str
    cut: str
    sample_end: str
    revision: int
    restart: bool
    standings: Mapping[Target, Standing]


@dataclass(frozen=True)
class Move:
    """A move of a served count. One `by_data` may be told by an alert of the history itself."""

    target: Target
    old: int
    new: int
    cause: Cause = "periods"
    reason: str = "newer data have arrived"
    by_data: bool = True


@dataclass(frozen=True)
class Serving:
    """A reviewed history, the settings that can move its counts, and its newest estimates.

    `lapsed` has the counts that were served before the history was left empty. `consequence`
    says what it does to the newest nowcasts if r goes from one count to another.
    """

    points: Sequence[ServedPoint]
    settings: Mapping[str, Any]
    estimated: Mapping[Target, Count | None] = field(default_factory=dict)
    lapsed: Mapping[Target, int | None] = field(default_factory=dict)
    consequence: Callable[[int, int], Consequence] = lambda _old, _new: ("", [])

    @property
    def last_served(self) -> dict[Target, int | None]:
        if not self.points:
            return dict(self.lapsed)
        return {target: self.points[-1].standings[target].served for target in TARGETS}

    @property
    def label(self) -> str | None:
        return self.points[-1].vintage if self.points else None

    def upgraded_from(self, before: "Serving") -> dict[str, bool]:
        """If estimates by earlier algorithms have been renewed: the labels that had one.

        Each maps to whether its content is still the same.
        """
        runs = {each.run_id for each in self.points}
        contents = {each.vintage_id for each in self.points}
        outdated = [each for each in before.points if each.revision != self._revision]
        if not self.points or all(each.run_id in runs for each in outdated):
            return {}
        return {each.vintage: each.vintage_id in contents for each in outdated}

    @property
    def _revision(self) -> int | None:
        return self.points[-1].revision if self.points else None

    def moves_from(self, before: "Serving") -> list[Move]:
        moves = []
        for target in TARGETS if self.points else ():
            old, new = (each.last_served.get(target) for each in (before, self))
            if old is not None and new is not None and old != new:
                moves.append(Move(target, old, new, *self._cause(before, target)))
        return moves

    def _cause(self, before: "Serving", target: Target) -> tuple[Cause, str, bool]:
        if not before.points:
            return "history", "the vintages that it rested on have left the history", False
        last = before.points[-1]
        known = [
            each for each in self.points if label_order(each.vintage) <= label_order(last.vintage)
        ]
        was, now = last.standings, self.points[-1].standings
        pins = [name for name in ("r", target) if was[name].pinned != now[name].pinned]
        if target in pins or (pins and was[target].established == now[target].established):
            pin = now[pins[-1]].pinned
            return "pin", "the pin was removed" if pin is None else f"{pins[-1]} is pinned", False
        if known and known[-1].standings[target].served == was[target].served:
            return "periods", "newer data have arrived", True
        if changed := [key for key in self.settings if self.settings[key] != before.settings[key]]:
            return "settings", f"the settings changed ({name_some(changed)})", False
        if self._revision != last.revision:
            return "upgrade", "a new release of factorwatch counts differently", False
        if _vintages(known[:-1]) != _vintages(before.points[:-1]) or not _ends_with(known, last):
            return "history", _describe_history(before.points, known), False
        if known[-1].vintage_id != last.vintage_id:
            return "revisions", f"vintage {last.vintage} was revised", True
        return "settings", "the codes, seasons and start were chosen anew", True


def _vintages(points: Sequence[ServedPoint]) -> list[tuple[int, str]]:
    return [(each.vintage_id, each.cut) for each in points]


def _ends_with(points: Sequence[ServedPoint], last: ServedPoint) -> bool:
    return bool(points) and points[-1].vintage == last.vintage


def _describe_history(before: Sequence[ServedPoint], after: Sequence[ServedPoint]) -> str:
    old, new = ({each.vintage: each.vintage_id for each in part} for part in (before, after))
    changes = {
        "joined the history": [label for label in new if label not in old],
        "left the history": [label for label in old if label not in new],
        "changed": [label for label in new if old.get(label, new[label]) != new[label]],
    }
    parts = [
        f"vintage{'s' * (len(labels) > 1)} {name_some(labels, 3)} {what}"
        for what, labels in changes.items()
        if labels
    ]
    return " and ".join(parts) or "the history was extended in pseudo real time"


def move_alert(moves: Sequence[Move], after: Serving, story: Alert | None) -> Alert:
    """One alert for moves that the history does not tell. `story` is its view of the first."""
    move, point = moves[0], after.points[-1]
    target, standing = move.target, point.standings[move.target]
    details = move_details(
        target, move.old, move.new, point.vintage, move.cause, after.estimated.get(target)
    )
    sentences = [
        f"{NAMES[target]} that is served {rose_or_fell(move.old, move.new)}, because {move.reason}."
    ]
    if standing.established not in (None, move.new):
        sentences.append(f"The data give {target} = {standing.established}.")
    for other in moves[1:]:
        because = "" if other.reason == move.reason else f", because {other.reason}"
        sentences.append(f"The served q {rose_or_fell(other.old, other.new)}{because}.")
        details["also"] = {"target": "q", "from": other.old, "to": other.new, "pending": False}
    if story and move.cause == "history":
        sentences.append(f"The history now shows this: {story.message}")
    elif target == "r" and (consequence := after.consequence(move.old, move.new))[0]:
        sentences.append(consequence[0])
        details["nowcasts"] = consequence[1]
    episode = f"served {target} {move.old} to {move.new} in {point.vintage}"
    message = " ".join(sentences)
    return Alert("count-changed", episode, point.vintage, point.sample_end, message, details)
