"""The outbox: a message is committed with its cause, and sent afterwards until it arrives."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import sqlalchemy as sa

from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.inserts import insert_many
from prefect_factorwatch.store.tables import Record

# Long enough for one sending. A claim only delays the message of a sender that was killed.
_CLAIM = timedelta(minutes=2)
# After so many attempts a message goes last, lest it hold up the later ones for ever.
_PATIENCE = 3
UNWANTED = "no channel of the configuration asks for it any more"


class Waiting(NamedTuple):
    """A message, and the channel that it is for under today's configuration."""

    row: Record
    channel: str


def queue(
    connection: sa.Connection,
    panel_id: int,
    channels: Iterable[str],
    *,
    alert_id: str | None = None,
    run_id: int | None = None,
) -> None:
    cause = {"panel_id": panel_id, "alert_id": alert_id, "run_id": run_id}
    row = {**cause, "attempts": 0, "queued_at": t.now()}
    insert_many(connection, t.outbox, [{**row, "channel": channel} for channel in channels])


def unfinished(connection: sa.Connection, panel_id: int | None) -> Sequence[Record]:
    """The messages that wait, with the delivered ones of the same alerts, oldest first."""
    others = t.outbox.alias("others")
    waiting_alerts = sa.select(others.c.alert_id).filter_by(panel_id=panel_id, delivered_at=None)
    query = (
        sa.select(t.outbox, *t.alerts.c["kind", "resolved_in", "acknowledged_at"])
        .outerjoin(t.alerts, t.alerts.c.id == t.outbox.c.alert_id)
        .where(t.outbox.c.panel_id == panel_id, t.alerts.c.withdrawn.is_not(True))
        .where(t.outbox.c.delivered_at.is_(None) | t.outbox.c.alert_id.in_(waiting_alerts))
    )
    return connection.execute(query.order_by(t.outbox.c.id)).all()


def claim_next(connection: sa.Connection, messages: Sequence[Waiting]) -> Waiting | None:
    """Take the oldest of these messages, so that no one else sends it."""
    free = [each for each in messages if (each.row.claimed_until or datetime.min) < t.now()]
    first = min(free, key=lambda each: (each.row.attempts >= _PATIENCE, each.row.id), default=None)
    if first is not None:
        claim = {"claimed_until": t.now() + _CLAIM, "attempts": first.row.attempts + 1}
        update = t.outbox.update().filter_by(id=first.row.id)
        connection.execute(update.values(channel=first.channel, **claim))
    return first


def settle(connection: sa.Connection, message_id: int, error: str | None) -> None:
    """Record that a message arrived, or why it did not."""
    outcome = {"last_error": error, "delivered_at": None if error else t.now()}
    connection.execute(
        t.outbox.update().filter_by(id=message_id).values(claimed_until=None, **outcome)
    )


def mark_unwanted(connection: sa.Connection, panel_id: int | None, wanted: Iterable[int]) -> None:
    """Note on a panel's other waiting messages why they stay. A channel can still take them."""
    others = t.outbox.update().filter_by(panel_id=panel_id, delivered_at=None)
    connection.execute(others.where(t.outbox.c.id.not_in(wanted)).values(last_error=UNWANTED))
