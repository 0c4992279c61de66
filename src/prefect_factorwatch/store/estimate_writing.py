"""Writing one estimate, whole or not at all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from importlib.metadata import version
from itertools import zip_longest
from typing import Any

import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core import revision
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.computed import Computed
from prefect_factorwatch.store.estimates import EstimateKey, find_record
from prefect_factorwatch.store.histories import get_history
from prefect_factorwatch.store.inserts import insert_bulk, insert_many, insert_one
from prefect_factorwatch.store.nowcasts import write_nowcasts
from prefect_factorwatch.store.observations import first_days
from prefect_factorwatch.store.panels import series_ids

_RESULT_TABLES = [
    *(t.run_series, t.counts, t.diagnostics, t.measures, t.findings),
    *(t.components, t.factors, t.loadings),
    *(t.nowcasts, t.releases, t.edge_factors),
]


def write_estimate(
    connection: sa.Connection, key: EstimateKey, computed: Computed, **provenance: Any
) -> int:
    """Write an estimate. One with the same key, which had a narrower scope, gives way to it."""
    estimate = computed.estimate
    periods = pd.PeriodIndex(estimate.factors.index)
    skipped = pd.period_range(periods[0], periods[-1]).difference(periods)
    row = provenance | {
        "sample_start": estimate.start,
        "sample_end": estimate.end,
        "skipped_periods": [format_period(period) for period in skipped],
        "n_series": estimate.n_series,
        "n_periods": estimate.n_periods,
        "n_factors": estimate.loadings.shape[1],
        "package_version": version("prefect-factorwatch"),
        "revision": revision.NUMBER,
        "created_at": t.now(),
    }
    signs: Sequence[int] = []
    if (narrower := find_record(connection, key)) is None:
        run_id = insert_one(connection, t.runs, **asdict(key), **row)
    else:
        # Its id and signs pass on, so that it keeps its place in the history.
        run_id = narrower.id
        of_run = sa.select(t.components.c.sign).filter_by(run_id=run_id)
        signs = connection.scalars(of_run.order_by(t.components.c.factor)).all()
        for table in _RESULT_TABLES:
            connection.execute(table.delete().filter_by(run_id=run_id))
        connection.execute(t.runs.update().filter_by(id=run_id).values(row))
    ids = series_ids(connection, get_history(connection, key.history_id).panel_id)
    for table, rows in _result_rows(computed, ids, signs).items():
        if "position" in table.c:
            rows = [{"position": position, **row} for position, row in enumerate(rows)]
        insert_many(connection, table, [{"run_id": run_id, **row} for row in rows])
    days = [day.isoformat() for day in first_days(periods)]
    insert_bulk(connection, t.factors, _factor_rows(run_id, computed.factors, days))
    members = [ids[name] for name in estimate.loadings.index]
    insert_bulk(connection, t.loadings, _factor_rows(run_id, computed.loadings, members))
    write_nowcasts(connection, run_id, computed.nowcasts)
    return run_id


def _result_rows(
    computed: Computed, ids: Mapping[str, int], signs: Sequence[int]
) -> dict[sa.Table, list[dict[str, Any]]]:
    estimate, codes = computed.estimate, computed.codes
    names = list(estimate.loadings.index)
    components = zip_longest(estimate.variance_shares, signs, computed.lags)
    return {
        t.run_series: [{"series_id": ids[name], "code": codes.get(name)} for name in names],
        t.counts: [_count_row(name, count) for name, count in estimate.details.items()],
        t.diagnostics: [
            {"name": each.name, "block": each.block, "summary": each.summary, "curves": each.curves}
            for each in estimate.diagnostics
        ],
        t.measures: list(_measure_rows(estimate)),
        t.components: [
            {"factor": factor, "variance_share": float(share), "sign": sign or 1, "lags": lags}
            for factor, (share, sign, lags) in enumerate(components, 1)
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
        "range_low": count.range and count.range[0],
        "range_high": count.range and count.range[1],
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
