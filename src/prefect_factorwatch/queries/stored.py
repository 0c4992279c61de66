"""Reading stored data and results from Python."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from prefect_factorwatch.core.errors import StaleResultError, StoreError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.labels import check_label
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.store import overview, panels, vintages
from prefect_factorwatch.store.database import Database, open_database
from prefect_factorwatch.store.estimate_reading import read_estimate


@dataclass(frozen=True, eq=False)
class Latest:
    """What a nowcast needs of a panel.

    Attributes
    ----------
    r, q
        The established counts, which move only when a change has lasted.
    vintage
        The label of the newest vintage that was estimated.
    age
        The time since the first day that this label covers.
    estimate
        That vintage's whole result, with its own counts.
    factors, loadings
        That vintage's first `r` principal components, signed as in the vintages before.
    """

    panel: str
    r: int | None
    q: int | None
    vintage: str
    age: timedelta
    estimate: Estimate = field(repr=False)
    factors: pd.DataFrame = field(repr=False)
    loadings: pd.DataFrame = field(repr=False)

    @property
    def estimated_r(self) -> int | None:
        return self.estimate.r

    @property
    def estimated_q(self) -> int | None:
        return self.estimate.q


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
    store = open_database(database)
    with store.snapshot() as connection:
        newest = overview.require_status(connection, panel)
        estimate = read_estimate(connection, newest["run_id"])
    r, q, label = newest["established_r"], newest["established_q"], newest["vintage"]
    age = date.today() - newest["vintage_date"]
    limit = max_age if isinstance(max_age, timedelta | None) else timedelta(days=max_age)
    if limit is not None and age > limit:
        raise StaleResultError(
            f"the newest result of {panel} is from vintage {label}, which is {age.days} days "
            f"old, and max_age allows {limit.days}; run the panel, or see `factorwatch alerts`"
        )
    established = with_established_factors(store, newest, estimate)
    return Latest(panel, r, q, label, age, estimate, established.factors, established.loadings)


def with_established_factors(store: Database, newest: overview.Row, estimate: Estimate) -> Estimate:
    """The newest point's result, with as many factors as are established."""
    r = newest["established_r"]
    factors, loadings = estimate.factors.iloc[:, :r], estimate.loadings.iloc[:, :r]
    if r is not None and r > factors.shape[1]:
        from prefect_factorwatch.queries.derived import extend_factors  # slow, and seldom needed

        factors, loadings = extend_factors(store, newest["panel"], estimate, r)
    return replace(estimate, factors=factors, loadings=loadings)


def newest_estimate(store: Database, newest: overview.Row) -> Estimate:
    with store.snapshot() as connection:
        estimate = read_estimate(connection, newest["run_id"])
    return with_established_factors(store, newest, estimate)


def read_panel(
    panel: str,
    vintage: str | None = None,
    *,
    database: str | Path | None = None,
    prepared: bool = False,
) -> pd.DataFrame:
    """The stored values of a panel, with periods in rows.

    Parameters
    ----------
    vintage
        A label such as ``2024-08``; by default the newest. Of its revisions, the one in force.
    database
        A URL or the path of a SQLite file; by default the one that the commands use.
    prepared
        Give the transformed, complete panel that is estimated on, in place of the raw values.

    Raises
    ------
    StoreError
        If the panel or the vintage is not stored.
    """
    store = open_database(database)
    with store.snapshot() as connection:
        stored = vintages.current_vintages(connection, panels.require_panel(connection, panel))
        label = None if vintage is None else check_label(str(vintage))
        matching = [each for each in stored if label in (None, each.label)]
        if not matching:
            held = name_some(each.label for each in reversed(stored)) or "none"
            raise StoreError(f"{panel} has no vintage {label or 'yet'}; it has {held}")
        raw = vintages.read_vintage(connection, matching[-1])
    if not prepared:
        return raw.values
    from prefect_factorwatch.queries.derived import prepared_panel  # slow to import

    return prepared_panel(store, panel, raw)
