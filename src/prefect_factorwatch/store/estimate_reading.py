"""Reading a stored run back as the `Estimate` that was written."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Agreement, Count, Diagnostic
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.estimate_writing import get_run
from prefect_factorwatch.store.tables import Query, Record
from prefect_factorwatch.store.vintages import get_vintage


def read_estimate(connection: sa.Connection, run_id: int) -> Estimate:
    """A whole run. Its factors carry the signs that keep them in line with earlier points."""
    outline = read_outline(connection, run_id)
    measures = _read_measures(connection, run_id)
    signs = _column(connection, t.components.c.sign, run_id, t.components.c.factor)
    signs = signs[: outline.loadings.shape[1]]
    paths = _column(connection, t.factors.c.value, run_id, t.factors.c.factor, t.factors.c.period)
    paths = paths.reshape(len(signs), outline.n_periods).T
    return Estimate(
        details={
            row.method: _count(row, row.curves, measures[True, row.method, ""][0])
            for row in _rows(connection, sa.select(t.counts), run_id)
        },
        factors=pd.DataFrame(paths * signs, outline.factors.index, outline.loadings.columns),
        loadings=outline.loadings * signs,
        variance_shares=outline.variance_shares,
        diagnostics=_read_diagnostics(connection, run_id, measures),
        findings=tuple(
            Finding(row.kind, row.message, tuple(row.series), row._mapping["count"], row.warning)
            for row in _rows(connection, sa.select(t.findings), run_id)
        ),
        groups=outline.groups,
    )


def read_outline(connection: sa.Connection, run_id: int) -> Estimate:
    """The part of a run that a `Point` holds, with the signs as they were estimated."""
    members = sa.select(t.run_series.c.position, *t.series.c["name", "group_name"])
    series = _rows(connection, members.join_from(t.run_series, t.series), run_id, t.run_series)
    without_curves = sa.select(*(column for column in t.counts.c if column.name != "curves"))
    shares = _column(connection, t.components.c.variance_share, run_id, t.components.c.factor)
    drift = _read_measures(connection, run_id, name="drift")
    return Estimate(
        details={
            row.method: _count(row, {}, {}) for row in _rows(connection, without_curves, run_id)
        },
        factors=pd.DataFrame(index=_read_periods(connection, run_id)),
        loadings=_read_loadings(connection, run_id, [row.name for row in series]),
        variance_shares=tuple(shares.tolist()),
        diagnostics=_read_diagnostics(connection, run_id, drift, name="drift"),
        groups={row.name: row.group_name for row in series if row.group_name},
    )


def _rows(connection: sa.Connection, query: Query, run_id: int, table: Any = None) -> list[Record]:
    """The run's rows of a table, in the order in which they were written."""
    table = query.selected_columns[0].table if table is None else table
    return list(
        connection.execute(query.where(table.c.run_id == run_id).order_by(table.c.position))
    )


def _column(
    connection: sa.Connection, column: sa.Column[Any], run_id: int, *order: sa.Column[Any]
) -> np.ndarray:
    query = sa.select(column).filter_by(run_id=run_id).order_by(*order)
    return np.array(connection.scalars(query).all(), dtype=float)


def _read_periods(connection: sa.Connection, run_id: int) -> pd.PeriodIndex:
    run = get_run(connection, run_id)
    frequency = PANDAS_FREQUENCY[get_vintage(connection, run.vintage_id).frequency]
    periods = pd.period_range(run.sample_start, run.sample_end, freq=frequency)
    return periods[~periods.isin(pd.PeriodIndex(run.skipped_periods, freq=frequency))]


def _read_loadings(connection: sa.Connection, run_id: int, names: list[str]) -> pd.DataFrame:
    same = (t.run_series.c.run_id == run_id) & (t.run_series.c.series_id == t.loadings.c.series_id)
    query = sa.select(t.loadings.c.value).filter_by(run_id=run_id).join(t.run_series, same)
    values = connection.scalars(query.order_by(t.loadings.c.factor, t.run_series.c.position)).all()
    columns = [f"F{factor}" for factor in range(1, len(values) // len(names) + 1)]
    return pd.DataFrame(np.reshape(values, (len(columns), len(names))).T, names, columns)


# For each count or diagnostic, by (of_count, name, block): its scalars, and its scalars by series.
_Measures = dict[tuple[bool, str, str], tuple[dict[str, float], dict[str, dict[str, float]]]]


def _read_measures(connection: sa.Connection, run_id: int, **only: str) -> _Measures:
    measures: _Measures = defaultdict(lambda: ({}, {}))
    for row in _rows(connection, sa.select(t.measures).filter_by(**only), run_id):
        values, by_series = measures[row.of_count, row.name, row.block]
        value = np.nan if row.value is None else row.value
        if row.series is None:
            values[row.measure] = value
        else:
            by_series.setdefault(row.measure, {})[row.series] = value
    return measures


def _read_diagnostics(
    connection: sa.Connection, run_id: int, measures: _Measures, **only: str
) -> tuple[Diagnostic, ...]:
    return tuple(
        Diagnostic(
            row.name, row.summary, row.block, *measures[False, row.name, row.block], row.curves
        )
        for row in _rows(connection, sa.select(t.diagnostics).filter_by(**only), run_id)
    )


def _count(row: Record, curves: dict[str, Any], values: dict[str, float]) -> Count:
    agreement = None
    if row.agreement is not None:
        agreement = Agreement(row.agreement, row.agreement_low, row.agreement_high)
    return Count(
        method=row.method,
        target=row.target,
        n_factors=row.n_factors,
        max_factors=row.max_factors,
        unstable=row.unstable,
        reason=row.reason,
        agreement=agreement,
        notes=tuple(row.notes),
        settings=row.settings,
        values=values,
        curves=curves,
    )
