"""The pass that derives stability and alerts from a stored history. It can be repeated at will."""

from collections.abc import Sequence

import sqlalchemy as sa

from prefect_factorwatch.monitoring.data_quality import data_alerts
from prefect_factorwatch.monitoring.review import review
from prefect_factorwatch.pipeline.comparisons import Comparisons
from prefect_factorwatch.pipeline.history import History, read_history
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.messages import channels_for
from prefect_factorwatch.records import Alert
from prefect_factorwatch.store import alerts, outbox, points, vintages
from prefect_factorwatch.store.tables import Record


def review_history(job: Job, history_id: int) -> list[str]:
    """Bring a history's points and alerts up to date. Returns the ids of the new alerts."""
    while True:
        with job.database.reading() as connection:
            history = read_history(connection, history_id)
            basis = runs, stored = _basis(connection, history)
            if points.is_reviewed(connection, history_id, runs, job.panel):
                return []
            history_points = [points.read_point(connection, run) for run in runs]
        # Attribution estimates panels anew, which is too slow to do while holding the write lock.
        comparisons = Comparisons(job.database, history, keep=True)
        structure = review(history_points, job.panel, comparisons.attribution)
        about_data = data_alerts(comparisons.vintage_changes(stored))

        with job.database.writing() as connection:
            if _basis(connection, history) != basis:
                continue
            new = alerts.replace_derived(connection, history.panel_id, history_id, structure.alerts)
            new |= alerts.replace_derived(connection, history.panel_id, None, about_data)
            for alert_id, alert in new.items():
                if _is_news(alert, runs):
                    channels = channels_for(job.config, job.panel.name, alert.kind)
                    outbox.queue(connection, history.panel_id, channels, alert_id=alert_id)
            points.write_points(connection, history_id, structure.stability, job.panel)
            return list(new)


def _basis(
    connection: sa.Connection, history: History
) -> tuple[list[Record], list[vintages.Vintage]]:
    """What the review rests on. If another process changes it meanwhile, the review starts over."""
    return (
        points.runs_in_order(connection, history.id),
        vintages.current_vintages(connection, history.panel_id),
    )


def _is_news(alert: Alert, runs: Sequence[Record]) -> bool:
    """Whether a fresh run raised it. What a backfill finds is stored and shown, and not sent."""
    fresh = [run for run in runs if not run.backfilled and not run.reviewed]
    if alert.run_id is None:
        return alert.vintage in {run.label for run in fresh}
    return alert.run_id in {run.id for run in fresh}
