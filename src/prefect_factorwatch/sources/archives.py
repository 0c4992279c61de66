"""The data files in a folder or an archive. Nothing is extracted to disk."""

import hashlib
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from prefect_factorwatch.core.errors import PanelError, SourceError, SourceUnavailableError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.labels import label_in_name

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_MEMBERS = 100_000

_ARCHIVE = re.compile(r"\.(zip|tar|tar\.(gz|xz|bz2)|tgz|txz|tbz2?)$", re.IGNORECASE)
_DATA = re.compile(r"\.(csv|tsv|txt|dat|json|xls[xmb]?|ods|parquet|pq|gz|xz|bz2|zip)$", re.I)
_CORRECTED = re.compile(r"(?<![a-z])rev(ised)?(?![a-z])", re.IGNORECASE)
# A zip member that is encrypted, or packed by an unknown method, raises RuntimeError.
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError),
)


@dataclass(frozen=True)
class Member:
    """A file, with its name inside the folder or archive and its full location."""

    name: str
    location: str
    read: Callable[[], bytes]


def is_archive(path: Path) -> bool:
    return bool(_ARCHIVE.search(path.name))


def read_path(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_UNPACKED_BYTES:
            raise _too_large(str(path))
        return path.read_bytes()
    except FileNotFoundError:
        raise SourceError(f"There is no file or folder at {path}; check the path") from None
    except OSError as error:
        raise _unreadable(error) from None


def folder_members(folder: Path, pattern: str = "*") -> list[Member]:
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


def archive_members(content: bytes, location: str, pattern: str = "*") -> list[Member]:
    try:
        if content.startswith(b"PK"):
            return _zip_members(content, location, pattern)
        return _tar_members(content, location, pattern)
    except PanelError:
        raise
    except _DAMAGE:
        raise PanelError(f"{location} is no zip or tar archive, or is cut short") from None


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
    parts = [part for part in re.split(r"[/\\]", name.lower()) if part not in (".", "..")]
    if not parts or any(part.startswith((".", "~$", "__macosx")) for part in parts):
        return False
    if pattern == "*":
        return bool(_DATA.search(name)) and not parts[-1].startswith("readme")
    return any(fnmatchcase(text, pattern.lower()) for text in ("/".join(parts), parts[-1]))


def _zip_members(content: bytes, location: str, pattern: str) -> list[Member]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
    if len(entries) > MAX_MEMBERS or sum(e.file_size for e in entries) > MAX_UNPACKED_BYTES:
        raise _too_large(location)
    return [
        Member(entry.filename, place, partial(_read_zip_member, content, entry, place))
        for entry in entries
        if not entry.is_dir() and _is_wanted(entry.filename, pattern)
        for place in [f"{location}/{entry.filename}"]
    ]


def _read_zip_member(content: bytes, entry: zipfile.ZipInfo, location: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open(entry) as file:
            return file.read(entry.file_size + 1)
    except _DAMAGE:
        raise PanelError(f"{location} is damaged or encrypted; pack it again") from None


def _tar_members(content: bytes, location: str, pattern: str) -> list[Member]:
    """A compressed tar file can only be read from its start, so one pass takes every member."""
    members, size = [], 0
    with tarfile.open(fileobj=io.BytesIO(content)) as archive:
        for count, entry in enumerate(archive, 1):
            size += entry.size
            if count > MAX_MEMBERS or size > MAX_UNPACKED_BYTES:
                raise _too_large(location)
            stored = entry.isfile() and _is_wanted(entry.name, pattern)
            if stored and (file := archive.extractfile(entry)):
                name = entry.name.removeprefix("./")
                members.append(Member(name, f"{location}/{name}", partial(bytes, file.read())))
    return members


def _too_large(location: str) -> PanelError:
    return PanelError(
        f"{location} holds over {MAX_UNPACKED_BYTES / 1e9:g} GB or {MAX_MEMBERS:,} files; "
        "split it, or unpack an archive into a folder"
    )


def _unreadable(error: OSError) -> SourceError:
    # Other faults, such as a stale handle or an I/O error, come from network drives and may pass.
    lasting = isinstance(error, PermissionError | NotADirectoryError | IsADirectoryError)
    kind = SourceError if lasting else SourceUnavailableError
    return kind(f"{error.filename} cannot be read: {error.strerror}")
