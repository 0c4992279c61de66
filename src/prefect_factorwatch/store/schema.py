"""The format of a database: finding it out, and bringing it up to date."""

from contextlib import suppress

import sqlalchemy as sa

from prefect_factorwatch.store.migrating import migrate
from prefect_factorwatch.store.tables import Query
from prefect_factorwatch.store.views import VIEWS

# The newest migration, repeated here so that opening a current database does not import Alembic.
FORMAT = "0002"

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
    old_views = [name for name in sa.inspect(connection).get_view_names() if name in VIEWS]
    for name in old_views:
        _detach(connection, name)
    migrate(connection, "head")
    for name, query in VIEWS.items():
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"CREATE VIEW {name} AS {_sql(connection, query)}")
        else:
            _write_on_postgresql(connection, name, query, exists=name in old_views)


def _sql(connection: sa.Connection, query: Query) -> str:
    return str(query.compile(connection, compile_kwargs={"literal_binds": True}))


def _detach(connection: sa.Connection, view: str) -> None:
    """Free the tables from a view. On PostgreSQL it stays, with its grants and users' own views."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(f"DROP VIEW {view}")
        return
    columns = sa.inspect(connection).get_columns(view)
    empty = sa.select(*(sa.cast(sa.null(), each["type"]).label(each["name"]) for each in columns))
    connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {view} AS {_sql(connection, empty)}")


def _write_on_postgresql(connection: sa.Connection, view: str, query: Query, exists: bool) -> None:
    """JSON is shown as jsonb, which can be compared, unless users' views rest on the plain type."""
    from sqlalchemy.dialects.postgresql import JSONB

    comparable = query.with_only_columns(
        *(
            sa.cast(column, JSONB).label(key) if isinstance(column.type, sa.JSON) else column
            for key, column in query.selected_columns.items()
        )
    )
    replace = f"CREATE OR REPLACE VIEW {view} AS {_sql(connection, comparable)}"
    attempts = [[replace]]
    if exists:
        attempts.append([f"DROP VIEW {view}", replace, *_grants(connection, view)])
    for statements in attempts:
        with suppress(sa.exc.DBAPIError), connection.begin_nested():
            for statement in statements:
                connection.exec_driver_sql(statement)
            return
    connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {view} AS {_sql(connection, query)}")


def _grants(connection: sa.Connection, view: str) -> list[str]:
    query = sa.text("""
        SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
        FROM pg_class, aclexplode(relacl) WHERE oid = to_regclass(:view)
    """)
    rights = connection.execute(query, {"view": view})
    return [f"GRANT {right} ON {view} TO {role}" for right, role in rights]
