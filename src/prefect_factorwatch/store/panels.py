"""Panels and their series."""

from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.core.errors import StoreError
from prefect_factorwatch.core.findings import name_some, nearest
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.inserts import insert_many, insert_one


def add_panel(connection: sa.Connection, name: str) -> int:
    return find_panel(connection, name) or insert_one(connection, t.panels, name=name)


def find_panel(connection: sa.Connection, name: str) -> int | None:
    panel_id: int | None = connection.scalar(sa.select(t.panels.c.id).filter_by(name=name))
    return panel_id


def require_panel(connection: sa.Connection, name: str) -> int:
    """The id of a stored panel, or an error that lists the panels there are."""
    panel_id = find_panel(connection, name)
    if panel_id is not None:
        return panel_id
    names = list(connection.scalars(sa.select(t.panels.c.name).order_by(t.panels.c.name)))
    if near := nearest(name, names):
        raise StoreError(f"the database holds no panel {name!r}; did you mean {near!r}?")
    held = f"it holds {name_some(names)}" if names else "it is empty"
    raise StoreError(
        f"the database holds no panel {name!r} ({held}); run `factorwatch run` on the panel first, "
        "or name another database"
    )


def get_panel(connection: sa.Connection, panel_id: int) -> t.Record:
    return connection.execute(sa.select(t.panels).filter_by(id=panel_id)).one()


def update_panel(connection: sa.Connection, panel_id: int, **values: Any) -> None:
    connection.execute(t.panels.update().filter_by(id=panel_id).values(values))


def series_ids(connection: sa.Connection, panel_id: int) -> dict[str, int]:
    rows = connection.execute(sa.select(*t.series.c["name", "id"]).filter_by(panel_id=panel_id))
    return {row.name: row.id for row in rows}


def add_series(connection: sa.Connection, panel_id: int, names: Iterable[str]) -> dict[str, int]:
    """Add the series that are new, and return every series' id."""
    known = series_ids(connection, panel_id)
    new = [{"panel_id": panel_id, "name": name} for name in names if name not in known]
    insert_many(connection, t.series, new)
    return series_ids(connection, panel_id) if new else known
