"""What a nowcast needs of a panel."""

from dataclasses import dataclass, field, replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from prefect_factorwatch.core.errors import StaleResultError
from prefect_factorwatch.core.labels import today
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.nowcasting import var_order
from prefect_factorwatch.store import overview
from prefect_factorwatch.store.database import Database, open_database
from prefect_factorwatch.store.estimate_reading import read_estimate, read_lags
from prefect_factorwatch.store.nowcasts import read_edge

if TYPE_CHECKING:
    from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

_ALERT_KEYS = ["id", "kind", "vintage", "sample_end", "message", "details"]


@dataclass(frozen=True, eq=False)
class Latest:
    """What a nowcast needs of a panel.

    Attributes
    ----------
    r, q
        The served counts: the pinned ones, or else the established ones, which move only when a
        change has lasted.
    vintage
        The label of the newest vintage that was estimated. A held one is not.
    age
        The time since the first day that this label covers.
    estimate
        That vintage's whole result, with its own counts.
    factors, loadings
        That vintage's first `r` principal components, signed as in the vintages before.
    current_factors
        `factors`, continued through the ragged edge to the newest period with any data.
    lags
        The order of a VAR of the factors, by BIC.
    open_alerts
        The alerts that are neither resolved nor acknowledged, each a dictionary with ``id``,
        ``kind``, ``vintage``, ``sample_end``, ``message`` and ``details``.
    """

    panel: str
    r: int | None
    q: int | None
    vintage: str
    age: timedelta
    estimate: Estimate = field(repr=False)
    factors: pd.DataFrame = field(repr=False)
    loadings: pd.DataFrame = field(repr=False)
    current_factors: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    lags: int = 1
    open_alerts: list[dict[str, Any]] = field(default_factory=list, repr=False)
    _served: Estimate | None = field(default=None, repr=False)
    _source: tuple[Database, int] | None = field(default=None, repr=False)

    @property
    def estimated_r(self) -> int | None:
        return self.estimate.r

    @property
    def estimated_q(self) -> int | None:
        return self.estimate.q

    @property
    def r_range(self) -> tuple[int, int] | None:
        """The lowest and the highest r that the newest vintage leaves open."""
        return self.estimate.r_range or _alone(self.estimate.r)

    @property
    def q_range(self) -> tuple[int, int] | None:
        return self.estimate.q_range or _alone(self.estimate.q)

    @property
    def r_at_bound(self) -> bool:
        """Whether the newest estimate of r sits on its bound, so that r may be larger."""
        return self.estimate.r_at_bound

    @property
    def q_at_bound(self) -> bool:
        return self.estimate.q_at_bound

    @property
    def named_factors(self) -> pd.DataFrame:
        """The `r` factors after the sparse rotation, under the names that they keep over time."""
        return (self._served or self.estimate).named_factors

    @property
    def named_loadings(self) -> pd.DataFrame:
        return (self._served or self.estimate).named_loadings

    @property
    def nowcasts(self) -> pd.DataFrame:
        """The reference nowcasts with `r` factors, in the units of the transformed targets.

        The columns are ``target``, ``period``, ``value``, ``standard_error`` and ``r``.
        """
        return (self._served or self.estimate).nowcasts

    def to_statsmodels(self, **options: Any) -> "DynamicFactorMQ":
        """An unfitted model of the transformed panel, with `r` factors and `lags` lags.

        `options` go to statsmodels' ``DynamicFactorMQ``.
        """
        from prefect_factorwatch.queries.derived import prepared_again  # slow to import
        from prefect_factorwatch.queries.handover import to_statsmodels

        assert self._source is not None
        return to_statsmodels(
            prepared_again(*self._source).whole, self.r or 0, self.lags, **options
        )


def _alone(count: int | None) -> tuple[int, int] | None:
    return None if count is None else (count, count)


def latest(
    panel: str, *, database: str | Path | None = None, max_age: timedelta | float | None = None
) -> Latest:
    """The newest stored result of a panel.

    Parameters
    ----------
    database
        A URL or the path of a SQLite file; by default the one that the commands use.
    max_age
        The greatest age of the vintage to accept, as a ``timedelta`` or in days.

    Raises
    ------
    StoreError
        If the panel has no result.
    StaleResultError
        If the vintage is older than `max_age`.
    """
    found = read_latest(open_database(database), panel)
    limit = max_age if isinstance(max_age, timedelta | None) else timedelta(days=max_age)
    if limit is not None and found.age > limit:
        raise StaleResultError(
            f"the newest result of {panel} is from vintage {found.vintage}, which is "
            f"{found.age.days} days old, and max_age allows {limit.days}; run the panel, or see "
            "`factorwatch alerts`"
        )
    return found


def read_latest(store: Database, panel: str) -> Latest:
    with store.snapshot() as connection:
        newest = overview.require_status(connection, panel)
        run_id, r = newest["run_id"], newest["served_r"] or 0
        own, served = read_estimate(connection, run_id), read_estimate(connection, run_id, r)
        edge, lags = (
            read_edge(connection, run_id, r, served.factors),
            read_lags(connection, run_id, r),
        )
        alerts = [row for row in overview.alert_rows(connection, panel) if row["state"] == "open"]
    served = _completed(store, newest, served)
    return Latest(
        panel,
        newest["served_r"],
        newest["served_q"],
        newest["vintage"],
        today() - newest["vintage_date"],
        own,
        served.factors,
        served.loadings,
        pd.concat([served.factors, edge]) if len(edge) else served.factors,
        lags or var_order(served.factors),
        [{key: row[key] for key in _ALERT_KEYS} for row in alerts],
        served,
        (store, run_id),
    )


def newest_estimate(store: Database, newest: overview.Row) -> Estimate:
    """The result of a row of the history, with as many factors as are served."""
    with store.snapshot() as connection:
        served = read_estimate(connection, newest["run_id"], newest["served_r"])
    return _completed(store, newest, served)


def _completed(store: Database, point: overview.Row, served: Estimate) -> Estimate:
    """Format 0001 kept no components beyond a point's own r."""
    if point["algorithms"] > 1 or served.factors.shape[1] >= (point["served_r"] or 0):
        return served
    from prefect_factorwatch.queries.derived import extend_factors  # slow, and seldom needed

    factors, loadings = extend_factors(store, point["run_id"], served, point["served_r"])
    return replace(served, factors=factors, loadings=loadings, _named=None)
