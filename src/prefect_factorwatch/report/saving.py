"""Writing a file whole or not at all."""

import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from prefect_factorwatch.core.errors import ConfigError, FactorwatchError


def write_file(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, so that a reader or a crash never meets half of it."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        _replace(Path(path).resolve(), data)
    except OSError as error:
        raise cannot_write(path, error) from None


def cannot_write(path: Path, error: OSError) -> FactorwatchError:
    missing = isinstance(error, FileNotFoundError)
    cause = "its folder does not exist" if missing else error.strerror or error
    return FactorwatchError(f"cannot write {path} ({cause}); name another place")


def check_not_database(path: Path, database_file: Path | None) -> None:
    if database_file is not None and Path(path).resolve() == database_file.resolve():
        raise ConfigError(f"{path} is the database, and was left as it is; name another file")


def _replace(target: Path, data: bytes) -> None:
    if target.exists() and not target.is_file():
        raise OSError("it is a folder" if target.is_dir() else "it is not an ordinary file")
    draft = target.with_name(f".factorwatch-{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(data)
        with suppress(OSError):  # there may be no earlier file, and some shares have no modes
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
