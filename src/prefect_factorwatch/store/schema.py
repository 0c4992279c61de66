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
    command.upgrade(config, "head")
    for name, query in VIEWS.items():
        text = query.compile(connection, compile_kwargs={"literal_binds": True})
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
            connection.exec_driver_sql(f"CREATE VIEW {name} AS {text}")
        else:
            # Replacing, unlike dropping, spares the views that users have built on ours.
            connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} AS {text}")
