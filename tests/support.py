"""Small panels, and the pipeline's steps without Prefect around them."""

import socket

import numpy as np
import pandas as pd

from prefect_factorwatch.config import Config, PanelConfig
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.delivery import deliver
from prefect_factorwatch.pipeline.estimating import make_estimate, orders_to_do
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.reviewing import review_history
from prefect_factorwatch.store import overview
from prefect_factorwatch.store.database import open_database

QUICK = {"methods": ["recommended_r"], "transform": "none", "seasonal": "none"}


def planted(n_factors=2, n_series=30, n_periods=80, seed=0):
    """A monthly panel from January 2010 with strong, independent factors and equal noise."""
    rng = np.random.default_rng(seed)
    loadings = rng.choice([-1.0, 1.0], size=(n_factors, n_series))
    common = rng.normal(size=(n_periods, n_factors)) @ loadings
    return pd.DataFrame(
        common + 0.7 * rng.normal(size=(n_periods, n_series)),
        index=pd.period_range("2010-01", periods=n_periods, freq="M"),
        columns=[f"s{number:02}" for number in range(n_series)],
    )


def raw_panel(values=None, vintage=None, **rest):
    """By default the planted panel, labelled with the month after its last."""
    values = planted() if values is None else values
    return RawPanel(values, vintage=vintage or str(values.index[-1] + 1), **rest)


def gaining_a_factor(n_vintages=6, first_changed=2):
    """Vintages a month apart, in which a revision of the whole history brings a third factor."""
    before = planted(n_periods=80 + n_vintages)
    rng = np.random.default_rng(1)
    after = before + np.outer(rng.normal(size=len(before)), rng.choice([-1, 1], before.shape[1]))
    return [
        raw_panel((before if number < first_changed else after).iloc[: 80 + number])
        for number in range(n_vintages)
    ]


def with_gdp(values):
    """A ragged edge, and a quarterly series that is published two months after its quarter."""
    growth = values.iloc[:, :5].mean(axis=1).rolling(3).mean().dropna()
    gdp = growth[growth.index.month % 3 == 0][: values.index[-3]]
    values = values.copy()
    values.iloc[-1, :4] = np.nan
    return raw_panel(
        values, slower={"quarterly": gdp.to_frame("gdp").set_axis(gdp.index.asfreq("Q"))}
    )


def write_vintages(folder, vintages):
    folder.mkdir(exist_ok=True)
    for raw in vintages:
        raw.values.to_csv(folder / f"{raw.vintage}.csv", index_label="period")
    return folder


def make_job(place, name="test", config=None, **settings):
    """A job on a database's URL, or on a SQLite file in a folder. `methods=None` runs them all."""
    database = open_database(
        place if isinstance(place, str) else place / "factorwatch.db", Config()
    )
    table = {"name": name, "sources": [{"path": "unused.csv"}], **QUICK, **settings}
    return Job(PanelConfig.model_validate(table), Config.model_validate(config or {}), database)


def estimate_all(job, **which):
    """Make the estimates that the history lacks. Returns the labels of those made."""
    made = []
    while orders := orders_to_do(job, **which):
        made += [order.label for order in orders if make_estimate(job, order)]
    return made


def update(job, *, backfilled=False, vintage=None, checked=True):
    """Estimate and review, as a flow does. Returns the ids of the new alerts."""
    estimate_all(job, everything=backfilled, vintage=vintage)
    return review_history(job, vintage=vintage, quiet=backfilled, checked=checked).alerts


def store_and_estimate(job, *vintages, backfilled=False):
    """Store the vintages, and bring the history up to date. Returns the ids of the new alerts."""
    labels = [admit(job, raw).label for raw in vintages]
    return update(job, backfilled=backfilled, vintage=None if backfilled else labels[-1])


def run(job, *vintages):
    """Run each vintage in turn. Returns the messages that went out, those that waited too."""
    sent = []
    for raw in vintages or [None]:
        if raw is not None:
            store_and_estimate(job, raw)
        deliver(job, lambda _, message: sent.append(message))
    return sent


def payloads(sent, event):
    return [message.payload for message in sent if message.event.endswith(event)]


def history_of(database, panel="test"):
    """The history, without what tells one database or one moment from another."""
    with database.snapshot() as connection:
        rows = overview.history_rows(connection, panel)
    return [_without(row, "run_id", "flow_run_id", "estimated_at") for row in rows]


def alerts_of(database, panel=None, kind=None):
    with database.snapshot() as connection:
        rows = overview.alert_rows(connection, panel)
    return [_without(row, "raised_at") for row in rows if kind in (None, row["kind"])]


def n_rows(database, table):
    with database.snapshot() as connection:
        return connection.exec_driver_sql(f"SELECT count(*) FROM {table}").scalar()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _without(row, *keys):
    return {key: value for key, value in row.items() if key not in keys}
