"""The public views. A later release may append columns, and never removes or reorders one."""

from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.tables import Query

_panel = t.panels.c.name.label("panel")
_vintage = t.vintages.c.label.label("vintage")
_series = t.series.c.name.label("series")
_point = (_panel, _vintage, t.runs.c.sample_end, t.points.c.run_id)
_points = (
    t.panels.join(t.points, t.points.c.history_id == t.panels.c.history_id)
    .join(t.runs, t.runs.c.id == t.points.c.run_id)
    .join(t.vintages, t.vintages.c.id == t.runs.c.vintage_id)
)


def _of_points(table: sa.Table, *columns: Any) -> Query:
    source = _points.join(table, table.c.run_id == t.points.c.run_id)
    return sa.select(*_point, *columns).select_from(source)


def _signed(table: sa.Table, name: str, *columns: Any) -> Query:
    same_factor = (t.components.c.run_id == table.c.run_id) & (
        t.components.c.factor == table.c.factor
    )
    value = (table.c.value * t.components.c.sign).label(name)
    return _of_points(table, table.c.factor, *columns, value).join(t.components, same_factor)


def _counted_or_served(table: sa.Table) -> sa.ColumnElement[bool]:
    return (table.c.factor <= t.runs.c.n_factors) | (table.c.factor <= t.points.c.served_r)


def _with_series(query: Query, table: sa.Table) -> Query:
    """Join each row's series, as the point's vintage names and groups it."""
    member = t.vintage_series.c
    same = (member.vintage_id == t.runs.c.vintage_id) & (member.series_id == table.c.series_id)
    return query.join(t.series, t.series.c.id == table.c.series_id).join(t.vintage_series, same)


def _named(table: sa.Table, weight: Any, name: str, *columns: Any) -> Query:
    """The weighted sum of the signed components that makes each named factor."""
    rotation, components = t.rotations.c, t.components.c
    keys = (rotation.factor, rotation.name, *columns)
    total = sa.func.sum(table.c.value * components.sign * weight).label(name)
    query = _of_points(t.rotations, *keys, total)
    for each in (t.components, table):
        query = query.join(
            each, (each.c.run_id == rotation.run_id) & (each.c.factor == rotation.component)
        )
    return query.group_by(*_point, *keys)


def _history(*first: Any) -> Query:
    r, q = t.counts.alias("count_r"), t.counts.alias("count_q")
    source = _points.outerjoin(
        r, (r.c.run_id == t.runs.c.id) & (r.c.method == "recommended_r")
    ).outerjoin(q, (q.c.run_id == t.runs.c.id) & (q.c.method == "recommended_q"))
    return sa.select(
        *_point,
        *first,
        t.points.c.position,
        (t.runs.c.cut != "").label("pseudo_real_time"),
        t.vintages.c.known_on.label("vintage_date"),
        *t.runs.c["sample_start", "n_series", "n_periods"],
        r.c.n_factors.label("estimated_r"),
        q.c.n_factors.label("estimated_q"),
        r.c.agreement.label("agreement_r"),
        q.c.agreement.label("agreement_q"),
        *t.points.c["established_r", "r_since", "pending_r", "pending_r_points"],
        *t.points.c["established_q", "q_since", "pending_q", "pending_q_points"],
        *t.points.c["persistence", "rotation", "drift_score", "drift_threshold"],
        *t.runs.c["package_version", "flow_run_id"],
        t.runs.c.created_at.label("estimated_at"),
        *t.points.c["served_r", "served_q", "pinned_r", "pinned_q"],
        *(r.c.range_low.label("r_low"), r.c.range_high.label("r_high")),
        *(q.c.range_low.label("q_low"), q.c.range_high.label("q_high")),
        r.c.at_upper_bound.label("r_at_bound"),
        q.c.at_upper_bound.label("q_at_bound"),
        t.runs.c.revision.label("algorithms"),
    ).select_from(source)


history = _history()

_others = t.points.alias("others")
_last_position = sa.select(sa.func.max(_others.c.position)).where(
    _others.c.history_id == t.panels.c.history_id
)
status = _history(t.panels.c.checked_at).where(
    t.points.c.position == _last_position.scalar_subquery()
)

counts = _of_points(
    t.counts,
    *t.counts.c["method", "target", "n_factors", "max_factors", "at_upper_bound", "unstable"],
    *t.counts.c["reason", "agreement", "range_low", "range_high"],
)

alerts = (
    sa.select(
        t.alerts.c.id,
        _panel,
        *t.alerts.c["kind", "vintage", "sample_end", "message", "details"],
        *t.alerts.c["raised_at", "resolved_in", "acknowledged_at", "superseded"],
    )
    .join_from(t.alerts, t.panels)
    .where(~t.alerts.c.withdrawn)
)

messages = (
    sa.select(
        _panel,
        *t.outbox.c["alert_id", "run_id", "channel", "attempts"],
        *t.outbox.c["queued_at", "delivered_at", "last_error"],
    )
    .select_from(t.outbox.join(t.panels).outerjoin(t.alerts, t.alerts.c.id == t.outbox.c.alert_id))
    .where(t.alerts.c.id.is_(None) | ~t.alerts.c.withdrawn)
)

nowcasts = _of_points(
    t.nowcasts,
    *t.nowcasts.c["target", "period", "value", "standard_error", "r"],
    (t.nowcasts.c.r == t.points.c.served_r).label("served"),
)

vintages = sa.select(
    _panel,
    _vintage,
    *t.vintages.c["revision", "is_current", "frequency", "first_period", "last_period"],
    *t.vintages.c["n_changes", "content_hash", "origins", "stored_at"],
    *t.vintages.c["state", "held_because", "decision", "decided_at", "choose_again"],
).join_from(t.vintages, t.panels)

_observations = (
    sa.select(_panel, _vintage, _series, *t.observations.c["period", "value", "flag"])
    .add_columns(t.vintages.c.state)
    .join_from(t.vintages, t.panels)
    .join(t.series, t.series.c.panel_id == t.panels.c.id)
    .join(t.observations, t.observations.c.series_id == t.series.c.id)
    .where(t.vintages.c.is_current)
    .where(t.observations.c.valid_from <= t.vintages.c.id)
    .where(t.observations.c.valid_to > t.vintages.c.id)
)

_member = t.vintage_series.c
_vintage_series = (
    sa.select(_panel, _vintage, t.vintages.c.revision, _series)
    .add_columns(sa.func.coalesce(_member.frequency, t.vintages.c.frequency).label("frequency"))
    .add_columns(*_member["code", "group_name", "description"])
    .select_from(t.vintage_series.join(t.vintages).join(t.panels))
    .join(t.series, t.series.c.id == _member.series_id)
)

_settings = (
    sa.select(*_point, t.histories.c.settings, *t.runs.c["scope", "choices"])
    .select_from(_points)
    .join(t.histories, t.histories.c.id == t.runs.c.history_id)
)

# The loadings of attached series are measures named F1, F2, …, and take their factors' signs.
_diagnostics = _of_points(
    t.measures,
    *t.measures.c["name", "block", "measure", "series"],
    (t.measures.c.value * sa.func.coalesce(t.components.c.sign, 1)).label("value"),
).outerjoin(
    t.components,
    (t.components.c.run_id == t.measures.c.run_id)
    & (t.measures.c.name == "attached")
    & (t.measures.c.measure == "F" + sa.cast(t.components.c.factor, sa.Text)),
)

_loadings = _signed(t.loadings, "loading", _series, _member.group_name)
_used = _of_points(t.run_series, _series, _member.group_name, t.run_series.c.code)

VIEWS: dict[str, Query] = {
    "factorwatch_status": status,
    "factorwatch_history": history,
    "factorwatch_counts": counts,
    "factorwatch_variance_shares": _of_points(
        t.components, *t.components.c["factor", "variance_share", "lags"]
    ),
    "factorwatch_factors": _signed(t.factors, "value", t.factors.c.period).where(
        _counted_or_served(t.factors)
    ),
    "factorwatch_loadings": _with_series(_loadings, t.loadings).where(
        _counted_or_served(t.loadings)
    ),
    "factorwatch_series": _with_series(_used, t.run_series).add_columns(_member.description),
    "factorwatch_diagnostics": _diagnostics,
    "factorwatch_findings": _of_points(
        t.findings, *t.findings.c["kind", "message", "count", "warning"]
    ),
    "factorwatch_alerts": alerts,
    "factorwatch_vintages": vintages,
    "factorwatch_observations": _observations,
    "factorwatch_vintage_series": _vintage_series,
    "factorwatch_refusals": sa.select(
        _panel, *t.refusals.c["refused_at", "message", "sha256", "received"]
    ).join_from(t.refusals, t.panels),
    "factorwatch_settings": _settings,
    "factorwatch_messages": messages,
    "factorwatch_named_factors": _named(
        t.factors, t.rotations.c.factor_weight, "value", t.factors.c.period
    ),
    "factorwatch_named_loadings": _named(
        t.loadings, t.rotations.c.loading_weight, "loading", _series
    ).join(t.series, t.series.c.id == t.loadings.c.series_id),
    "factorwatch_current_factors": _signed(t.edge_factors, "value", t.edge_factors.c.period).where(
        t.edge_factors.c.r == t.points.c.served_r
    ),
    "factorwatch_nowcasts": nowcasts,
    "factorwatch_releases": _of_points(t.releases, *t.releases.c["target", "period", "value"]),
}
