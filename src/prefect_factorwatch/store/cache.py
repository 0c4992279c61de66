"""What is slow to work out from vintages and estimates, kept so that it is worked out once."""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.inserts import insert_many


def read_cache(connection: sa.Connection, panel_id: int) -> dict[str, str]:
    """Each subject's content as JSON, which is parsed only if it is asked for."""
    query = sa.select(t.comparisons.c.subject, sa.cast(t.comparisons.c.content, sa.Text))
    return {row[0]: row[1] for row in connection.execute(query.filter_by(panel_id=panel_id))}


def write_cache(connection: sa.Connection, panel_id: int, contents: Mapping[str, Any]) -> None:
    of_panel = t.comparisons.delete().filter_by(panel_id=panel_id)
    connection.execute(of_panel.where(t.comparisons.c.subject.in_(contents)))
    rows = [{"panel_id": panel_id, "subject": key, "content": contents[key]} for key in contents]
    insert_many(connection, t.comparisons, rows)
