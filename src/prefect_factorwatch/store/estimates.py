"""Stored estimates: what they are known by, and which there are."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import sqlalchemy as sa

from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.tables import Record


@dataclass(frozen=True)
class EstimateKey:
    """All on which an estimate depends.

    Attributes
    ----------
    cut
        In pseudo real time, the period to which the vintage is taken back; otherwise empty.
    basis
        A digest of the revision of the algorithms, the choices, the groups and descriptions, and
        `max_absent`; in pseudo real time also of how far the vintage is taken back.
    """

    history_id: int
    vintage_id: int
    cut: str
    basis: str


def get_record(connection: sa.Connection, run_id: int) -> Record:
    return connection.execute(sa.select(t.runs).filter_by(id=run_id)).one()


def find_record(connection: sa.Connection, key: EstimateKey) -> Record | None:
    return connection.execute(sa.select(t.runs).filter_by(**asdict(key))).first()


def records_of(connection: sa.Connection, history_id: int) -> Sequence[Record]:
    """Every estimate that was made under a history's settings, the oldest first."""
    wanted = ["id", "vintage_id", "cut", "basis", "revision", "scope", "sample_end", "created_at"]
    query = sa.select(*t.runs.c[*wanted]).filter_by(history_id=history_id)
    return connection.execute(query.order_by(t.runs.c.id)).all()
