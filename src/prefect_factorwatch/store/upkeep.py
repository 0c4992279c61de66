"""Renaming and deleting a panel, and copying a whole database."""

import shlex

import sqlalchemy as sa

from prefect_factorwatch.core.errors import StoreError
from prefect_factorwatch.store import panels
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.copying import copy_rows
from prefect_factorwatch.store.database import Database


def rename_panel(database: Database, old: str, new: str) -> None:
    """Everything else refers to the panel by its id, so its history and its alerts stay."""
    with database.writing() as connection:
        panel_id = panels.require_panel(connection, old)
        if panels.find_panel(connection, new) is not None:
            raise StoreError(
                f"the database holds a panel {new!r} already; choose another name, or first remove "
                "that panel with `factorwatch delete`"
            )
        panels.update_panel(connection, panel_id, name=new)
        # The alert on a held vintage quotes the commands to type, and they must still work.
        for command in ("accept", "withdraw"):
            before, after = (f"`factorwatch {command} {shlex.quote(name)} " for name in (old, new))
            message = sa.func.replace(t.alerts.c.message, before, after)
            connection.execute(
                t.alerts.update().filter_by(panel_id=panel_id).values(message=message)
            )


def delete_panel(database: Database, name: str) -> None:
    with database.writing() as connection:
        panel_id = panels.require_panel(connection, name)
        # With the estimates gone first, no series has to be looked for among their loadings.
        connection.execute(t.histories.delete().filter_by(panel_id=panel_id))
        connection.execute(t.panels.delete().filter_by(id=panel_id))


def copy_database(source: Database, target: Database) -> int:
    """Copy one moment of the source. Returns the number of rows.

    The tables and their rows are one transaction, so a copy that is killed leaves neither.
    """
    source.require_sound()
    with source.snapshot() as reading, target.migrating() as writing:
        if writing.scalar(sa.select(sa.func.count()).select_from(t.panels)):
            raise StoreError(
                f"{target} holds panels already, and was left as it is; copy into a new file or an "
                "empty database"
            )
        return copy_rows(reading, writing, t.metadata.sorted_tables)
