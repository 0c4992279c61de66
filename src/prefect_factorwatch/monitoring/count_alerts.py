"""The `count-changed` alerts: one for each event, also where it moves both r and q."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from prefect_factorwatch.methods.evidence import Count, Target
from prefect_factorwatch.monitoring import wording
from prefect_factorwatch.monitoring.counts import Change, crossing, recommended
from prefect_factorwatch.monitoring.inquiry import Inquiry
from prefect_factorwatch.monitoring.records import Alert, Point, Standing


def count_alerts(
    points: Sequence[Point],
    standings: Mapping[Target, Sequence[Standing]],
    changes: Sequence[Change],
    inquiry: Inquiry,
) -> list[Alert]:
    """Announce each change, unless an alert on the other count has already told of it.

    An alert resolves when its count changes again.
    """
    alerts: list[Alert] = []
    told: dict[Target, tuple[int, int]] = {}
    newest: dict[Target, int] = {}
    for change in changes:
        target = change.target
        if target in newest:
            position = newest.pop(target)
            alerts[position] = replace(alerts[position], resolved_in=points[change.confirmed].label)
        told_at, told_count = told.pop(target, (-1, -1))
        if told_at >= change.began and told_count == change.new:
            continue
        other: Target = "q" if target == "r" else "r"
        companion = _companion(other, standings[other], change)
        if companion:
            told[other] = change.confirmed, companion["to"]
        newest[target] = len(alerts)
        standing = standings[target][change.confirmed]
        alerts.append(_alert(points, change, companion, standing, inquiry))
    return alerts


def _companion(
    target: Target, standings: Sequence[Standing], change: Change
) -> dict[str, Any] | None:
    """The other count's move in the same direction, if it is established or pending just now."""
    old, now = standings[change.confirmed - 1].established, standings[change.confirmed]
    new = now.established if now.established != old else now.pending
    if old is None or new is None or (new - old) * (change.new - change.old) <= 0:
        return None
    return {"target": target, "from": old, "to": new, "pending": now.established == old}


def _alert(
    points: Sequence[Point],
    change: Change,
    companion: Mapping[str, Any] | None,
    standing: Standing,
    inquiry: Inquiry,
) -> Alert:
    target, first, point = change.target, points[change.began], points[change.confirmed]
    before, after = crossing(points, target, change.old, change.began)
    attribution = inquiry.cause(before, after, target)
    count = recommended(point, target)
    details = move_details(target, change.old, change.new, first.label, attribution.cause, count)
    agreement, side = details["agreement"], wording.side(change.old, change.new)

    sentences = [
        f"{wording.NAMES[target]} {rose_or_fell(change.old, change.new)} in {wording.when(first)}"
        + ("" if first is point else f", and has stayed {side} up to {wording.when(point)}")
        + ("." if agreement is None else f"; {agreement:.0%} of perturbed panels agree."),
        attribution.sentence,
    ]
    details |= {"steps": {step.cause: step.count for step in attribution.steps}, "also": companion}
    if details["at_bound"]:
        sentences.append(
            "That is the bound of the search, so raise `max_factors` to look for more."
        )
    if target == "r" and (moved := inquiry.factor_moved(before, point, change.old, change.new)):
        sentences.append(moved.sentence)
        leaders = moved.leaders
        details |= {"series": leaders.series, "groups": leaders.groups, "factors": [*moved.names]}
    if companion:
        sentences.append(_tell_companion(companion))
    if target == "r" and (consequence := inquiry.consequence(point, change.old, change.new)):
        sentences.append(consequence[0])
        details["nowcasts"] = consequence[1]
    if (pinned := standing.pinned) not in (None, standing.served):
        sentences.append(wording.capped_pin(standing))
    elif pinned is not None:
        verdict = "now agree with it" if pinned == change.new else "disagree with it"
        sentences.append(f"The served {target} stays pinned at {pinned}, and the data {verdict}.")
    message, episode = " ".join(sentences), f"{target}:{first.label}"
    return Alert(
        "count-changed", episode, point.vintage, point.sample_end, message, details, point.run_id
    )


def rose_or_fell(old: int, new: int) -> str:
    return f"{'rose' if new > old else 'fell'} from {old} to {new}"


def move_details(
    target: Target, old: int, new: int, since: str, cause: str | None, count: Count | None
) -> dict[str, Any]:
    """Every key of a `count-changed` alert's details. `count` is the estimate at its point."""
    own = count if count and count.n_factors == new else None
    return {
        "target": target,
        "from": old,
        "to": new,
        "since": since,
        "agreement": own.agreement.share if own and own.agreement else None,
        "at_bound": bool(own and own.at_upper_bound),
        "cause": cause,
        "steps": {},
        "series": [],
        "groups": [],
        "factors": [],
        "nowcasts": None,
        "also": None,
    }


def _tell_companion(companion: Mapping[str, Any]) -> str:
    move = f"{companion['target']} moved with it, from {companion['from']} to {companion['to']}"
    if companion["pending"]:
        return f"{move}; if that lasts, it is established without another alert."
    return f"{move}."
