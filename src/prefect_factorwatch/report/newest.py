"""The newest point of a panel, as the page and the exports show it."""

from dataclasses import replace

from prefect_factorwatch.pipeline.results import extend_factors
from prefect_factorwatch.result import Estimate
from prefect_factorwatch.store.database import Database
from prefect_factorwatch.store.estimates import read_estimate
from prefect_factorwatch.store.overview import Row


def newest_estimate(database: Database, newest: Row) -> Estimate:
    """The point's result, with as many factors as are established: the ones that `latest` gives."""
    with database.reading() as connection:
        estimate = read_estimate(connection, newest["run_id"])
    r = newest["established_r"]
    factors, loadings = estimate.factors.iloc[:, :r], estimate.loadings.iloc[:, :r]
    if r is not None and r > factors.shape[1]:
        factors, loadings = extend_factors(database, newest["panel"], estimate, r)
    return replace(estimate, factors=factors, loadings=loadings)
