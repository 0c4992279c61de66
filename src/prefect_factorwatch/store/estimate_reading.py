"""Reading a stored estimate back as the `Estimate` that was written."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Agreement, Count, Diagnostic
from prefect_factorwatch.monitoring.records import Point
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.estimates import get_record
from prefect_factorwatch.store.nowcasts import read_nowcasts
from prefect_factorwatch.store.points import read_named
from prefect_factorwatch.store.tables import Query, Record
from prefect_factorwatch.store.vintages import get_vintage, read_naming


def read_estimate(connection: sa.Connection, run_id: int, n_factors: int | None = None) -> Estimate:
    """A whole estimate, with the factors and nowcasts of its own r or of `n_factors`.

    Its factors carry the signs and names that keep them in line with earlier points.
    """
    point = read_point(connection, run_id)
    outline = point.estimate
    n_factors = outline.loadings.shape[1] if n_factors is None else n_factors
    measures = _read_measures(connection, run_id)
    loadings = point.components.iloc[:, :n_factors]
    signs = _column(connection, t.components.c.sign, run_id, t.components.c.factor)
    attached = measures[False, "attached", ""][1]
    for factor, sign in zip(outline.loadings, signs, strict=False):
        if factor in attached:
            attached[factor] = {name: sign * value for name, value in attached[factor].items()}
    signs = signs[: loadings.shape[1]]
    paths = _column(connection, t.factors.c.value, run_id, t.factors.c.factor, t.factors.c.period)
    paths = paths.reshape(point.components.shape[1], outline.n_periods).T[:, : len(signs)]
    (nowcasts,) = read_nowcasts(connection, [run_id])
    return replace(
        outline,
        details={
            row.method: _count(row, row.curves, measures[True, row.method, ""][0])
            for row in _rows(connection, sa.select(t.counts), run_id)
        },
        factors=pd.DataFrame(paths * signs, outline.factors.index, loadings.columns),
        loadings=loadings * signs,
        diagnostics=_read_diagnostics(connection, run_id, measures),
        findings=tuple(
            Finding(row.kind, row.message, tuple(row.series), row._mapping["count"], row.warning)
            for row in _rows(connection, sa.select(t.findings), run_id)
        ),
        nowcasts=nowcasts.table[nowcasts.table["r"] == n_factors].reset_index(drop=True),
        _named=read_named(connection, run_id, loadings * signs),
    )


def read_point(connection: sa.Connection, run_id: int, restart: bool = False) -> Point:
    """The part of an estimate that the review needs, with the signs as they were estimated."""
    record = get_record(connection, run_id)
    vintage = get_vintage(connection, record.vintage_id)
    members = sa.select(t.run_series.c.position, t.series.c.name).join_from(t.run_series, t.series)
    names = [row.name for row in _rows(connection, members, run_id, t.run_series)]
    without_curves = sa.select(*(column for column in t.counts.c if column.name != "curves"))
    shares = _column(connection, t.components.c.variance_share, run_id, t.components.c.factor)
    drift = _read_measures(connection, run_id, name="drift")
    components = _read_loadings(connection, run_id, names)
    groups, descriptions = read_naming(connection, vintage.id)
    outline = Estimate(
        details={
            row.method: _count(row, {}, {}) for row in _rows(connection, without_curves, run_id)
        },
        factors=pd.DataFrame(index=_periods(record, vintage.frequency)),
        loadings=components.iloc[:, : record.n_factors],
        variance_shares=tuple(shares.tolist()),
        diagnostics=_read_diagnostics(connection, run_id, drift, name="drift"),
        groups={name: groups[name] for name in names if name in groups},
        descriptions=descriptions,
    )
    pseudo = bool(record.cut)
    return Point(
        run_id,
        vintage.label,
        record.sample_end,
        pseudo,
        outline,
        components,
        record.revision,
        restart,
    )


def read_lags(connection: sa.Connection, run_id: int, n_factors: int) -> int | None:
    query = sa.select(t.components.c.lags).filter_by(run_id=run_id, factor=n_factors)
    lags: int | None = connection.scalar(query)
    return lags


def _rows(connection: sa.Connection, query: Query, run_id: int, table: Any = None) -> list[Record]:
    """The estimate's rows of a table, in the order in which they were written."""
    table = query.selected_columns[0].table if table is None else table
    return list(
        connection.execute(query.where(table.c.run_id == run_id).order_by(table.c.position))
    )


def _column(
    connection: sa.Connection, column: sa.Column[Any], run_id: int, *order: sa.Column[Any]
) -> np.ndarray:
    query = sa.select(column).filter_by(run_id=run_id).order_by(*order)
    return np.array(connection.scalars(query).all(), dtype=float)


def _periods(record: Record, frequency: str) -> pd.PeriodIndex:
    letter = PANDAS_FREQUENCY[frequency]
    periods = pd.period_range(record.sample_start, record.sample_end, freq=letter)
    return periods[~periods.isin(pd.PeriodIndex(record.skipped_periods, freq=letter))]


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
        range=None if row.range_low is None else (row.range_low, row.range_high),
    )
