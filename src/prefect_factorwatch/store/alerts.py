"""Alerts on file. `monitoring.news` decides what becomes of them."""

from collections.abc import Sequence
from itertools import count
from typing import TYPE_CHECKING

import sqlalchemy as sa

from prefect_factorwatch.core.digests import digest
from prefect_factorwatch.core.errors import StoreError
from prefect_factorwatch.store import tables as t

if TYPE_CHECKING:
    from prefect_factorwatch.monitoring.news import Filed

_CONTENT = ["kind", "episode", "vintage", "sample_end", "message", "details", "resolved_in"]
_MARKS = ["derived", "told", "withdrawn", "superseded", "muted"]
_ID_LENGTH = 12


def read_alerts(connection: sa.Connection, panel_id: int) -> list["Filed"]:
    """All of a panel's, also those that readers do not see, in the order of raising."""
    # Imported here, so that acknowledging an alert does not wait for pandas.
    from prefect_factorwatch.monitoring.news import Filed
    from prefect_factorwatch.monitoring.records import Alert

    query = sa.select(t.alerts).filter_by(panel_id=panel_id)
    return [
        Filed(
            Alert(**{name: row[name] for name in _CONTENT}),
            row["id"],
            **{name: row[name] for name in _MARKS},
        )
        for row in connection.execute(query.order_by(*t.alerts.c["raised_at", "id"])).mappings()
    ]


def write_alert(connection: sa.Connection, panel_id: int, file: "Filed") -> str:
    """Store an alert, or bring it up to date. Returns its id."""
    row = {name: getattr(file.alert, name) for name in _CONTENT}
    row |= {name: getattr(file, name) for name in _MARKS}
    if file.id is not None:
        connection.execute(t.alerts.update().filter_by(id=file.id).values(row))
        return file.id
    alert_id = _new_id(connection, panel_id, file)
    own = {"id": alert_id, "panel_id": panel_id, "raised_at": t.now()}
    connection.execute(t.alerts.insert(), row | own)
    return alert_id


def _new_id(connection: sa.Connection, panel_id: int, file: "Filed") -> str:
    """An id that is the same in any database with the same history, unless it is taken there."""
    name = connection.scalar(sa.select(t.panels.c.name).filter_by(id=panel_id))
    ids = (digest(name, file.alert.kind, file.alert.episode, n)[:_ID_LENGTH] for n in count())
    return next(
        each for each in ids if not connection.scalar(sa.select(t.alerts.c.id).filter_by(id=each))
    )


def acknowledge(connection: sa.Connection, alert_ids: Sequence[str]) -> None:
    seen = {"acknowledged_at": sa.func.coalesce(t.alerts.c.acknowledged_at, t.now()), "told": True}
    for alert_id in alert_ids:
        if not connection.execute(t.alerts.update().filter_by(id=alert_id).values(seen)).rowcount:
            raise StoreError(
                f"there is no alert {alert_id!r}, so none was acknowledged; "
                "`factorwatch alerts` lists their ids"
            )
