"""Plain rows from the views. It does without pandas, so that `status` starts fast."""

from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.core.errors import StoreError
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store import views
from prefect_factorwatch.store.panels import require_panel
from prefect_factorwatch.store.tables import Query

Row = dict[str, Any]


def _rows(connection: sa.Connection, query: Query, panel: str | None) -> list[Row]:
    if panel is not None:
        query = query.where(t.panels.c.name == panel)
    return [dict(row) for row in connection.execute(query).mappings()]


def status_rows(connection: sa.Connection, panel: str | None = None) -> list[Row]:
    """The newest point of each panel, as in the view ``factorwatch_status``."""
    return sorted(_rows(connection, views.status, panel), key=lambda row: row["panel"])


def require_status(connection: sa.Connection, panel: str) -> Row:
    require_panel(connection, panel)
    if rows := status_rows(connection, panel):
        return rows[0]
    raise StoreError(
        f"the panel {panel!r} has no estimate yet; `factorwatch alerts` tells why if a run failed"
    )


def history_rows(connection: sa.Connection, panel: str) -> list[Row]:
    """A panel's points, oldest first, as in ``factorwatch_history`` and with their `counts`."""
    points = _rows(connection, views.history.order_by(t.points.c.position), panel)
    counts: dict[int, dict[str, int | None]] = {point["run_id"]: {} for point in points}
    for row in _rows(connection, views.counts.order_by(t.counts.c.position), panel):
        counts[row["run_id"]][row["method"]] = row["n_factors"]
    return [{**point, "counts": counts[point["run_id"]]} for point in points]


def point_row(connection: sa.Connection, run_id: int) -> Row | None:
    """The run's row of ``factorwatch_history``; None if it is no point of the history shown."""
    return next(iter(_rows(connection, views.history.where(t.runs.c.id == run_id), None)), None)


def alert_row(connection: sa.Connection, alert_id: str) -> Row:
    """An alert with its panel's name, whichever history it belongs to."""
    query = sa.select(t.alerts, t.panels.c.name.label("panel")).join_from(t.alerts, t.panels)
    return _rows(connection, query.where(t.alerts.c.id == alert_id), None)[0]


def alert_rows(connection: sa.Connection, panel: str | None = None) -> list[Row]:
    """Alerts, oldest first, as in ``factorwatch_alerts`` and with their `state`."""
    rows = [{**row, "state": _state(row)} for row in _rows(connection, views.alerts, panel)]
    return sorted(rows, key=_place_in_time)


def _state(alert: Row) -> str:
    if alert["resolved_in"] is not None:
        return "resolved"
    return "open" if alert["acknowledged_at"] is None else "acknowledged"


def _place_in_time(alert: Row) -> tuple[str, ...]:
    when = alert["vintage"] or alert["raised_at"].date().isoformat()
    return when, alert["sample_end"] or "", alert["panel"], alert["kind"], alert["message"]
