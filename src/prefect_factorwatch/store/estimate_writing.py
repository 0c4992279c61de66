"""Runs: writing one estimate, whole or not at all."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any

import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.database import insert_bulk, insert_many, insert_one
from prefect_factorwatch.store.histories import get_history
from prefect_factorwatch.store.observations import first_days
from prefect_factorwatch.store.panels import series_ids
from prefect_factorwatch.store.tables import Record


@dataclass(frozen=True)
class RunKey:
    """What a run is known by. `cut` is the period at which a pseudo-real-time run cuts the data."""

    history_id: int
    vintage_id: int
    cut: str = ""


def get_run(connection: sa.Connection, run_id: int) -> Record:
    return connection.execute(sa.select(t.runs).filter_by(id=run_id)).one()


def find_run(connection: sa.Connection, key: RunKey) -> Record | None:
    return connection.execute(sa.select(t.runs).filter_by(**asdict(key))).first()


def refresh_run(connection: sa.Connection, key: RunKey) -> None:
    """Have the next review treat a stored run as one just made, unless readers see it already."""
    shown = sa.select(t.points.c.run_id).join(
        t.panels, t.panels.c.history_id == t.points.c.history_id
    )
    hidden = t.runs.update().filter_by(**asdict(key)).where(t.runs.c.id.not_in(shown))
    connection.execute(hidden.values(reviewed=False, backfilled=False))


def write_run(
    connection: sa.Connection,
    key: RunKey,
    estimate: Estimate,
    *,
    codes: Mapping[str, int],
    scope: Mapping[str, Any],
    backfilled: bool,
    flow_run_id: str | None,
) -> int:
    """Write a run. One with the same key, which had a narrower scope, gives way to it."""
    periods = pd.PeriodIndex(estimate.factors.index)
    skipped = pd.period_range(periods[0], periods[-1]).difference(periods)
    narrower = find_run(connection, key)
    if narrower is not None:
        # Its id passes on, so that it keeps its place in the history.
        for table in _RESULT_TABLES:
            connection.execute(table.delete().filter_by(run_id=narrower.id))
    row = {
        "scope": scope,
        "sample_start": estimate.start,
        "sample_end": estimate.end,
        "skipped_periods": [format_period(period) for period in skipped],
        "n_series": estimate.n_series,
        "n_periods": estimate.n_periods,
        "package_version": version("prefect-factorwatch"),
        "flow_run_id": flow_run_id,
        "backfilled": backfilled and (narrower is None or narrower.backfilled or narrower.reviewed),
        "reviewed": False,
        "created_at": t.now(),
    }
    if narrower is None:
        run_id = insert_one(connection, t.runs, **asdict(key), **row)
    else:
        run_id = narrower.id
        connection.execute(t.runs.update().filter_by(id=run_id).values(row))
    ids = series_ids(connection, get_history(connection, key.history_id).panel_id)
    for table, rows in _result_rows(estimate, ids, codes).items():
        if "position" in table.c:
            rows = [{"position": position, **row} for position, row in enumerate(rows)]
        insert_many(connection, table, [{"run_id": run_id, **row} for row in rows])
    days = [day.isoformat() for day in first_days(periods)]
    insert_bulk(connection, t.factors, _factor_rows(run_id, estimate.factors, days))
    members = [ids[name] for name in estimate.loadings.index]
    insert_bulk(connection, t.loadings, _factor_rows(run_id, estimate.loadings, members))
    return run_id


_RESULT_TABLES = [
    t.run_series,
    t.counts,
    t.diagnostics,
    t.measures,
    t.components,
    t.factors,
    t.loadings,
    t.findings,
]


def _result_rows(
    estimate: Estimate, ids: Mapping[str, int], codes: Mapping[str, int]
) -> dict[sa.Table, list[dict[str, Any]]]:
    names = list(estimate.loadings.index)
    return {
        t.run_series: [{"series_id": ids[name], "code": codes.get(name)} for name in names],
        t.counts: [_count_row(name, count) for name, count in estimate.details.items()],
        t.diagnostics: [
            {"name": each.name, "block": each.block, "summary": each.summary, "curves": each.curves}
            for each in estimate.diagnostics
        ],
        t.measures: list(_measure_rows(estimate)),
        t.components: [
            {"factor": factor, "variance_share": float(share), "sign": 1}
            for factor, share in enumerate(estimate.variance_shares, 1)
        ],
        t.findings: [asdict(finding) for finding in estimate.findings],
    }


def _count_row(method: str, count: Count) -> dict[str, Any]:
    copied = ["target", "n_factors", "max_factors", "at_upper_bound", "unstable", "reason"]
    agreement = count.agreement
    return {
        "method": method,
        **{name: getattr(count, name) for name in [*copied, "notes", "settings", "curves"]},
        "agreement": agreement and agreement.share,
        "agreement_low": agreement and agreement.low,
        "agreement_high": agreement and agreement.high,
    }


def _measure_rows(estimate: Estimate) -> Iterator[dict[str, Any]]:
    for method, count in estimate.details.items():
        owner = {"of_count": True, "name": method, "block": ""}
        for measure, value in count.values.items():
            yield {**owner, "measure": measure, "series": None, "value": float(value)}
    for diagnostic in estimate.diagnostics:
        owner = {"of_count": False, "name": diagnostic.name, "block": diagnostic.block}
        for measure, value in diagnostic.values.items():
            yield {**owner, "measure": measure, "series": None, "value": float(value)}
        for measure, by_series in diagnostic.by_series.items():
            for series, value in by_series.items():
                yield {**owner, "measure": measure, "series": series, "value": float(value)}


def _factor_rows(run_id: int, table: pd.DataFrame, keys: list[Any]) -> list[tuple[Any, ...]]:
    return [
        (run_id, factor, key, value)
        for factor, values in enumerate(table.to_numpy().T.tolist(), 1)
        for key, value in zip(keys, values, strict=True)
    ]
