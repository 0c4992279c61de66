"""The `count-changed` alerts: one for each event, also where it moves both r and q."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from prefect_factorwatch.methods.evidence import Target
from prefect_factorwatch.monitoring import wording
from prefect_factorwatch.monitoring.attribution import Attribution
from prefect_factorwatch.monitoring.counts import Change, crossing, recommended
from prefect_factorwatch.monitoring.loadings import added_factor
from prefect_factorwatch.monitoring.records import Alert, Point, Standing

Attribute = Callable[[Point, Point, Target], Attribution]


def count_alerts(
    points: Sequence[Point],
    standings: Mapping[Target, Sequence[Standing]],
    changes: Sequence[Change],
    attribute: Attribute,
) -> list[Alert]:
    """Announce each change, unless an alert on the other count has already told of it.

    An alert resolves when its count changes again.
    """
    alerts: list[Alert] = []
    told: dict[Target, tuple[int, int]] = {}
    newest: dict[Target, int] = {}
    for change in sorted(changes, key=lambda change: (change.confirmed, change.target != "r")):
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
        alerts.append(_alert(points, change, companion, attribute))
    return alerts


def _companion(
    target: Target, standings: Sequence[Standing], change: Change
) -> dict[str, Any] | None:
    """The other count's move in the same direction, if it is established or pending just now."""
    old, now = standings[change.confirmed - 1].established, standings[change.confirmed]
    new = now.established if now.established != old else now.pending
    if old is None or new is None or (new - old) * (change.new - change.old) < 0:
        return None
    return {"target": target, "from": old, "to": new, "pending": now.established == old}


def _alert(
    points: Sequence[Point],
    change: Change,
    companion: Mapping[str, Any] | None,
    attribute: Attribute,
) -> Alert:
    target, first, point = change.target, points[change.began], points[change.confirmed]
    before, after = crossing(points, target, change.old, change.began)
    attribution = attribute(before, after, target)
    count = recommended(point, target)
    agreement = None
    if count and count.agreement and count.n_factors == change.new:
        agreement = count.agreement.share

    verb = "rose" if change.new > change.old else "fell"
    sentences = [
        f"{wording.NAMES[target]} {verb} from {change.old} to {change.new} "
        f"in {wording.when(first)}"
        + ("" if first is point else f", and has stayed {wording.side(change.old, change.new)}")
        + ("." if agreement is None else f"; {agreement:.0%} of perturbed panels agree."),
        attribution.sentence,
    ]
    leaders = wording.Leaders()
    if target == "r" and (found := factor_moved(before, point)):
        sentence, leaders = found
        sentences.append(sentence)
    if companion:
        sentences.append(_tell_companion(companion))
    return Alert(
        kind="count-changed",
        episode=f"{target}:{first.label}",
        vintage=point.vintage,
        sample_end=point.sample_end,
        message=" ".join(sentences),
        details={
            "target": target,
            "from": change.old,
            "to": change.new,
            "since": first.label,
            "agreement": agreement,
            "cause": attribution.cause,
            "steps": {step.cause: step.count for step in attribution.steps},
            "series": leaders.series,
            "groups": leaders.groups,
            "also": companion,
        },
        run_id=point.run_id,
    )


def factor_moved(before: Point, after: Point) -> tuple[str, wording.Leaders] | None:
    """Who leads the factor that one of two points has and the other lacks."""
    old, new = (point.estimate.loadings.iloc[:, : point.estimate.r] for point in (before, after))
    gained = new.shape[1] > old.shape[1]
    loadings = added_factor(old, new) if gained else added_factor(new, old)
    if loadings is None:
        return None
    leaders = wording.Leaders.of(loadings, (after if gained else before).estimate.groups)
    which = "The" if abs(new.shape[1] - old.shape[1]) == 1 else "The strongest"
    subject = f"{which} new factor is" if gained else f"{which} lost factor was"
    return f"{subject} led by {leaders.phrase}.", leaders


def _tell_companion(companion: Mapping[str, Any]) -> str:
    move = f"{companion['target']} moved with it, from {companion['from']} to {companion['to']}"
    if companion["pending"]:
        return f"{move}; if that lasts, it is established without another alert."
    return f"{move}."
