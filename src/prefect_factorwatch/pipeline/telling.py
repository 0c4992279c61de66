"""Putting alerts on file, and into the outbox if they are news."""

from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa

from prefect_factorwatch.monitoring.news import Filed
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.messages import channels_for
from prefect_factorwatch.store import alerts, outbox


def file_alerts(
    connection: sa.Connection,
    job: Job,
    panel_id: int,
    before: Sequence[Filed],
    after: Sequence[Filed],
    *,
    send: bool = True,
) -> list[str]:
    """Store the files that have changed. Returns the ids of those that are new to their readers.

    Without `send`, news waits for the next review, which may find that it is past.
    """
    stored = {file.id: file for file in before}
    raised = []
    for file in after:
        going_out = send and file.is_news
        if not going_out and stored.get(file.id) == file:
            continue
        alert_id = alerts.write_alert(
            connection, panel_id, replace(file, told=file.told or going_out)
        )
        if going_out:
            channels = channels_for(job.config, job.panel.name, file.alert.kind)
            outbox.queue(connection, panel_id, channels, alert_id=alert_id)
        if going_out or (file.id is None and not file.withdrawn):
            raised.append(alert_id)
    return raised
