"""The address of a database, from the ways in which users write it."""

import re
from pathlib import Path
from urllib.parse import unquote

from prefect_factorwatch.config.base import absolute_path, check_backslashes

_URL = re.compile(r"([A-Za-z][\w+]+)://(.*)", re.DOTALL)
# A mistyped URL or a libpq string must not become the name of a file that shows its password.
_NOT_A_PATH = re.compile(r"^[\w+]{2,}(:|//)|:.*@|\b(password|pwd|dbname|host)\s*=", re.IGNORECASE)


def full_url(written: str, folder: Path | None = None) -> str:
    """A SQLAlchemy URL. A path means SQLite, and counts from `folder` or the working folder."""
    written = written.strip()
    check_backslashes(written)
    if not (match := _URL.fullmatch(written)):
        if not written or _NOT_A_PATH.search(written):
            raise ValueError(
                "should be the path of a SQLite file, or a URL like postgresql://user@host/name"
            )
        return _sqlite_url(written, folder)
    scheme, rest = match[1].lower(), match[2]
    if scheme in ("postgres", "postgresql"):
        return f"postgresql+psycopg://{rest}"
    if scheme.partition("+")[0] != "sqlite":
        return f"{scheme}://{rest}"
    path, mark, options = rest.partition("?")
    if not path.startswith("/") or path == "/":
        raise ValueError("should name a SQLite file: sqlite:///factorwatch.db, or just its path")
    return _sqlite_url(unquote(path[1:]), folder) + mark + options


def store_url(written: str, folder: Path | None = None) -> str:
    """As `full_url`, for the two kinds of database that can hold the results."""
    url = full_url(written, folder)
    if not url.startswith(("sqlite:", "postgresql+")):
        raise ValueError(f"should be SQLite or PostgreSQL, not {url.partition(':')[0]}")
    return url


def _sqlite_url(path: str, folder: Path | None) -> str:
    if path == ":memory:":
        raise ValueError("should be a file, since a database in memory is gone after each step")
    return "sqlite:///" + str(absolute_path(path, folder)).replace("%", "%25").replace("?", "%3F")
