"""Derive a history's stability and its structural alerts from its points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.monitoring import loadings
from prefect_factorwatch.monitoring.count_alerts import Attribute, count_alerts
from prefect_factorwatch.monitoring.counts import follow
from prefect_factorwatch.monitoring.drift import drift_of
from prefect_factorwatch.monitoring.drift_alerts import drift_alerts
from prefect_factorwatch.monitoring.records import Alert, Point, Stability


@dataclass(frozen=True)
class Review:
    """A row for each point, and the alerts in the order in which they were raised."""

    stability: list[Stability]
    alerts: list[Alert]


def review(points: Sequence[Point], settings: MonitoringSettings, attribute: Attribute) -> Review:
    """Apply the alert rules to a history, oldest point first.

    A point's row and an alert depend on no later point, apart from `resolved_in`. `attribute` is
    called once for each announced change, with the two points across which it began.
    """
    r, r_changes = follow(points, "r", settings.persistence)
    q, q_changes = follow(points, "q", settings.persistence)
    stability = [
        Stability(point.run_id, r_now, q_now, rotation, _drift_score(point), signs)
        for point, r_now, q_now, (rotation, signs) in zip(points, r, q, _turns(points), strict=True)
    ]
    alerts = [
        *drift_alerts(points, settings.drift_threshold),
        *count_alerts(points, {"r": r, "q": q}, r_changes + q_changes, attribute),
    ]
    order: dict[int | None, int] = {point.run_id: place for place, point in enumerate(points)}
    return Review(stability, sorted(alerts, key=lambda alert: order[alert.run_id]))


def _turns(points: Sequence[Point]) -> Iterator[tuple[float | None, tuple[int, ...]]]:
    """Each point's rotation and signs. Signs carry over points that have no factor."""
    previous = signed = pd.DataFrame()
    for point in points:
        current = point.estimate.loadings
        signs = loadings.signs(signed, current)
        yield loadings.rotation(previous, current), signs
        previous = current
        if signs:
            signed = pd.DataFrame(current.to_numpy() * signs, current.index)


def _drift_score(point: Point) -> float | None:
    diagnostic = drift_of(point)
    return diagnostic.values.get("score") if diagnostic else None
