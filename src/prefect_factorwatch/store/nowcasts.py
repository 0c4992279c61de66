"""The nowcasts of an estimate, for every r."""

from typing import Any

import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core.labels import label_date
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, parse_period
from prefect_factorwatch.estimation.result import NOWCAST_COLUMNS
from prefect_factorwatch.nowcasting.reference import RELEASE_COLUMNS, Nowcasts
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.inserts import insert_many


def write_nowcasts(connection: sa.Connection, run_id: int, nowcasts: Nowcasts) -> None:
    edge = nowcasts.edge
    if len(edge):
        days = [label_date(period) for period in edge["period"]]
        edge = edge.assign(period=days, factor=edge["factor"].str.removeprefix("F").astype(int))
    frames = {t.nowcasts: nowcasts.table, t.releases: nowcasts.releases, t.edge_factors: edge}
    for table, frame in frames.items():
        rows: list[Any] = frame.assign(run_id=run_id).to_dict("records")
        insert_many(connection, table, rows)


def read_nowcasts(connection: sa.Connection, run_ids: list[int]) -> list[Nowcasts]:
    """For each of these estimates, its nowcasts and the targets' last published values."""
    tables = _by_run(connection, t.nowcasts, NOWCAST_COLUMNS, run_ids)
    releases = _by_run(connection, t.releases, RELEASE_COLUMNS, run_ids)
    return [
        Nowcasts(table=one, releases=other) for one, other in zip(tables, releases, strict=True)
    ]


def read_nowcast_history(
    connection: sa.Connection, run_ids: list[int]
) -> list[tuple[str, Nowcasts]]:
    """The same, each with the label of the time at which its data were there."""
    edge = sa.select(sa.func.max(t.edge_factors.c.period)).where(
        t.edge_factors.c.run_id == t.runs.c.id
    )
    query = sa.select(
        *t.runs.c["id", "cut", "sample_end", "rewound"],
        *t.vintages.c["label", "frequency"],
        edge.scalar_subquery().label("edge"),
    ).join_from(t.runs, t.vintages)
    rows = connection.execute(query.where(t.runs.c.id.in_(run_ids)))
    labels = {row.id: _month_known(row) if row.cut else row.label for row in rows}
    nowcasts = read_nowcasts(connection, run_ids)
    return [(labels[run_id], each) for run_id, each in zip(run_ids, nowcasts, strict=True)]


def _month_known(row: t.Record) -> str:
    """In pseudo real time: the month after the newest data, unless the vintage was quicker."""
    newest = parse_period(str(row.edge or row.sample_end), row.frequency)
    months_back = (row.rewound or 0) * 12 // PERIODS_PER_YEAR[row.frequency]
    vintage = parse_period(row.label, "monthly", end=True) - months_back
    return str(min(newest.asfreq("M", how="end") + 1, vintage))


def _by_run(
    connection: sa.Connection, table: sa.Table, columns: Any, run_ids: list[int]
) -> list[pd.DataFrame]:
    query = sa.select(table.c.run_id, *table.c[*columns]).where(table.c.run_id.in_(run_ids))
    rows: dict[int, list[Any]] = {run_id: [] for run_id in run_ids}
    for run_id, *row in connection.execute(query.order_by(*table.primary_key)):
        rows[run_id].append(row)
    return [pd.DataFrame(rows[run_id], columns=list(columns)) for run_id in run_ids]


def read_edge(connection: sa.Connection, run_id: int, r: int, like: pd.DataFrame) -> pd.DataFrame:
    """The signed factors of the periods after those of `like`, under a model with r of them."""
    edge, components = t.edge_factors.c, t.components.c
    same = (components.run_id == edge.run_id) & (components.factor == edge.factor)
    query = sa.select(edge.period, edge.factor, edge.value * components.sign)
    query = query.join(t.components, same).where(edge.run_id == run_id, edge.r == r)
    rows = connection.execute(query).all()
    if not rows:
        return like.iloc[:0]
    wide = pd.DataFrame(rows, columns=["period", "factor", "value"]).pivot_table(
        "value", "period", "factor"
    )
    periods = pd.PeriodIndex(wide.index, dtype=like.index.dtype, name=like.index.name)
    return pd.DataFrame(wide.to_numpy(), periods, like.columns)
