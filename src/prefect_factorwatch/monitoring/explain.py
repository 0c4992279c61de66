"""A history in a few plain sentences."""

from collections.abc import Sequence

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.methods.evidence import Target
from prefect_factorwatch.monitoring import counts, drift_alerts, wording
from prefect_factorwatch.monitoring.drift import drift_of
from prefect_factorwatch.monitoring.inquiry import Inquiry
from prefect_factorwatch.monitoring.records import Alert, Point, Standing
from prefect_factorwatch.monitoring.review import Review


def explain(found: Review, settings: MonitoringSettings, inquiry: Inquiry) -> list[str]:
    """Tell what is established and why, what is pending, and whether the structure drifts.

    Each item is a short paragraph on one matter.
    """
    if not (points := found.points):
        return ["There is no estimate yet."]
    first, last, newest = points[0], points[-1], found.stability[-1]
    opening = f"The history has one estimate so far, from {wording.when(last)}."
    if len(points) > 1:
        opening = f"The history has {len(points)} estimates, from {first.label} to {last.label}."
    if outdated := sum(point.revision != last.revision for point in points):
        opening += (
            f" An earlier release of factorwatch made {outdated} of them. The served counts do not "
            "rest on those, and `factorwatch backfill` renews them."
        )
    paragraphs = [opening]
    for target, standing in zip(counts.TARGETS, (newest.r, newest.q), strict=True):
        paragraphs.append(_established(found, target, standing, inquiry))
        paragraphs.append(_departure(points, target, standing, settings.persistence, inquiry))
        paragraphs.append(_pin(last, target, standing))
    if last.named and (names := last.named.names):
        subject = "factor is" if len(names) == 1 else "factors are"
        paragraphs.append(f"The {subject} {name_some(names, len(names))}.")
    paragraphs += _drift(last, found.alerts, settings.drift_threshold)
    return [paragraph for paragraph in paragraphs if paragraph]


def _established(found: Review, target: Target, standing: Standing, inquiry: Inquiry) -> str:
    name, points = wording.NAMES[target], found.points
    if standing.established is None:
        count = points[-1].estimate.details.get(f"recommended_{target}")
        reason = (count.reason or "").rstrip(".") if count else "it was not among the methods"
        return f"{name} is unknown: {reason or 'no count was found'}."
    opening = f"{name} is {standing.established}"
    if not (changes := [change for change in found.changes if change.target == target]):
        unchanged = f", with no lasting change since {standing.since}" if len(points) > 1 else ""
        meaning = (
            " The series share no factor." if (target, standing.established) == ("r", 0) else ""
        )
        return f"{opening}{unchanged}.{meaning}"
    change = changes[-1]
    since = f"{opening}, since {wording.when(points[change.began])}; before, it was {change.old}."
    if counts.recommended(points[change.began], target) is None:
        return f"{since} It moved with r, which it cannot exceed."
    return f"{since} {_why(points, change, inquiry)}"


def _departure(
    points: Sequence[Point], target: Target, standing: Standing, persistence: int, inquiry: Inquiry
) -> str:
    """What the latest point says, where that is not simply the established count."""
    count, established = counts.recommended(points[-1], target), standing.established
    if established is None:
        return ""
    if count is None:
        return f"The latest vintage has no estimate of {target}."
    latest = f"The latest estimate is {target} = {count.n_factors}"
    low, high = count.range or (count.n_factors, count.n_factors)
    if low != high:
        latest += f", within a range of {low} to {high}"
    side = counts.tally(points[-1], target).side(established)
    sentences = [f"{latest}."]
    if count.at_upper_bound:
        sentences.append("It sits on the bound of the search, so the true number may be larger.")
    if count.unstable:
        sentences.append(f"It is unstable{', so it does not count as a change' if side else ''}.")
    if standing.pending is not None:
        last = len(points) - 1
        pending = counts.Change(target, established, standing.pending, last, last)
        sentences.append(
            f"A change to {target} = {standing.pending} is pending: it has lasted for "
            f"{standing.pending_points} of the {counted(persistence, 'period')} needed. "
            + _why(points, pending, inquiry)
        )
    elif count.n_factors != established and not side:
        sentences.append(f"The established count holds while {established} lies in the range.")
    unremarkable = len(sentences) == 1 and low == high == established
    return "" if unremarkable else " ".join(sentences)


def _pin(point: Point, target: Target, standing: Standing) -> str:
    if standing.pinned is None:
        capped = standing.served not in (None, standing.established)
        return f"The served q is {standing.served}, since it cannot exceed r." if capped else ""
    if standing.served != standing.pinned:
        return wording.capped_pin(standing)
    pinned = f"The served {target} is pinned at {standing.pinned}"
    tally = counts.tally(point, target)
    if standing.established in (None, standing.pinned):
        return f"{pinned}." if standing.established is None else f"{pinned}, and the data agree."
    if tally.count and not tally.side(standing.pinned):
        return f"{pinned}. The data give {standing.established}, but leave room for the pin."
    return f"{pinned}, but the data disagree: they give {standing.established}."


def _why(points: Sequence[Point], change: counts.Change, inquiry: Inquiry) -> str:
    before, after = counts.crossing(points, change.target, change.old, change.began)
    sentence = inquiry.cause(before, after, change.target).sentence
    if change.target == "q":
        return sentence
    moved = inquiry.factor_moved(before, points[change.confirmed], change.old, change.new)
    return f"{sentence} {moved.sentence}" if moved else sentence


def _drift(point: Point, alerts: Sequence[Alert], threshold: float) -> list[str]:
    diagnostic = drift_of(point)
    if diagnostic is None or "score" not in diagnostic.values:
        return [diagnostic.summary] if diagnostic else []
    score = diagnostic.values["score"]
    drifts = [
        alert
        for alert in alerts
        if alert.kind == "structure-drift" and alert.details.get("cause") == "drift"
    ]
    side = "above" if score > threshold else "below"
    text = f"The drift score is {score:.1f}, {side} its threshold of {threshold:g}."
    if score > threshold:
        leaders = drift_alerts.carriers(point, diagnostic, fading=False)
        text += f" {drift_alerts.describe_drift(point, diagnostic, leaders)}"
    if drifts:
        since, ended = drifts[-1].details["since"], drifts[-1].resolved_in
        text += (
            f" The last episode of drift began in {since} and ended in {ended}."
            if ended
            else f" An episode of drift has been open since {since}."
        )
    if diagnostic.values.get("fade_score", 0) <= threshold:
        return [text]
    leaders = drift_alerts.carriers(point, diagnostic, fading=True)
    return [text, drift_alerts.describe_fade(point, diagnostic, leaders)]
