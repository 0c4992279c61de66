"""Plain rows from the views. It does without pandas, so that `status` starts fast."""

from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.core.errors import StoreError
from prefect_factorwatch.core.labels import label_order
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store import views
from prefect_factorwatch.store.outbox import UNWANTED
from prefect_factorwatch.store.panels import require_panel
from prefect_factorwatch.store.tables import Query

Row = dict[str, Any]

_NOWCAST_KEYS = ["target", "period", "value", "standard_error", "r"]


def _rows(connection: sa.Connection, query: Query, panel: str | None) -> list[Row]:
    if panel is not None:
        query = query.where(t.panels.c.name == panel)
    return [dict(row) for row in connection.execute(query).mappings()]


def status_rows(connection: sa.Connection, panel: str | None = None) -> list[Row]:
    """The newest point of each panel, as in the view ``factorwatch_status``."""
    rows = sorted(_rows(connection, views.status, panel), key=lambda row: row["panel"])
    return _with_nowcasts(connection, rows)


def _with_nowcasts(connection: sa.Connection, points: list[Row]) -> list[Row]:
    """Add each point's ranges as pairs, and its nowcasts under the served r."""
    nowcasts: dict[int, list[Row]] = {point["run_id"]: [] for point in points}
    served = views.nowcasts.where(t.nowcasts.c.r == t.points.c.served_r)
    query = served.where(t.points.c.run_id.in_(nowcasts)).order_by(*t.nowcasts.primary_key)
    for row in _rows(connection, query, None):
        nowcasts[row["run_id"]].append({key: row[key] for key in _NOWCAST_KEYS})
    return [
        point
        | {"nowcasts": nowcasts[point["run_id"]]}
        | {f"{target}_range": _range(point, target) for target in "rq"}
        for point in points
    ]


def _range(point: Row, target: str) -> list[int] | None:
    """An estimate from before there were ranges has just its count."""
    count, low, high = (point[key.format(target)] for key in ("estimated_{}", "{}_low", "{}_high"))
    return None if count is None else [count, count] if low is None else [low, high]


def require_status(connection: sa.Connection, panel: str) -> Row:
    require_panel(connection, panel)
    if rows := status_rows(connection, panel):
        return rows[0]
    raise StoreError(
        f"the panel {panel!r} has no estimate to serve; `factorwatch status` tells why"
    )


def history_rows(connection: sa.Connection, panel: str) -> list[Row]:
    """A panel's points, oldest first, as in ``factorwatch_history`` and with their `counts`."""
    points = _rows(connection, views.history.order_by(t.points.c.position), panel)
    counts: dict[int, dict[str, int | None]] = {point["run_id"]: {} for point in points}
    for row in _rows(connection, views.counts.order_by(t.counts.c.position), panel):
        counts[row["run_id"]][row["method"]] = row["n_factors"]
    return [
        {**point, "counts": counts[point["run_id"]]} for point in _with_nowcasts(connection, points)
    ]


def point_row(connection: sa.Connection, run_id: int) -> Row | None:
    """The estimate's row of ``factorwatch_history``; None if readers do not see it."""
    rows = _rows(connection, views.history.where(t.runs.c.id == run_id), None)
    return next(iter(_with_nowcasts(connection, rows)), None)


def set_aside_rows(connection: sa.Connection, panel: str | None = None) -> list[Row]:
    """The held and the withdrawn vintages, oldest first, as in ``factorwatch_vintages``.

    One that is held and `blocking` keeps a nowcast waiting: no good vintage has come after it.
    `shown_as` is the label, with the revision where another one of that label is in use.
    """
    rows = _rows(connection, views.vintages.order_by(*t.vintages.c["known_on", "label"]), panel)
    newest = {row["panel"]: row["vintage"] for row in rows if row["state"] == "used"}
    used = {(row["panel"], row["vintage"]) for row in rows if row["state"] == "used"}

    def shown_as(row: Row) -> str:
        in_use = (row["panel"], row["vintage"]) in used
        return f"{row['vintage']} (revision {row['revision']})" if in_use else str(row["vintage"])

    return [
        row
        | {"blocking": row["state"] == "held" and not _is_past(row, newest.get(row["panel"]))}
        | {"shown_as": shown_as(row)}
        for row in rows
        if row["state"] in ("held", "withdrawn")
    ]


def _is_past(vintage: Row, newest: str | None) -> bool:
    return newest is not None and label_order(vintage["vintage"]) < label_order(newest)


def waiting_rows(connection: sa.Connection, panel: str | None = None) -> list[Row]:
    """The messages that no channel has taken yet, oldest first, as in ``factorwatch_messages``.

    One that no channel asks for waits only as long as its alert is open.
    """
    is_open = t.alerts.c.resolved_in.is_(None) & t.alerts.c.acknowledged_at.is_(None)
    is_wanted = t.outbox.c.last_error.is_distinct_from(UNWANTED)
    waiting = views.messages.where(t.outbox.c.delivered_at.is_(None), is_wanted | is_open)
    return _rows(connection, waiting.order_by(t.outbox.c.id), panel)


def alert_row(connection: sa.Connection, alert_id: str) -> Row:
    """An alert with its panel's name."""
    query = sa.select(t.alerts, t.panels.c.name.label("panel")).join_from(t.alerts, t.panels)
    return _rows(connection, query.where(t.alerts.c.id == alert_id), None)[0]


def alert_rows(connection: sa.Connection, panel: str | None = None) -> list[Row]:
    """Alerts, oldest first, as in ``factorwatch_alerts``, with `state` and `undelivered`."""
    waiting = waiting_rows(connection, panel)
    rows = [
        row
        | {"state": _state(row)}
        | {"undelivered": [each["channel"] for each in waiting if each["alert_id"] == row["id"]]}
        for row in _rows(connection, views.alerts, panel)
    ]
    return sorted(rows, key=_place_in_time)


def _state(alert: Row) -> str:
    if alert["resolved_in"] is not None:
        return "resolved"
    return "open" if alert["acknowledged_at"] is None else "acknowledged"


def _place_in_time(alert: Row) -> tuple[object, ...]:
    when = label_order(alert["vintage"] or alert["raised_at"].date().isoformat())
    return when, alert["sample_end"] or "", alert["panel"], alert["kind"], alert["message"]
