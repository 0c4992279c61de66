"""Derive a history's stability and its structural alerts from its points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.monitoring import loadings
from prefect_factorwatch.monitoring.count_alerts import count_alerts
from prefect_factorwatch.monitoring.counts import Change, follow
from prefect_factorwatch.monitoring.drift import drift_of
from prefect_factorwatch.monitoring.drift_alerts import drift_alerts
from prefect_factorwatch.monitoring.inquiry import Inquiry
from prefect_factorwatch.monitoring.records import Alert, Point, Stability, Standing


@dataclass(frozen=True)
class Review:
    """The points with their named factors, a row for each, and the changes and alerts in order."""

    points: list[Point]
    stability: list[Stability]
    changes: list[Change]
    alerts: list[Alert]


def review(points: Sequence[Point], settings: MonitoringSettings, inquiry: Inquiry) -> Review:
    """Apply the alert rules to a history, oldest point first.

    A point's row and an alert depend on no later point, apart from `resolved_in`.
    """
    standings, changes = follow(points, settings)
    points = list(_named(points, standings["r"], inquiry))
    stability = [
        Stability(
            point.run_id, r, q, rotation, _drift_score(point), signs, point.restart, point.named
        )
        for point, r, q, (rotation, signs) in zip(
            points, standings["r"], standings["q"], _turns(points), strict=True
        )
    ]
    alerts = [
        *drift_alerts(points, settings.drift_threshold),
        *count_alerts(points, standings, changes, inquiry),
    ]
    order: dict[int | None, int] = {point.run_id: place for place, point in enumerate(points)}
    return Review(points, stability, changes, sorted(alerts, key=lambda each: order[each.run_id]))


def _named(points: Sequence[Point], r: Sequence[Standing], inquiry: Inquiry) -> Iterator[Point]:
    named = None
    for point, standing in zip(points, r, strict=True):
        named = inquiry.name(point, standing.served or 0, named)
        yield replace(point, named=named)


def _turns(points: Sequence[Point]) -> Iterator[tuple[float | None, tuple[int, ...]]]:
    """Each point's rotation and signs. Signs carry over points that have no component."""
    previous = signed = pd.DataFrame()
    for point in points:
        signs = loadings.signs(signed, point.components)
        yield loadings.rotation(previous, point.estimate.loadings), signs
        previous = point.estimate.loadings
        if signs:
            signed = pd.DataFrame(point.components.to_numpy() * signs, point.components.index)


def _drift_score(point: Point) -> float | None:
    diagnostic = drift_of(point)
    return diagnostic.values.get("score") if diagnostic else None
