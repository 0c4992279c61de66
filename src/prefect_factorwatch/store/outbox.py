"""The outbox: a message is committed with its cause, and sent afterwards until it arrives."""

from collections.abc import Collection, Iterable
from datetime import timedelta

import sqlalchemy as sa

from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.database import insert_many
from prefect_factorwatch.store.tables import Record

# Long enough for one sending. A claim only delays the message of a sender that was killed.
_CLAIM = timedelta(minutes=2)
_PATIENCE = 3


def queue(
    connection: sa.Connection,
    panel_id: int,
    channels: Iterable[str],
    *,
    alert_id: str | None = None,
    run_id: int | None = None,
) -> None:
    row = {"panel_id": panel_id, "alert_id": alert_id, "run_id": run_id, "attempts": 0}
    insert_many(connection, t.outbox, [{**row, "channel": channel} for channel in channels])


def claim_next(
    connection: sa.Connection, panel_id: int | None, channels: Collection[str]
) -> Record | None:
    """Take the oldest message for one of these channels, so that no one else sends it."""
    withdrawn = sa.exists().where(t.alerts.c.id == t.outbox.c.alert_id, t.alerts.c.withdrawn)
    unclaimed = t.outbox.c.claimed_until.is_(None) | (t.outbox.c.claimed_until < t.now())
    waiting = sa.select(t.outbox).filter_by(panel_id=panel_id, delivered_at=None)
    waiting = waiting.where(t.outbox.c.channel.in_(channels), unclaimed, ~withdrawn)
    # A message that a channel keeps refusing must not hold up the later ones for ever.
    waiting = waiting.order_by(t.outbox.c.attempts >= _PATIENCE, t.outbox.c.id)
    row = connection.execute(waiting.limit(1)).first()
    if row is not None:
        claim = {"claimed_until": t.now() + _CLAIM, "attempts": row.attempts + 1}
        connection.execute(t.outbox.update().filter_by(id=row.id).values(claim))
    return row


def settle(connection: sa.Connection, message_id: int, error: str | None) -> None:
    """Record that a message arrived, or why it did not."""
    outcome = {"last_error": error, "delivered_at": None if error else t.now()}
    connection.execute(
        t.outbox.update().filter_by(id=message_id).values(claimed_until=None, **outcome)
    )
