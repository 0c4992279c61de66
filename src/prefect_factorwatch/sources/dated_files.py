"""The data files in a folder or an archive, and the vintage that each one is."""

import hashlib
import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from prefect_factorwatch.core.errors import PanelError, SourceError, SourceUnavailableError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.labels import label_in_name
from prefect_factorwatch.readers import archives
from prefect_factorwatch.readers.archives import Member

_ARCHIVE = re.compile(r"\.(zip|tar|tar\.(gz|xz|bz2)|tgz|txz|tbz2?)$", re.IGNORECASE)
_DATA = re.compile(r"\.(csv|tsv|txt|dat|json|xls[xmb]?|ods|parquet|pq|dta|gz|xz|bz2|zip)$", re.I)
_CORRECTED = re.compile(r"(?<![a-z])rev(ised)?(?![a-z])", re.IGNORECASE)


def is_archive(path: Path) -> bool:
    return bool(_ARCHIVE.search(path.name))


def read_path(path: Path) -> bytes:
    try:
        if path.stat().st_size > archives.MAX_UNPACKED_BYTES:
            raise archives.too_large(str(path))
        return path.read_bytes()
    except FileNotFoundError:
        raise SourceError(f"There is no file or folder at {path}; check the path") from None
    except OSError as error:
        raise _unreadable(error) from None


def folder_members(folder: Path, pattern: str) -> list[Member]:
    def refuse(error: OSError) -> None:
        if Path(error.filename) == folder:
            raise _unreadable(error) from None

    members = []
    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for path in (Path(parent, name) for name in files):
            name = path.relative_to(folder).as_posix()
            if _is_wanted(name, pattern):
                members.append(Member(name, str(path), partial(read_path, path)))
    return members


def packed_members(content: bytes, location: str, pattern: str) -> list[Member]:
    return archives.archive_members(content, location, partial(_is_wanted, pattern=pattern))


def by_label(members: Iterable[Member]) -> dict[str, list[Member]]:
    """The files that have a date in their names, by that date."""
    dated: dict[str, list[Member]] = {}
    for member in sorted(members, key=lambda member: member.name):
        if label := label_in_name(member.name):
            dated.setdefault(label, []).append(member)
    return dated


def read_one(label: str, members: list[Member]) -> tuple[Member, bytes]:
    """Of the files of one date, the one marked "rev", or any if they are copies."""
    members = [m for m in members if _CORRECTED.search(m.name.rpartition("/")[2])] or members
    content = members[0].read()
    if any(member.read() != content for member in members[1:]):
        raise PanelError(
            f"{name_some(member.location for member in members)} differ, but have the one date "
            f"{label}; remove one, or choose among them with the source's `pattern`"
        )
    return members[0], content


def digest(label: str, members: list[Member]) -> str | None:
    """A hash of the file of one date. If it cannot be read, loading it will say why."""
    try:
        return hashlib.sha256(read_one(label, members)[1]).hexdigest()
    except (PanelError, SourceError):
        return None


def _is_wanted(name: str, pattern: str) -> bool:
    if archives.is_hidden(name):
        return False
    if pattern == "*":
        return bool(_DATA.search(name)) and not archives.is_note(name)
    path = name.lower().replace("\\", "/").removeprefix("./")
    return any(fnmatchcase(text, pattern.lower()) for text in (path, path.rpartition("/")[2]))


def _unreadable(error: OSError) -> SourceError:
    # Other faults, such as a stale handle or an I/O error, come from network drives and may pass.
    lasting = isinstance(error, PermissionError | NotADirectoryError | IsADirectoryError)
    kind = SourceError if lasting else SourceUnavailableError
    return kind(f"{error.filename} cannot be read: {error.strerror}")
