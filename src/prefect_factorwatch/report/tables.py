"""A panel's results as tables, which have plain columns and no index."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.nowcasting import track_record, wild_periods
from prefect_factorwatch.nowcasting.scoring import History
from prefect_factorwatch.pipeline.analysis import Analysis
from prefect_factorwatch.pipeline.history import inputs_of
from prefect_factorwatch.pipeline.prepare import PreparedPanel
from prefect_factorwatch.queries.derived import nowcast_history
from prefect_factorwatch.queries.handover import in_one_frame
from prefect_factorwatch.queries.latest import Latest, read_latest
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
    "served_r": "Int64",
    "served_q": "Int64",
}
_NOWCASTS = _POINT | {
    "target": "str",
    "period": "str",
    "value": "float",
    "standard_error": "float",
    "r": "Int64",
}


class Results:
    """The stored results of one panel. Each part is read when a table first needs it."""

    def __init__(self, database: Database, panel: str) -> None:
        self._database, self._panel = database, panel
        with database.snapshot() as connection:
            self._newest = overview.require_status(connection, panel)
            self._points = overview.history_rows(connection, panel)

    @property
    def has_nowcasts(self) -> bool:
        return any(point["nowcasts"] for point in self._points)

    def table(self, name: str) -> pd.DataFrame:
        makers: dict[str, Callable[[], pd.DataFrame]] = {
            "history": lambda: _columns(self._points, _HISTORY),
            "counts": lambda: _counts(self._points),
            "factors": lambda: _by_period(self._latest.factors),
            "loadings": lambda: _loadings(self._latest),
            "panel": lambda: _by_period(self._prepared.values),
            "transformed": lambda: _by_period(in_one_frame(self._prepared.whole)),
            "nowcasts": lambda: _nowcasts(self._points, self._nowcasts),
            "track-record": lambda: track_record(self._nowcasts, self._newest["served_r"] or 0),
        }
        return makers[name]()

    def model(self) -> dict[str, Any]:
        """What a model in another language needs beside the table ``transformed``."""
        latest, whole, (_, raw) = self._latest, self._prepared.whole, self._inputs
        frequency, own = next(iter(whole.items()))
        frequencies = {name: key for key, frame in whole.items() for name in frame.columns}

        def by_series(known: Mapping[str, Any]) -> dict[str, Any]:
            return {name: known[name] for name in frequencies if name in known}

        return {
            **{key: getattr(latest, key) for key in ("panel", "vintage", "r", "q", "lags")},
            "frequency": frequency,
            "targets": latest.nowcasts["target"].unique().tolist(),
            "codes": by_series(self._prepared.codes),
            "frequencies": frequencies,
            "groups": by_series(raw.groups),
            "descriptions": by_series(raw.descriptions),
            "wild_periods": list(map(format_period, wild_periods(own))),
        }

    @cached_property
    def _latest(self) -> Latest:
        return read_latest(self._database, self._panel)

    @cached_property
    def _inputs(self) -> tuple[Analysis, RawPanel]:
        with self._database.snapshot() as connection:
            return inputs_of(connection, self._newest["run_id"])

    @cached_property
    def _prepared(self) -> PreparedPanel:
        analysis, raw = self._inputs
        return analysis.prepare(raw)

    @cached_property
    def _nowcasts(self) -> History:
        return nowcast_history(self._database, self._panel)


def _columns(points: Sequence[overview.Row], types: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(points, columns=list(types)).astype(types)


def _counts(points: Sequence[overview.Row]) -> pd.DataFrame:
    counts = pd.DataFrame([point["counts"] for point in points]).astype("Int64")
    return _columns(points, _POINT).join(counts)


def _nowcasts(points: Sequence[overview.Row], history: History) -> pd.DataFrame:
    rows = [
        {**point, **row}
        for point, (_, nowcasts) in zip(points, history, strict=True)
        for row in nowcasts.table.to_dict("records")
    ]
    return _columns(rows, _NOWCASTS)


def _by_period(values: pd.DataFrame) -> pd.DataFrame:
    label = "period"
    while label in values.columns:  # a series may have that name
        label += "_"
    return values.rename(index=format_period).rename_axis(columns=None).reset_index(names=label)


def _loadings(latest: Latest) -> pd.DataFrame:
    table = latest.loadings.reset_index(names="series")
    table.insert(1, "group", table["series"].map(latest.estimate.groups.get).astype("str"))
    return table
