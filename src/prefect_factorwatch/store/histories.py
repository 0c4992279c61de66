"""Histories: a panel has one for each set of settings under which it was run."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.inserts import insert_one
from prefect_factorwatch.store.tables import Record


def histories_of(connection: sa.Connection, panel_id: int | None) -> Sequence[Record]:
    """The newest first."""
    query = sa.select(t.histories).filter_by(panel_id=panel_id)
    return connection.execute(query.order_by(t.histories.c.id.desc())).all()


def get_history(connection: sa.Connection, history_id: int) -> Record:
    return connection.execute(sa.select(t.histories).filter_by(id=history_id)).one()


def add_history(connection: sa.Connection, panel_id: int, settings: Mapping[str, Any]) -> int:
    return insert_one(connection, t.histories, panel_id=panel_id, settings=settings)
