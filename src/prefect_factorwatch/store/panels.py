"""Panels and their series."""

import difflib
from collections.abc import Iterable, Mapping

import sqlalchemy as sa

from prefect_factorwatch.core.errors import StoreError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.database import insert_many, insert_one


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
    if near := difflib.get_close_matches(name, names, n=1):
        raise StoreError(f"the database holds no panel {name!r}; did you mean {near[0]!r}?")
    held = f"it holds {name_some(names)}" if names else "it is empty"
    raise StoreError(
        f"the database holds no panel {name!r} ({held}); run `factorwatch run` on the panel first, "
        "or name another database"
    )


def mark_checked(connection: sa.Connection, panel_id: int) -> None:
    connection.execute(t.panels.update().filter_by(id=panel_id).values(checked_at=t.now()))


def series_ids(connection: sa.Connection, panel_id: int) -> dict[str, int]:
    rows = connection.execute(sa.select(*t.series.c["name", "id"]).filter_by(panel_id=panel_id))
    return {row.name: row.id for row in rows}


def read_groups(connection: sa.Connection, panel_id: int) -> dict[str, str]:
    query = sa.select(*t.series.c["name", "group_name"]).filter_by(panel_id=panel_id)
    return {row.name: row.group_name for row in connection.execute(query) if row.group_name}


def add_series(
    connection: sa.Connection, panel_id: int, names: Iterable[str], groups: Mapping[str, str]
) -> dict[str, int]:
    """Add the series that are new, bring the groups up to date, and return every series' id."""
    known, known_groups = series_ids(connection, panel_id), read_groups(connection, panel_id)
    new = []
    for name in names:
        group = {"group_name": groups.get(name)}
        if name not in known:
            new.append({"panel_id": panel_id, "name": name, **group})
        elif groups.get(name) != known_groups.get(name):
            connection.execute(t.series.update().filter_by(id=known[name]).values(group))
    insert_many(connection, t.series, new)
    return series_ids(connection, panel_id) if new else known
