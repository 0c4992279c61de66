"""Held vintages, dated groups and choices, slower series, ranges, named factors and nowcasts."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _add_columns()
    _add_tables()
    _fill_vintages()
    _fill_results()
    _fill_alerts()
    _fill_settings()
    _drop_what_moved()


def _add_columns() -> None:
    def filled(name: str, kind: Any, default: Any) -> sa.Column[Any]:
        return sa.Column(name, kind, nullable=False, server_default=default)

    def optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
        return [sa.Column(name, kind) for name in names]

    added = {
        "panels": [
            *optional(sa.JSON, "settings", "last_served"),
            *optional(sa.Text, "first_cut", "reviewed", "announced"),
            *optional(sa.Integer, "last_logged"),
        ],
        "vintages": [
            *optional(sa.JSON, "slower"),
            *optional(sa.Text, "values_hash", "naming_hash", "request_hash"),
            *optional(sa.Text, "decision", "held_because"),
            *optional(sa.DateTime, "decided_at"),
            filled("received", sa.Integer, "0"),
            filled("choose_again", sa.Boolean, sa.false()),
            filled("state", sa.Text, "waiting"),
        ],
        "vintage_series": optional(sa.Text, "frequency", "group_name", "description"),
        "runs": [
            filled("revision", sa.Integer, "1"),
            filled("basis", sa.Text, ""),
            filled("n_factors", sa.Integer, "0"),
            *optional(sa.JSON, "choices"),
            *optional(sa.Integer, "rewound"),
        ],
        "counts": optional(sa.Integer, "range_low", "range_high"),
        "components": optional(sa.Integer, "lags"),
        "points": [
            filled("restart", sa.Boolean, sa.false()),
            *optional(sa.Integer, "pinned_r", "pinned_q", "served_r", "served_q"),
        ],
        "alerts": [
            filled(name, sa.Boolean, sa.false()) for name in ("told", "superseded", "muted")
        ],
        "outbox": optional(sa.DateTime, "queued_at"),
    }
    for table, columns in added.items():
        for column in columns:
            op.add_column(f"_factorwatch_{table}", column)


def _add_tables() -> None:
    def of_runs(name: str, key: dict[str, Any], rest: dict[str, Any], nullable: bool) -> None:
        table = f"_factorwatch_{name}"
        op.create_table(
            table,
            sa.Column("run_id", sa.Integer, nullable=False),
            *(sa.Column(column, kind, nullable=False) for column, kind in key.items()),
            *(sa.Column(column, kind, nullable=nullable) for column, kind in rest.items()),
            sa.ForeignKeyConstraint(
                ["run_id"], ["_factorwatch_runs.id"], name=f"{table}_run_id_fk", ondelete="CASCADE"
            ),
            sa.PrimaryKeyConstraint("run_id", *key, name=f"{table}_pk"),
            sqlite_with_rowid=False,
        )

    of_target, value = {"target": sa.Text, "period": sa.Text}, {"value": sa.Double}
    of_runs("nowcasts", of_target | {"r": sa.Integer}, value | {"standard_error": sa.Double}, True)
    of_runs("releases", of_target, value | {"code": sa.Integer}, True)
    of_runs(
        "edge_factors", {"r": sa.Integer, "factor": sa.Integer, "period": sa.Date}, value, False
    )
    weights = {"name": sa.Text, "loading_weight": sa.Double, "factor_weight": sa.Double}
    of_runs("rotations", {"factor": sa.Integer, "component": sa.Integer}, weights, False)


def _fill_vintages() -> None:
    op.execute("""
        UPDATE _factorwatch_vintages SET
            state = CASE WHEN is_current THEN 'used' ELSE 'replaced' END,
            received = CASE WHEN is_current THEN 1 + (
                SELECT max(other.revision) FROM _factorwatch_vintages other
                WHERE other.panel_id = _factorwatch_vintages.panel_id
                AND other.label = _factorwatch_vintages.label
            ) ELSE revision END,
            choose_again = id IN (
                SELECT vintage_id FROM _factorwatch_runs WHERE id IN (
                    SELECT min(r.id) FROM _factorwatch_runs r
                    JOIN _factorwatch_histories h ON h.id = r.history_id
                    JOIN _factorwatch_panels p ON p.history_id = h.id
                    WHERE h.generation > 1 GROUP BY h.id
                )
            )
    """)
    op.execute("""
        UPDATE _factorwatch_vintage_series SET group_name = (
            SELECT group_name FROM _factorwatch_series s WHERE s.id = series_id
        )
    """)
    op.execute("""
        UPDATE _factorwatch_panels SET
            last_logged = (
                SELECT max(v.id) FROM _factorwatch_vintages v
                WHERE v.panel_id = _factorwatch_panels.id
            ),
            first_cut = (
                SELECT min(r.cut) FROM _factorwatch_runs r
                WHERE r.history_id = _factorwatch_panels.history_id AND r.cut <> ''
            )
    """)


def _fill_results() -> None:
    op.execute("""
        UPDATE _factorwatch_runs SET
            choices = (SELECT choices FROM _factorwatch_histories h WHERE h.id = history_id),
            n_factors = (
                SELECT coalesce(max(factor), 0) FROM _factorwatch_loadings l
                WHERE l.run_id = _factorwatch_runs.id
            )
    """)
    op.execute("UPDATE _factorwatch_points SET served_r = established_r, served_q = established_q")
    op.execute("DELETE FROM _factorwatch_comparisons WHERE subject LIKE 'vintages %'")


def _fill_alerts() -> None:
    """What was in view counts as told, so that the upgrade sends nothing and drops nothing."""
    op.execute("""
        UPDATE _factorwatch_alerts SET withdrawn = (1 = 1)
        WHERE history_id IS NOT NULL AND history_id NOT IN (
            SELECT history_id FROM _factorwatch_panels WHERE history_id IS NOT NULL
        )
    """)
    op.execute("""
        UPDATE _factorwatch_alerts SET told = NOT withdrawn OR id IN (
            SELECT alert_id FROM _factorwatch_outbox
            WHERE alert_id IS NOT NULL AND delivered_at IS NOT NULL
        )
    """)


def _fill_settings() -> None:
    """A panel's settings, as far as its newest point tells them."""
    query = sa.text("""
        SELECT p.id, h.settings, r.scope, o.persistence, o.drift_threshold
        FROM _factorwatch_panels p
        JOIN _factorwatch_histories h ON h.id = p.history_id
        JOIN _factorwatch_points o ON o.history_id = h.id
        JOIN _factorwatch_runs r ON r.id = o.run_id
        ORDER BY o.position
    """).columns(settings=sa.JSON, scope=sa.JSON)
    newest = {row.id: row for row in op.get_bind().execute(query)}
    panels = sa.table("_factorwatch_panels", sa.column("id"), sa.column("settings", sa.JSON))
    for row in newest.values():
        rules = {"persistence": row.persistence, "drift_threshold": row.drift_threshold}
        settings = row.settings | row.scope | rules
        op.get_bind().execute(panels.update().filter_by(id=row.id).values(settings=settings))


def _drop_what_moved() -> None:
    with op.batch_alter_table("_factorwatch_series") as table:
        table.drop_column("group_name")
    with op.batch_alter_table("_factorwatch_histories") as table:
        table.drop_constraint("_factorwatch_histories_uq", type_="unique")
        for column in ("settings_hash", "generation", "choices"):
            table.drop_column(column)
    with op.batch_alter_table("_factorwatch_runs") as table:
        table.drop_constraint("_factorwatch_runs_uq", type_="unique")
        key = ["history_id", "vintage_id", "cut", "basis"]
        table.create_unique_constraint("_factorwatch_runs_uq", key)
        table.drop_column("backfilled")
        table.drop_column("reviewed")
    with op.batch_alter_table("_factorwatch_alerts") as table:
        table.drop_constraint("_factorwatch_alerts_history_id_fk", type_="foreignkey")
        table.drop_column("history_id")
