"""A history in a few plain sentences."""

from collections.abc import Sequence

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.methods.evidence import Target
from prefect_factorwatch.monitoring import counts, drift_alerts, wording
from prefect_factorwatch.monitoring.count_alerts import Attribute, factor_moved
from prefect_factorwatch.monitoring.drift import drift_of
from prefect_factorwatch.monitoring.records import Alert, Point, Stability, Standing


def explain(
    points: Sequence[Point],
    stability: Sequence[Stability],
    alerts: Sequence[Alert],
    settings: MonitoringSettings,
    attribute: Attribute,
) -> list[str]:
    """Tell what is established and why, what is pending, and whether the structure drifts.

    `stability` and `alerts` are those of `review`. Each item is a short paragraph on one matter.
    """
    if not points:
        return ["There is no estimate yet."]
    first, last = points[0], points[-1]
    opening = f"The history has one point so far, {wording.when(last)}."
    if len(points) > 1:
        opening = f"The history has {len(points)} points, from {first.label} to {last.label}."
    paragraphs = [opening]
    for target, standing in zip(counts.TARGETS, (stability[-1].r, stability[-1].q), strict=True):
        paragraphs.append(_established(points, target, standing, settings, attribute))
        paragraphs.append(_departure(points, target, standing, settings, attribute))
    paragraphs += _drift(last, alerts, settings.drift_threshold)
    return [paragraph for paragraph in paragraphs if paragraph]


def _established(
    points: Sequence[Point],
    target: Target,
    standing: Standing,
    settings: MonitoringSettings,
    attribute: Attribute,
) -> str:
    name = wording.NAMES[target]
    if standing.established is None:
        count = points[-1].estimate.details.get(f"recommended_{target}")
        reason = (count.reason or "").rstrip(".") if count else "it was not among the methods"
        return f"{name} is unknown: {reason or 'no count was found'}."
    opening = f"{name} is {standing.established}"
    _, changes = counts.follow(points, target, settings.persistence)
    if not changes:
        unchanged = f", with no lasting change since {standing.since}" if len(points) > 1 else ""
        meaning = (
            " The series share no factor." if (target, standing.established) == ("r", 0) else ""
        )
        return f"{opening}{unchanged}.{meaning}"
    change = changes[-1]
    pair = counts.crossing(points, target, change.old, change.began)
    return (
        f"{opening}, since {wording.when(points[change.began])}; before, it was {change.old}. "
        + _why(*pair, points[change.confirmed], target, attribute)
    )


def _departure(
    points: Sequence[Point],
    target: Target,
    standing: Standing,
    settings: MonitoringSettings,
    attribute: Attribute,
) -> str:
    """What the latest point says, where that is not simply the established count."""
    last, established = points[-1], standing.established
    count, doubt = counts.n_factors(last, target), counts.doubt(last, target)
    if established is None:
        return ""
    if count is None:
        return f"The latest point has no estimate of {target}."
    if doubt:
        consequence = "" if count == established else ", so it does not count as a change"
        return f"The latest estimate, {target} = {count}, is {doubt}{consequence}."
    if standing.pending is None:
        return "" if count == established else f"The latest estimate is {target} = {count}."
    before, after = counts.crossing(points, target, established, len(points) - 1)
    return (
        f"A change to {target} = {standing.pending} is pending: it has lasted for "
        f"{standing.pending_points} of the {counted(settings.persistence, 'sample end')} needed. "
        + _why(before, after, last, target, attribute)
    )


def _why(before: Point, after: Point, latest: Point, target: Target, attribute: Attribute) -> str:
    sentence = attribute(before, after, target).sentence
    moved = factor_moved(before, latest) if target == "r" else None
    return f"{sentence} {moved[0]}" if moved else sentence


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
