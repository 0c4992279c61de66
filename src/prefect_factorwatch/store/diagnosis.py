"""What a database's error means for the user, and what to do about it."""

import sqlalchemy as sa

from prefect_factorwatch.core.errors import StoreError, StoreUnavailableError

_LASTING = ("unable to open", "readonly", "authentication failed", "does not exist")


def explained(database: str, error: sa.exc.DBAPIError, *, writing: bool) -> StoreError:
    cause = str(error.orig).strip().partition("\n")[0]
    if "malformed" in cause:
        return damaged(database, cause)
    message = f"the database {database} cannot be used ({cause})."
    if writing:
        message += " No write was left half done, and what was stored before is kept."
    passing = isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError)
    if passing and not any(fault in cause for fault in _LASTING):
        return StoreUnavailableError(f"{message} Check that it is running and has room")
    if "permission denied" in cause and not writing:
        return StoreError(
            f"{message} The commands read the tables behind the views, so the role needs "
            "GRANT SELECT on the tables whose names start with _factorwatch_"
        )
    right = "write" if writing else "read"
    return StoreError(f"{message} Check --database, and that you may {right} there")


def damaged(database: str, cause: str) -> StoreError:
    return StoreError(
        f"the database {database} is damaged ({cause}). Keep the file, and put a backup in its "
        "place; `factorwatch backfill` then adds the vintages that the sources still hold"
    )


def damage_in(sqlite: sa.Engine) -> str | None:
    """The first fault in the pages of a SQLite file."""
    try:
        with sqlite.connect() as connection:
            verdict = str(connection.exec_driver_sql("PRAGMA quick_check(1)").scalar())
    except sa.exc.DBAPIError as error:
        return str(error.orig) if "malformed" in str(error.orig) else None
    return None if verdict == "ok" else verdict.splitlines()[-1]
