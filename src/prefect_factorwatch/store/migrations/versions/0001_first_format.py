"""The first format."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "_factorwatch_panels",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("history_id", sa.Integer(), nullable=True),
        sa.Column("checked_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("_factorwatch_panels_pk")),
        sa.UniqueConstraint("name", name=op.f("_factorwatch_panels_uq")),
    )
    op.create_table(
        "_factorwatch_comparisons",
        sa.Column("panel_id", sa.Integer(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("content", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["panel_id"],
            ["_factorwatch_panels.id"],
            name=op.f("_factorwatch_comparisons_panel_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("panel_id", "subject", name=op.f("_factorwatch_comparisons_pk")),
    )
    op.create_table(
        "_factorwatch_histories",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("panel_id", sa.Integer(), nullable=False),
        sa.Column("settings_hash", sa.Text(), nullable=False),
        sa.Column("generation", sa.Integer(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("choices", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["panel_id"],
            ["_factorwatch_panels.id"],
            name=op.f("_factorwatch_histories_panel_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("_factorwatch_histories_pk")),
        sa.UniqueConstraint(
            "panel_id", "settings_hash", "generation", name=op.f("_factorwatch_histories_uq")
        ),
    )
    op.create_table(
        "_factorwatch_refusals",
        sa.Column("panel_id", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("received", sa.LargeBinary(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("refused_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["panel_id"],
            ["_factorwatch_panels.id"],
            name=op.f("_factorwatch_refusals_panel_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("panel_id", "sha256", name=op.f("_factorwatch_refusals_pk")),
    )
    op.create_table(
        "_factorwatch_series",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("panel_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("group_name", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["panel_id"],
            ["_factorwatch_panels.id"],
            name=op.f("_factorwatch_series_panel_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("_factorwatch_series_pk")),
        sa.UniqueConstraint("panel_id", "name", name=op.f("_factorwatch_series_uq")),
    )
    op.create_table(
        "_factorwatch_vintages",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("panel_id", sa.Integer(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("known_on", sa.Date(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("is_current", sa.Boolean(), nullable=False),
        sa.Column("content_hash", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=True),
        sa.Column("frequency", sa.Text(), nullable=False),
        sa.Column("first_period", sa.Date(), nullable=False),
        sa.Column("last_period", sa.Date(), nullable=False),
        sa.Column("n_changes", sa.Integer(), nullable=False),
        sa.Column("origins", sa.JSON(), nullable=False),
        sa.Column("findings", sa.JSON(), nullable=False),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["panel_id"],
            ["_factorwatch_panels.id"],
            name=op.f("_factorwatch_vintages_panel_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("_factorwatch_vintages_pk")),
        sa.UniqueConstraint(
            "panel_id", "label", "content_hash", name=op.f("_factorwatch_vintages_uq")
        ),
    )
    op.create_table(
        "_factorwatch_alerts",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("panel_id", sa.Integer(), nullable=False),
        sa.Column("history_id", sa.Integer(), nullable=True),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("episode", sa.Text(), nullable=False),
        sa.Column("vintage", sa.Text(), nullable=True),
        sa.Column("sample_end", sa.Text(), nullable=True),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.Column("derived", sa.Boolean(), nullable=False),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("raised_at", sa.DateTime(), nullable=False),
        sa.Column("resolved_in", sa.Text(), nullable=True),
        sa.Column("acknowledged_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["history_id"],
            ["_factorwatch_histories.id"],
            name=op.f("_factorwatch_alerts_history_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["panel_id"],
            ["_factorwatch_panels.id"],
            name=op.f("_factorwatch_alerts_panel_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("_factorwatch_alerts_pk")),
    )
    op.create_index(
        op.f("_factorwatch_alerts_panel_id_ix"), "_factorwatch_alerts", ["panel_id"], unique=False
    )
    op.create_table(
        "_factorwatch_observations",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("valid_to", sa.Integer(), nullable=False),
        sa.Column("period", sa.Date(), nullable=False),
        sa.Column("valid_from", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("flag", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["series_id"],
            ["_factorwatch_series.id"],
            name=op.f("_factorwatch_observations_series_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "series_id", "valid_to", "period", name=op.f("_factorwatch_observations_pk")
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_factorwatch_runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("history_id", sa.Integer(), nullable=False),
        sa.Column("vintage_id", sa.Integer(), nullable=False),
        sa.Column("cut", sa.Text(), nullable=False),
        sa.Column("scope", sa.JSON(), nullable=False),
        sa.Column("sample_start", sa.Text(), nullable=False),
        sa.Column("sample_end", sa.Text(), nullable=False),
        sa.Column("skipped_periods", sa.JSON(), nullable=False),
        sa.Column("n_series", sa.Integer(), nullable=False),
        sa.Column("n_periods", sa.Integer(), nullable=False),
        sa.Column("package_version", sa.Text(), nullable=False),
        sa.Column("flow_run_id", sa.Text(), nullable=True),
        sa.Column("backfilled", sa.Boolean(), nullable=False),
        sa.Column("reviewed", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["history_id"],
            ["_factorwatch_histories.id"],
            name=op.f("_factorwatch_runs_history_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["vintage_id"],
            ["_factorwatch_vintages.id"],
            name=op.f("_factorwatch_runs_vintage_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("_factorwatch_runs_pk")),
        sa.UniqueConstraint("history_id", "vintage_id", "cut", name=op.f("_factorwatch_runs_uq")),
    )
    op.create_table(
        "_factorwatch_vintage_series",
        sa.Column("vintage_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("code", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["series_id"],
            ["_factorwatch_series.id"],
            name=op.f("_factorwatch_vintage_series_series_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["vintage_id"],
            ["_factorwatch_vintages.id"],
            name=op.f("_factorwatch_vintage_series_vintage_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "vintage_id", "series_id", name=op.f("_factorwatch_vintage_series_pk")
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_factorwatch_components",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("factor", sa.Integer(), nullable=False),
        sa.Column("variance_share", sa.Double(), nullable=False),
        sa.Column("sign", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_components_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "factor", name=op.f("_factorwatch_components_pk")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_factorwatch_counts",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("target", sa.Text(), nullable=False),
        sa.Column("n_factors", sa.Integer(), nullable=True),
        sa.Column("max_factors", sa.Integer(), nullable=True),
        sa.Column("at_upper_bound", sa.Boolean(), nullable=False),
        sa.Column("unstable", sa.Boolean(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("agreement", sa.Double(), nullable=True),
        sa.Column("agreement_low", sa.Integer(), nullable=True),
        sa.Column("agreement_high", sa.Integer(), nullable=True),
        sa.Column("notes", sa.JSON(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("curves", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_counts_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "method", name=op.f("_factorwatch_counts_pk")),
    )
    op.create_table(
        "_factorwatch_diagnostics",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("block", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("curves", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_diagnostics_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "position", name=op.f("_factorwatch_diagnostics_pk")),
    )
    op.create_table(
        "_factorwatch_factors",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("factor", sa.Integer(), nullable=False),
        sa.Column("period", sa.Date(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_factors_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "factor", "period", name=op.f("_factorwatch_factors_pk")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_factorwatch_findings",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("series", sa.JSON(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=True),
        sa.Column("warning", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_findings_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "position", name=op.f("_factorwatch_findings_pk")),
    )
    op.create_table(
        "_factorwatch_loadings",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("factor", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_loadings_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["series_id"],
            ["_factorwatch_series.id"],
            name=op.f("_factorwatch_loadings_series_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "run_id", "factor", "series_id", name=op.f("_factorwatch_loadings_pk")
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_factorwatch_measures",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("of_count", sa.Boolean(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("block", sa.Text(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("series", sa.Text(), nullable=True),
        sa.Column("value", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_measures_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "position", name=op.f("_factorwatch_measures_pk")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_factorwatch_outbox",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("panel_id", sa.Integer(), nullable=False),
        sa.Column("alert_id", sa.Text(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("claimed_until", sa.DateTime(), nullable=True),
        sa.Column("delivered_at", sa.DateTime(), nullable=True),
        sa.Column("last_error", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["alert_id"],
            ["_factorwatch_alerts.id"],
            name=op.f("_factorwatch_outbox_alert_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["panel_id"],
            ["_factorwatch_panels.id"],
            name=op.f("_factorwatch_outbox_panel_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_outbox_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("_factorwatch_outbox_pk")),
    )
    op.create_index(
        op.f("_factorwatch_outbox_panel_id_ix"), "_factorwatch_outbox", ["panel_id"], unique=False
    )
    op.create_table(
        "_factorwatch_points",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("history_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("established_r", sa.Integer(), nullable=True),
        sa.Column("r_since", sa.Text(), nullable=True),
        sa.Column("pending_r", sa.Integer(), nullable=True),
        sa.Column("pending_r_points", sa.Integer(), nullable=False),
        sa.Column("established_q", sa.Integer(), nullable=True),
        sa.Column("q_since", sa.Text(), nullable=True),
        sa.Column("pending_q", sa.Integer(), nullable=True),
        sa.Column("pending_q_points", sa.Integer(), nullable=False),
        sa.Column("persistence", sa.Integer(), nullable=False),
        sa.Column("rotation", sa.Double(), nullable=True),
        sa.Column("drift_score", sa.Double(), nullable=True),
        sa.Column("drift_threshold", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["history_id"],
            ["_factorwatch_histories.id"],
            name=op.f("_factorwatch_points_history_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_points_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", name=op.f("_factorwatch_points_pk")),
    )
    op.create_index(
        op.f("_factorwatch_points_history_id_ix"),
        "_factorwatch_points",
        ["history_id"],
        unique=False,
    )
    op.create_table(
        "_factorwatch_run_series",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("code", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["_factorwatch_runs.id"],
            name=op.f("_factorwatch_run_series_run_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["series_id"],
            ["_factorwatch_series.id"],
            name=op.f("_factorwatch_run_series_series_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "series_id", name=op.f("_factorwatch_run_series_pk")),
        sqlite_with_rowid=False,
    )
