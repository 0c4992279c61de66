"""Alerts. The review derives most of them from the history; the others record an incident."""

import hashlib
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from prefect_factorwatch.core.errors import StoreError
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.tables import Record

if TYPE_CHECKING:
    from prefect_factorwatch.monitoring.records import Alert


def _alert_id(
    connection: sa.Connection, panel_id: int, history_id: int | None, alert: "Alert"
) -> str:
    """An id that is the same in any database that holds the same history."""
    name = connection.scalar(sa.select(t.panels.c.name).filter_by(id=panel_id))
    history = sa.select(*t.histories.c["settings_hash", "generation"]).filter_by(id=history_id)
    identity = [name, *(connection.execute(history).first() or ()), alert.kind, alert.episode]
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:12]


def _write(
    connection: sa.Connection, panel_id: int, history_id: int | None, alert: "Alert", derived: bool
) -> tuple[str, bool]:
    """Write an alert, or bring it up to date. Returns its id, and whether it is new."""
    alert_id = _alert_id(connection, panel_id, history_id, alert)
    copied = ["kind", "episode", "vintage", "sample_end", "message", "details", "resolved_in"]
    row = {name: getattr(alert, name) for name in copied} | {"withdrawn": False}
    if connection.execute(t.alerts.update().filter_by(id=alert_id).values(row)).rowcount:
        return alert_id, False
    owner = {"id": alert_id, "panel_id": panel_id, "history_id": history_id}
    connection.execute(t.alerts.insert(), row | owner | {"derived": derived, "raised_at": t.now()})
    return alert_id, True


def replace_derived(
    connection: sa.Connection, panel_id: int, history_id: int | None, alerts: Sequence["Alert"]
) -> dict[str, "Alert"]:
    """Make these the derived alerts of a history (None: of the data). Returns the new ones by id.

    An alert that no longer follows from the history is withdrawn, not deleted, so that it is not
    sent a second time should it come back.
    """
    owned = {"panel_id": panel_id, "history_id": history_id, "derived": True}
    shown = sa.select(t.alerts).filter_by(**owned, withdrawn=False).order_by(t.alerts.c.vintage)
    before = {row.id: row for row in connection.execute(shown)}
    connection.execute(t.alerts.update().filter_by(**owned).values(withdrawn=True))
    now = {_write(connection, panel_id, history_id, alert, True)[0]: alert for alert in alerts}
    gone = {_subject(row): row for row in before.values() if row.id not in now}
    new = {}
    for alert_id, alert in now.items():
        was_queued = sa.exists().where(t.outbox.c.alert_id == alert_id).select()
        if alert_id in before or connection.scalar(was_queued):
            continue
        if history_id is not None and (earlier := gone.pop(_subject(alert), None)):
            _hand_on(connection, earlier, alert_id)
        else:
            new[alert_id] = alert
    return new


def _subject(alert: "Alert | Record") -> tuple[Any, ...]:
    """What a structural alert says, whenever it began."""
    return alert.kind, alert.details.get("target"), alert.details.get("to")


def _hand_on(connection: sa.Connection, earlier: Record, alert_id: str) -> None:
    """A late vintage has moved an episode's start. It is the same news, sent or still waiting."""
    connection.execute(t.outbox.update().filter_by(alert_id=earlier.id).values(alert_id=alert_id))
    seen = {"acknowledged_at": earlier.acknowledged_at}
    connection.execute(t.alerts.update().filter_by(id=alert_id).values(seen))


def add_incident(connection: sa.Connection, panel_id: int, alert: "Alert") -> str | None:
    """Record an incident. Returns its id, or None if its episode is known."""
    alert_id, is_new = _write(connection, panel_id, None, alert, derived=False)
    return alert_id if is_new else None


def open_incidents(connection: sa.Connection, panel_id: int, kind: str) -> Sequence[Record]:
    unresolved = {"panel_id": panel_id, "kind": kind, "derived": False, "resolved_in": None}
    return connection.execute(sa.select(t.alerts).filter_by(**unresolved)).all()


def resolve(connection: sa.Connection, alert_id: str, label: str) -> None:
    connection.execute(t.alerts.update().filter_by(id=alert_id).values(resolved_in=label))


def acknowledge(connection: sa.Connection, alert_ids: Sequence[str]) -> None:
    for alert_id in alert_ids:
        first_time = sa.func.coalesce(t.alerts.c.acknowledged_at, t.now())
        update = t.alerts.update().filter_by(id=alert_id).values(acknowledged_at=first_time)
        if not connection.execute(update).rowcount:
            raise StoreError(
                f"there is no alert {alert_id!r}, so none was acknowledged; "
                "`factorwatch alerts` lists their ids"
            )
