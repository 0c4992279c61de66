"""Running the migrations."""

import threading

import sqlalchemy as sa

_lock = threading.Lock()  # Alembic keeps its state in globals


def migrate(connection: sa.Connection, revision: str) -> None:
    """Bring the tables, and not the views, up to a format, in the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "prefect_factorwatch.store:migrations")
    with _lock:
        command.upgrade(config, revision)
