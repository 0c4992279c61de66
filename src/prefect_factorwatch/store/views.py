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
    *t.counts.c["reason", "agreement"],
)

alerts = (
    sa.select(
        t.alerts.c.id,
        _panel,
        *t.alerts.c["kind", "vintage", "sample_end", "message", "details"],
        *t.alerts.c["raised_at", "resolved_in", "acknowledged_at"],
    )
    .join_from(t.alerts, t.panels)
    .where(~t.alerts.c.withdrawn)
    .where(t.alerts.c.history_id.is_(None) | (t.alerts.c.history_id == t.panels.c.history_id))
)

_vintages = sa.select(
    _panel,
    _vintage,
    *t.vintages.c["revision", "is_current", "frequency", "first_period", "last_period"],
    *t.vintages.c["n_changes", "content_hash", "origins", "stored_at"],
).join_from(t.vintages, t.panels)

_observations = (
    sa.select(_panel, _vintage, _series, *t.observations.c["period", "value", "flag"])
    .join_from(t.vintages, t.panels)
    .join(t.series, t.series.c.panel_id == t.panels.c.id)
    .join(t.observations, t.observations.c.series_id == t.series.c.id)
    .where(t.vintages.c.is_current)
    .where(t.observations.c.valid_from <= t.vintages.c.id)
    .where(t.observations.c.valid_to > t.vintages.c.id)
)

VIEWS: dict[str, Query] = {
    "factorwatch_status": status,
    "factorwatch_history": history,
    "factorwatch_counts": counts,
    "factorwatch_variance_shares": _of_points(
        t.components, *t.components.c["factor", "variance_share"]
    ),
    "factorwatch_factors": _signed(t.factors, "value", t.factors.c.period),
    "factorwatch_loadings": _signed(t.loadings, "loading", _series, t.series.c.group_name).join(
        t.series, t.series.c.id == t.loadings.c.series_id
    ),
    "factorwatch_series": _of_points(
        t.run_series, _series, t.series.c.group_name, t.run_series.c.code
    ).join(t.series, t.series.c.id == t.run_series.c.series_id),
    "factorwatch_diagnostics": _of_points(
        t.measures, *t.measures.c["name", "block", "measure", "series", "value"]
    ),
    "factorwatch_findings": _of_points(
        t.findings, *t.findings.c["kind", "message", "count", "warning"]
    ),
    "factorwatch_alerts": alerts,
    "factorwatch_vintages": _vintages,
    "factorwatch_observations": _observations,
}
