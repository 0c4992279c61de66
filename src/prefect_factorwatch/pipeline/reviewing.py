"""The pass that derives stability and alerts from a stored history. It can be repeated at will."""

from collections.abc import Sequence

import sqlalchemy as sa

from prefect_factorwatch.monitoring.data_quality import data_alerts
from prefect_factorwatch.monitoring.records import Alert
from prefect_factorwatch.monitoring.review import review
from prefect_factorwatch.pipeline.comparisons import Comparisons
from prefect_factorwatch.pipeline.history import History, read_history
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.messages import EVENTS, channels_for
from prefect_factorwatch.store import alerts, histories, outbox, points, vintages
from prefect_factorwatch.store.tables import Record


def review_history(job: Job, history_id: int) -> list[str]:
    """Bring a history's points and alerts up to date. Returns the ids of the new alerts."""
    while True:
        with job.database.snapshot() as connection:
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
            _queue_messages(connection, job, history, runs, new)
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


def _queue_messages(
    connection: sa.Connection,
    job: Job,
    history: History,
    runs: Sequence[Record],
    new: dict[str, Alert],
) -> None:
    """Queue the event of each fresh run, and the alerts that are news."""
    fresh = [run for run in runs if not run.backfilled and not run.reviewed]
    for run in fresh:
        outbox.queue(connection, history.panel_id, [EVENTS], run_id=run.id)
    # A new history opens with what the old one has told already, and a setting raises no alert.
    reopened = histories.shown_history(connection, history.panel_id) not in (None, history.id)
    for alert_id, alert in new.items():
        if _is_news(alert, runs, fresh) and not (reopened and alert.run_id == runs[0].id):
            channels = channels_for(job.config, job.panel.name, alert.kind)
            outbox.queue(connection, history.panel_id, channels, alert_id=alert_id)


def _is_news(alert: Alert, runs: Sequence[Record], fresh: Sequence[Record]) -> bool:
    """Whether a fresh run brought it out. What a backfill finds is stored, and not sent."""
    if any(alert.run_id in (None, run.id) and alert.vintage == run.label for run in fresh):
        return True
    reviewed = [run.label for run in runs if run.reviewed]
    if not fresh or len(reviewed) + len(fresh) < len(runs) or not reviewed:
        return False
    # A late vintage can complete a change, and a killed run can leave a vintage with no point.
    return alert.resolved_in is None or (alert.vintage or "") > reviewed[-1]
