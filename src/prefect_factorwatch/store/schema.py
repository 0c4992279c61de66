"""The format of a database: finding it out, and bringing it up to date."""

import sqlalchemy as sa

from prefect_factorwatch.store.views import VIEWS

# The newest migration, repeated here so that opening a current database does not import Alembic.
FORMAT = "0001"

# A table of our own, so that the database can hold the user's Alembic history too.
VERSION_TABLE = "_factorwatch_format"


def stored_format(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table(VERSION_TABLE):
        return None
    return connection.scalar(
        sa.select(sa.column("version_num")).select_from(sa.table(VERSION_TABLE))
    )


def upgrade(connection: sa.Connection) -> None:
    """Apply the missing migrations and write the views, in the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "prefect_factorwatch.store:migrations")
    sqlite = connection.dialect.name == "sqlite"
    for name in VIEWS if sqlite else ():
        connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
    command.upgrade(config, "head")
    # On PostgreSQL, replacing a view spares those that users have built on it.
    create = "CREATE VIEW" if sqlite else "CREATE OR REPLACE VIEW"
    for name, query in VIEWS.items():
        text = query.compile(connection, compile_kwargs={"literal_binds": True})
        connection.exec_driver_sql(f"{create} {name} AS {text}")
