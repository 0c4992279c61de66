"""A panel's results as tables, which have plain columns and no index."""

from collections.abc import Callable, Sequence
from functools import cache

import pandas as pd

from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.queries.derived import prepared_again
from prefect_factorwatch.queries.latest import newest_estimate
from prefect_factorwatch.store import overview
from prefect_factorwatch.store.database import Database

# The types hold also where a column has no value.
_POINT = {"vintage": "str", "sample_end": "str", "pseudo_real_time": "bool"}
_HISTORY = _POINT | {
    "sample_start": "str",
    "n_series": "Int64",
    "n_periods": "Int64",
    "estimated_r": "Int64",
    "estimated_q": "Int64",
    "agreement_r": "float",
    "agreement_q": "float",
    "established_r": "Int64",
    "established_q": "Int64",
    "pending_r": "Int64",
    "pending_q": "Int64",
    "rotation": "float",
    "drift_score": "float",
}


def read_tables(database: Database, panel: str, names: Sequence[str]) -> dict[str, pd.DataFrame]:
    with database.snapshot() as connection:
        newest = overview.require_status(connection, panel)
        points = overview.history_rows(connection, panel)
    estimate = cache(lambda: newest_estimate(database, newest))
    makers: dict[str, Callable[[], pd.DataFrame]] = {
        "history": lambda: _columns(points, _HISTORY),
        "counts": lambda: _counts(points),
        "factors": lambda: _by_period(estimate().factors),
        "loadings": lambda: _loadings(estimate()),
        "panel": lambda: _by_period(prepared_again(database, newest["run_id"]).values),
    }
    return {name: makers[name]() for name in names}


def _columns(points: Sequence[overview.Row], types: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(points, columns=list(types)).astype(types)


def _counts(points: Sequence[overview.Row]) -> pd.DataFrame:
    counts = pd.DataFrame([point["counts"] for point in points]).astype("Int64")
    return _columns(points, _POINT).join(counts)


def _by_period(values: pd.DataFrame) -> pd.DataFrame:
    label = "period"
    while label in values.columns:  # a series may have that name
        label += "_"
    return values.rename(index=format_period).rename_axis(columns=None).reset_index(names=label)


def _loadings(estimate: Estimate) -> pd.DataFrame:
    table = estimate.loadings.reset_index(names="series")
    table.insert(1, "group", table["series"].map(estimate.groups.get).astype("str"))
    return table
