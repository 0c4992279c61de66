"""A history's points: which estimates they are, and what the review made of them."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.estimation.naming import NamedFactors
from prefect_factorwatch.methods.evidence import Target
from prefect_factorwatch.monitoring.counts import TARGETS
from prefect_factorwatch.monitoring.records import Stability, Standing
from prefect_factorwatch.monitoring.serving import ServedPoint
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.inserts import insert_many

_STANDING_COLUMNS = {
    "established": "established_{}",
    "since": "{}_since",
    "pending": "pending_{}",
    "pending_points": "pending_{}_points",
    "pinned": "pinned_{}",
    "served": "served_{}",
}


def read_points(connection: sa.Connection, history_id: int | None) -> list[ServedPoint]:
    """The history as its last review left it."""
    query = (
        sa.select(t.points, *t.runs.c["vintage_id", "cut", "sample_end", "revision"])
        .add_columns(t.vintages.c.label.label("vintage"))
        .select_from(t.points.join(t.runs, t.runs.c.id == t.points.c.run_id).join(t.vintages))
        .where(t.points.c.history_id == history_id)
        .order_by(t.points.c.position)
    )
    return [
        ServedPoint(
            **{key: row[key] for key in ("run_id", "vintage_id", "vintage", "cut", "sample_end")},
            revision=row["revision"],
            restart=row["restart"],
            standings={target: _standing(row, target) for target in TARGETS},
        )
        for row in connection.execute(query).mappings()
    ]


def _standing(row: sa.RowMapping, target: Target) -> Standing:
    return Standing(**{key: row[name.format(target)] for key, name in _STANDING_COLUMNS.items()})


def write_points(
    connection: sa.Connection,
    history_id: int,
    stability: Sequence[Stability],
    settings: MonitoringSettings,
) -> None:
    """Replace a history's points, with the signs and the names of their factors."""
    rule = {"persistence": settings.persistence, "drift_threshold": settings.drift_threshold}
    rows = [
        {"history_id": history_id, "position": position, **rule, **_point_row(each)}
        for position, each in enumerate(stability)
    ]
    of_history = sa.select(t.runs.c.id).filter_by(history_id=history_id)
    connection.execute(t.points.delete().filter_by(history_id=history_id))
    connection.execute(t.rotations.delete().where(t.rotations.c.run_id.in_(of_history)))
    insert_many(connection, t.points, rows)
    insert_many(connection, t.rotations, [row for each in stability for row in _rotation(each)])
    signs = [
        {"of_run": each.run_id, "of_factor": factor, "sign": int(sign)}
        for each in stability
        for factor, sign in enumerate(each.signs, 1)
    ]
    if signs:
        update = t.components.update().filter_by(run_id=sa.bindparam("of_run"))
        connection.execute(update.filter_by(factor=sa.bindparam("of_factor")), signs)


def _point_row(stability: Stability) -> dict[str, Any]:
    standings = zip(TARGETS, (stability.r, stability.q), strict=True)
    return {
        "run_id": stability.run_id,
        "restart": stability.restart,
        "rotation": stability.rotation,
        "drift_score": stability.drift_score,
        **{
            name.format(target): getattr(standing, key)
            for target, standing in standings
            for key, name in _STANDING_COLUMNS.items()
        },
    }


def _rotation(stability: Stability) -> list[dict[str, Any]]:
    if (named := stability.named) is None:
        return []
    return [
        {
            "run_id": stability.run_id,
            "factor": factor + 1,
            "component": component + 1,
            "name": name,
            "loading_weight": float(named.to_loadings[component, factor] * sign),
            "factor_weight": float(named.to_factors[component, factor] * sign),
        }
        for factor, name in enumerate(named.names)
        for component, sign in enumerate(stability.signs[: len(named.names)])
    ]


def read_named(
    connection: sa.Connection, run_id: int, loadings: pd.DataFrame
) -> NamedFactors | None:
    """A point's named factors, if they are those of these signed loadings."""
    query = sa.select(t.rotations).filter_by(run_id=run_id)
    rows = connection.execute(query.order_by(*t.rotations.c["component", "factor"])).all()
    names = [row.name for row in rows if row.component == 1]
    if len(names) != loadings.shape[1]:
        return None
    weights = [row.loading_weight for row in rows], [row.factor_weight for row in rows]
    return NamedFactors.of(loadings, names, *weights)
