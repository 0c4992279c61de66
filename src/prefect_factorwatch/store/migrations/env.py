"""Alembic's entry point. The connection comes from `store.migrating.migrate`."""

from alembic import context

from prefect_factorwatch.store.schema import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"],
    version_table=VERSION_TABLE,
    transactional_ddl=True,
)
context.run_migrations()
