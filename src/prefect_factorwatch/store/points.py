"""A history's points: which runs they are, in which order, and what the review made of them."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.monitoring.records import Point, Stability
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.database import insert_many
from prefect_factorwatch.store.estimate_reading import read_outline
from prefect_factorwatch.store.tables import Record

_RUNS = sa.select(
    *t.runs.c["id", "vintage_id", "cut", "sample_end", "backfilled", "reviewed", "created_at"],
    *t.vintages.c["label", "known_on", "is_current"],
).join_from(t.runs, t.vintages)


def runs_in_order(connection: sa.Connection, history_id: int) -> list[Record]:
    """The runs that make a history: pseudo real time first, then one run for each label."""
    query = _RUNS.where(t.runs.c.history_id == history_id)
    runs = connection.execute(query.order_by(t.vintages.c.is_current, t.vintages.c.id)).all()
    # Later rows win, so each label and each cut keeps the run of its newest revision.
    by_label = {run.label: run for run in runs if not run.cut}
    by_cut = {run.cut: run for run in runs if run.cut}
    real = sorted(by_label.values(), key=lambda run: (run.known_on, run.label))
    earlier = [by_cut[cut] for cut in sorted(by_cut) if not real or cut < real[0].sample_end]
    return [*earlier, *real]


def is_reviewed(
    connection: sa.Connection,
    history_id: int,
    runs: Sequence[Record],
    settings: MonitoringSettings,
) -> bool:
    """Whether readers already see just these runs, reviewed under these rules."""
    shown = sa.select(*t.points.c["run_id", "persistence", "drift_threshold"])
    shown = shown.join(t.panels, t.panels.c.history_id == t.points.c.history_id)
    shown = shown.where(t.points.c.history_id == history_id).order_by(t.points.c.position)
    wanted = [(run.id, settings.persistence, settings.drift_threshold) for run in runs]
    return (
        all(run.reviewed for run in runs) and list(map(tuple, connection.execute(shown))) == wanted
    )


def read_point(connection: sa.Connection, run: Record) -> Point:
    return Point(run.id, run.label, run.sample_end, bool(run.cut), read_outline(connection, run.id))


def write_points(
    connection: sa.Connection,
    history_id: int,
    stability: Sequence[Stability],
    settings: MonitoringSettings,
) -> None:
    """Replace a history's points, and make it the one that readers see."""
    rule = {"persistence": settings.persistence, "drift_threshold": settings.drift_threshold}
    rows = [
        {"history_id": history_id, "position": position, **rule, **_point_row(each)}
        for position, each in enumerate(stability)
    ]
    connection.execute(t.points.delete().filter_by(history_id=history_id))
    insert_many(connection, t.points, rows)
    signs = [
        {"of_run": each.run_id, "of_factor": factor, "sign": int(sign)}
        for each in stability
        for factor, sign in enumerate(each.signs, 1)
    ]
    if signs:
        update = t.components.update().filter_by(run_id=sa.bindparam("of_run"))
        connection.execute(update.filter_by(factor=sa.bindparam("of_factor")), signs)
    connection.execute(t.runs.update().filter_by(history_id=history_id).values(reviewed=True))
    panel_id = sa.select(t.histories.c.panel_id).filter_by(id=history_id).scalar_subquery()
    connection.execute(t.panels.update().filter_by(id=panel_id).values(history_id=history_id))


def _point_row(stability: Stability) -> dict[str, Any]:
    row: dict[str, Any] = {
        "run_id": stability.run_id,
        "rotation": stability.rotation,
        "drift_score": stability.drift_score,
    }
    for target, standing in (("r", stability.r), ("q", stability.q)):
        row[f"established_{target}"] = standing.established
        row[f"{target}_since"] = standing.since
        row[f"pending_{target}"] = standing.pending
        row[f"pending_{target}_points"] = standing.pending_points
    return row


def read_comparison(connection: sa.Connection, panel_id: int, subject: str) -> Any:
    key = {"panel_id": panel_id, "subject": subject}
    return connection.scalar(sa.select(t.comparisons.c.content).filter_by(**key))


def write_comparison(connection: sa.Connection, panel_id: int, subject: str, content: Any) -> None:
    key = {"panel_id": panel_id, "subject": subject}
    connection.execute(t.comparisons.delete().filter_by(**key))
    connection.execute(t.comparisons.insert(), {**key, "content": content})
