"""The tables. They are private, hence the underscore: users query the views.

Times are UTC. A period is stored as its first day. Change a table only through a new migration.
"""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy import JSON, Boolean, Date, DateTime, Double, Integer, LargeBinary, Text

Query = sa.Select[*tuple[Any, ...]]
Record = sa.Row[*tuple[Any, ...]]

STILL_VALID = 2**31 - 1

metadata = sa.MetaData(
    naming_convention={
        "pk": "%(table_name)s_pk",
        "fk": "%(table_name)s_%(column_0_name)s_fk",
        "uq": "%(table_name)s_uq",
        "ix": "%(table_name)s_%(column_0_name)s_ix",
    }
)


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def _table(name: str, *items: sa.schema.SchemaItem, **options: Any) -> sa.Table:
    return sa.Table(f"_factorwatch_{name}", metadata, *items, **options)


def _key(name: str = "id", kind: Any = Integer) -> sa.Column[Any]:
    return sa.Column(name, kind, primary_key=True)


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _optional(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind)


def _filled(name: str, kind: Any, default: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, server_default=default)


def _of(name: str, parent: sa.Table, **options: Any) -> sa.Column[Any]:
    reference = sa.ForeignKey(parent.c.id, ondelete="CASCADE")
    return sa.Column(name, reference, **{"nullable": False, **options})


panels = _table(
    "panels",
    _key(),
    _required("name", Text),
    _optional("history_id", Integer),  # the history last reviewed, which readers see
    _optional("checked_at", DateTime),
    _optional("settings", JSON),  # those of the last review, without the sources
    _optional("first_cut", Text),  # the period from which pseudo real time was asked for
    _optional("last_logged", Integer),  # the vintage at which the log of changes stands
    _optional("reviewed", Text),  # a digest of all that the last review rested on
    _optional("announced", Text),  # a digest of what the last completed event served
    _optional("last_served", JSON),  # r and q, which outlast a history that is left empty
    sa.UniqueConstraint("name"),
)

series = _table(
    "series",
    _key(),
    _of("panel_id", panels),
    _required("name", Text),
    sa.UniqueConstraint("panel_id", "name"),
)

vintages = _table(
    "vintages",
    _key(),
    _of("panel_id", panels),
    _required("label", Text),
    _required("known_on", Date),
    _required("revision", Integer),
    _required("is_current", Boolean),
    _required("content_hash", Text),
    _optional("fingerprint", Text),
    _required("frequency", Text),
    _required("first_period", Date),
    _required("last_period", Date),
    _required("n_changes", Integer),
    _required("origins", JSON),
    _required("findings", JSON),
    _required("stored_at", DateTime),
    _optional("slower", JSON),  # the first and last day of each slower frequency
    _optional("values_hash", Text),
    _optional("naming_hash", Text),  # of the groups and descriptions
    _optional("request_hash", Text),  # of what the sources were asked for
    _filled("received", Integer, "0"),  # the order in which a label's revisions last came
    _optional("decision", Text),  # the user's: accepted or withdrawn
    _optional("decided_at", DateTime),
    _filled("choose_again", Boolean, sa.false()),
    _filled("state", Text, "waiting"),  # the review's: used, replaced, held or withdrawn
    _optional("held_because", Text),
    sa.UniqueConstraint("panel_id", "label", "content_hash"),
)

vintage_series = _table(
    "vintage_series",
    _of("vintage_id", vintages, primary_key=True),
    _of("series_id", series, primary_key=True),
    _required("position", Integer),
    _optional("code", Integer),
    _optional("frequency", Text),  # of a slower series
    _optional("group_name", Text),
    _optional("description", Text),
    sqlite_with_rowid=False,
)

# A log of changes in load order: a row belongs to the panel's vintages with
# valid_from <= id < valid_to. The key's order keeps the rows still valid together.
observations = _table(
    "observations",
    _of("series_id", series, primary_key=True),
    _key("valid_to"),
    _key("period", Date),
    _required("valid_from", Integer),
    _optional("value", Double),
    _optional("flag", Text),
    sqlite_with_rowid=False,
)

refusals = _table(
    "refusals",
    _of("panel_id", panels, primary_key=True),
    _key("sha256", Text),
    _required("received", LargeBinary),
    _required("message", Text),
    _required("refused_at", DateTime),
)

histories = _table(
    "histories",
    _key(),
    _of("panel_id", panels),
    _required("settings", JSON),
)

# A stored estimate. The views call its id run_id.
runs = _table(
    "runs",
    _key(),
    _of("history_id", histories),
    _of("vintage_id", vintages),
    _required("cut", Text),  # empty in real time
    _required("scope", JSON),
    _required("sample_start", Text),
    _required("sample_end", Text),
    _required("skipped_periods", JSON),
    _required("n_series", Integer),
    _required("n_periods", Integer),
    _required("package_version", Text),
    _optional("flow_run_id", Text),
    _required("created_at", DateTime),
    _filled("revision", Integer, "1"),  # of the algorithms
    _filled("basis", Text, ""),  # a digest of the revision, the choices and the groups
    _optional("choices", JSON),
    _optional("rewound", Integer),  # the periods by which pseudo real time goes back
    _filled("n_factors", Integer, "0"),  # more components are stored, for another served r
    sa.UniqueConstraint("history_id", "vintage_id", "cut", "basis"),
)

run_series = _table(
    "run_series",
    _of("run_id", runs, primary_key=True),
    _of("series_id", series, primary_key=True),
    _required("position", Integer),
    _optional("code", Integer),
    sqlite_with_rowid=False,
)

counts = _table(
    "counts",
    _of("run_id", runs, primary_key=True),
    _key("method", Text),
    _required("position", Integer),
    _required("target", Text),
    _optional("n_factors", Integer),
    _optional("max_factors", Integer),
    _required("at_upper_bound", Boolean),
    _required("unstable", Boolean),
    _optional("reason", Text),
    _optional("agreement", Double),
    _optional("agreement_low", Integer),
    _optional("agreement_high", Integer),
    _required("notes", JSON),
    _required("settings", JSON),
    _required("curves", JSON),
    _optional("range_low", Integer),
    _optional("range_high", Integer),
)

diagnostics = _table(
    "diagnostics",
    _of("run_id", runs, primary_key=True),
    _key("position"),
    _required("name", Text),
    _required("block", Text),
    _required("summary", Text),
    _required("curves", JSON),
)

measures = _table(
    "measures",
    _of("run_id", runs, primary_key=True),
    _key("position"),
    _required("of_count", Boolean),
    _required("name", Text),
    _required("block", Text),
    _required("measure", Text),
    _optional("series", Text),
    _optional("value", Double),
    sqlite_with_rowid=False,
)

components = _table(
    "components",
    _of("run_id", runs, primary_key=True),
    _key("factor"),
    _required("variance_share", Double),
    _required("sign", Integer),
    _optional("lags", Integer),  # of a VAR of the components up to this one
    sqlite_with_rowid=False,
)

factors = _table(
    "factors",
    _of("run_id", runs, primary_key=True),
    _key("factor"),
    _key("period", Date),
    _required("value", Double),
    sqlite_with_rowid=False,
)

loadings = _table(
    "loadings",
    _of("run_id", runs, primary_key=True),
    _key("factor"),
    _of("series_id", series, primary_key=True),
    _required("value", Double),
    sqlite_with_rowid=False,
)

findings = _table(
    "findings",
    _of("run_id", runs, primary_key=True),
    _key("position"),
    _required("kind", Text),
    _required("message", Text),
    _required("series", JSON),
    _optional("count", Integer),
    _required("warning", Boolean),
)

# With r = 0 the nowcast is an autoregression's.
nowcasts = _table(
    "nowcasts",
    _of("run_id", runs, primary_key=True),
    _key("target", Text),
    _key("period", Text),
    _key("r"),
    _optional("value", Double),
    _optional("standard_error", Double),
    sqlite_with_rowid=False,
)

# The last published values of each target, against which earlier nowcasts are scored.
releases = _table(
    "releases",
    _of("run_id", runs, primary_key=True),
    _key("target", Text),
    _key("period", Text),
    _optional("value", Double),
    _optional("code", Integer),
    sqlite_with_rowid=False,
)

# The factors of the model with r of them, from the sample's end to the newest data.
edge_factors = _table(
    "edge_factors",
    _of("run_id", runs, primary_key=True),
    _key("r"),
    _key("factor"),
    _key("period", Date),
    _required("value", Double),
    sqlite_with_rowid=False,
)

# Derived from the runs by the review, which writes a history's points anew each time.
points = _table(
    "points",
    _of("run_id", runs, primary_key=True),
    _of("history_id", histories, index=True),
    _required("position", Integer),
    _optional("established_r", Integer),
    _optional("r_since", Text),
    _optional("pending_r", Integer),
    _required("pending_r_points", Integer),
    _optional("established_q", Integer),
    _optional("q_since", Text),
    _optional("pending_q", Integer),
    _required("pending_q_points", Integer),
    _required("persistence", Integer),
    _optional("rotation", Double),
    _optional("drift_score", Double),
    _required("drift_threshold", Double),
    _filled("restart", Boolean, sa.false()),
    _optional("pinned_r", Integer),
    _optional("pinned_q", Integer),
    _optional("served_r", Integer),
    _optional("served_q", Integer),
)

# A point's named factors, as weights of its signed principal components.
rotations = _table(
    "rotations",
    _of("run_id", runs, primary_key=True),
    _key("factor"),
    _key("component"),
    _required("name", Text),
    _required("loading_weight", Double),
    _required("factor_weight", Double),
    sqlite_with_rowid=False,
)

# A cache of what is slow to work out from vintages and estimates. Emptying it loses nothing.
comparisons = _table(
    "comparisons",
    _of("panel_id", panels, primary_key=True),
    _key("subject", Text),
    _required("content", JSON),
)

alerts = _table(
    "alerts",
    _key("id", Text),
    _of("panel_id", panels, index=True),
    _required("kind", Text),
    _required("episode", Text),
    _optional("vintage", Text),
    _optional("sample_end", Text),
    _required("message", Text),
    _required("details", JSON),
    _required("derived", Boolean),
    _required("withdrawn", Boolean),
    _required("raised_at", DateTime),
    _optional("resolved_in", Text),
    _optional("acknowledged_at", DateTime),
    _filled("told", Boolean, sa.false()),
    _filled("superseded", Boolean, sa.false()),
    _filled("muted", Boolean, sa.false()),
)

# A row is one alert on its way to one channel, or the event of one completed run.
outbox = _table(
    "outbox",
    _key(),
    _of("panel_id", panels, index=True),
    _of("alert_id", alerts, nullable=True),
    _of("run_id", runs, nullable=True),
    _required("channel", Text),
    _required("attempts", Integer),
    _optional("claimed_until", DateTime),
    _optional("delivered_at", DateTime),
    _optional("last_error", Text),
    sa.Column("queued_at", DateTime, default=now),
)
