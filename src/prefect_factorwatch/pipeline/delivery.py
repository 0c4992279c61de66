"""Emptying the outbox. How a message travels is the caller's business."""

from collections.abc import Callable

import sqlalchemy as sa

from prefect_factorwatch.core.errors import DeliveryError
from prefect_factorwatch.pipeline import messages
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.store import outbox, overview, panels
from prefect_factorwatch.store.tables import Record


def deliver(job: Job, send: Callable[[str, messages.Message], None]) -> list[str]:
    """Send a panel's waiting messages, oldest first. Returns a warning for each failed channel.

    After one failure a channel is left alone until the next run, which also keeps its order.
    """
    working = {messages.EVENTS, *messages.channels(job.config)}
    warnings: list[str] = []
    while True:
        with job.database.writing() as connection:
            row = outbox.claim_next(
                connection, panels.find_panel(connection, job.panel.name), working
            )
            if row is None:
                return warnings
            message = _content(connection, job.panel.name, row)
        failure = None
        try:
            if message is not None:
                send(row.channel, message)
        except DeliveryError as error:
            failure = str(error)
            working.remove(row.channel)
            warnings.append(
                f"Could not send to {row.channel} ({failure}); the next run tries again."
            )
        with job.database.writing() as connection:
            outbox.settle(connection, row.id, failure)


def _content(connection: sa.Connection, panel: str, row: Record) -> messages.Message | None:
    """None for a run that left the history before its event went out."""
    if row.alert_id is not None:
        return messages.alert_message(overview.alert_row(connection, row.alert_id))
    if (point := overview.point_row(connection, row.run_id)) is None:
        return None
    return messages.estimate_message(row.id, point, overview.require_status(connection, panel))
