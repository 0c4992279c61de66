"""Emptying the outbox. How a message travels is the caller's business."""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from typing import TYPE_CHECKING

import sqlalchemy as sa

from prefect_factorwatch.config import Config
from prefect_factorwatch.core.errors import DeliveryError
from prefect_factorwatch.pipeline import messages
from prefect_factorwatch.store import outbox, overview, panels
from prefect_factorwatch.store.tables import Record

if TYPE_CHECKING:  # it imports the estimators, which `check` can do without
    from prefect_factorwatch.pipeline.job import Job


def deliver(job: "Job", send: Callable[[str, messages.Message], None]) -> list[str]:
    """Send a panel's waiting messages, oldest first. Returns a warning for each failed channel.

    After one failure a channel is left alone until the next run, which also keeps its order.
    """
    panel = job.panel.name
    warnings: dict[str, str] = {}
    while True:
        with job.database.writing() as connection:
            waiting = waiting_messages(connection, job.config, panel)
            claimed = outbox.claim_next(
                connection, [each for each in waiting if each.channel not in warnings]
            )
            if claimed is None:
                wanted = [each.row.id for each in waiting]
                outbox.mark_unwanted(connection, panels.find_panel(connection, panel), wanted)
                return list(warnings.values())
            message = _content(connection, panel, claimed.row)
        failure = None
        try:
            if message is not None:
                send(claimed.channel, message)
        except DeliveryError as error:
            failure = str(error)
            warnings[claimed.channel] = refusal(job.config, claimed.channel, failure)
        with job.database.writing() as connection:
            outbox.settle(connection, claimed.row.id, failure)


def refusal(config: Config, channel: str, cause: str) -> str:
    return f"Could not send to {located(config, channel)} ({cause}); the next run tries again."


def located(config: Config, channel: str) -> str:
    """A channel's name, with its place in the configuration where the name is a mere digest."""
    for number, each in enumerate(config.notify, 1):
        if each.name == channel and each.webhook:
            return f"{channel} of [[notify]] table {number}"
    return channel


def waiting_messages(connection: sa.Connection, config: Config, panel: str) -> list[outbox.Waiting]:
    """The undelivered messages that a configured channel asks for."""
    by_alert: dict[str | None, list[Record]] = defaultdict(list)
    for row in outbox.unfinished(connection, panels.find_panel(connection, panel)):
        by_alert[row.alert_id].append(row)
    waiting = []
    for rows in by_alert.values():
        wanting = messages.channels_for(config, panel, rows[0].kind)
        heirs = _heirs(rows, wanting, configured={messages.EVENTS, *messages.channels(config)})
        for row in rows:
            channel = heirs.get(row.channel, row.channel)
            if row.delivered_at is None and channel in wanting:
                waiting.append(outbox.Waiting(row, channel))
    return waiting


def _heirs(rows: Sequence[Record], wanting: Sequence[str], configured: Set[str]) -> dict[str, str]:
    """For the channels of one alert that are gone, those that have taken their place.

    A corrected address is a new channel, which asks for the alert and never had it queued. The
    gone and the new are paired in order, which also serves release 0.1's `webhook` and `webhook 2`.
    """
    queued = dict.fromkeys(row.channel for row in rows)
    gone = [name for name in queued if name not in configured]
    new = [name for name in wanting if name not in queued]
    if len(new) < len(gone):  # it is unclear which were removed, and a repeat beats a loss
        unserved = {row.channel for row in rows if row.delivered_at is None}
        gone = [name for name in gone if name in unserved]
    return dict(zip(gone, new, strict=False))


def _content(connection: sa.Connection, panel: str, row: Record) -> messages.Message | None:
    """None for a run that left the history before its event went out."""
    if row.alert_id is not None:
        return messages.alert_message(overview.alert_row(connection, row.alert_id))
    if (point := overview.point_row(connection, row.run_id)) is None:
        return None
    return messages.estimate_message(row.id, point, overview.require_status(connection, panel))
