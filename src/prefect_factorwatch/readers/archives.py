"""The files in a zip or tar archive. Nothing is extracted to disk."""

import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from prefect_factorwatch.core.errors import PanelError

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_MEMBERS = 100_000

# A zip member that is encrypted, or packed by an unknown method, raises RuntimeError.
DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError),
)


@dataclass(frozen=True)
class Member:
    """A file, with its name inside the folder or archive, its full location and its size."""

    name: str
    location: str
    read: Callable[[], bytes]
    size: int = 0


def archive_members(
    content: bytes, location: str, is_wanted: Callable[[str], bool] = lambda name: True
) -> list[Member]:
    try:
        if content.startswith(b"PK"):
            return [member for member in _zip_members(content, location) if is_wanted(member.name)]
        return _tar_members(content, location, is_wanted)
    except PanelError:
        raise
    except DAMAGE:
        raise PanelError(
            f"{location} is no zip or tar archive, or is cut short; fetch or save it again"
        ) from None


def is_hidden(name: str) -> bool:
    """Whether it is one of the files that macOS and Office leave beside the user's."""
    parts = [part for part in re.split(r"[/\\]", name.lower()) if part not in (".", "..")]
    return not parts or any(part.startswith((".", "~$", "__macosx")) for part in parts)


def is_note(name: str) -> bool:
    """FRED and the World Bank pack notes beside the data."""
    return re.split(r"[/\\]", name.lower())[-1].startswith(("readme", "metadata", "licen"))


def _zip_members(content: bytes, location: str) -> list[Member]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
    # zipfile never gives more than the size that a member declares.
    _check_size(len(entries), sum(entry.file_size for entry in entries), location)
    return [
        Member(entry.filename, place, partial(_read_zipped, content, entry, place), entry.file_size)
        for entry in entries
        if not entry.is_dir()
        for place in [f"{location}/{entry.filename}"]
    ]


def _read_zipped(content: bytes, entry: zipfile.ZipInfo, location: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open(entry) as file:
            return file.read(entry.file_size + 1)
    except DAMAGE:
        raise PanelError(
            f"{location} is damaged or protected by a password; pack it again"
        ) from None


def _tar_members(content: bytes, location: str, is_wanted: Callable[[str], bool]) -> list[Member]:
    """A compressed tar file can only be read from its start, so one pass takes every member."""
    members, size = [], 0
    with tarfile.open(fileobj=io.BytesIO(content)) as archive:
        for count, entry in enumerate(archive, 1):
            size += entry.size
            _check_size(count, size, location)
            if entry.isfile() and is_wanted(entry.name) and (file := archive.extractfile(entry)):
                name, read = entry.name.removeprefix("./"), partial(bytes, file.read())
                members.append(Member(name, f"{location}/{name}", read, entry.size))
    return members


def _check_size(n_members: int, n_bytes: int, location: str) -> None:
    if n_members > MAX_MEMBERS or n_bytes > MAX_UNPACKED_BYTES:
        raise too_large(location)


def too_large(location: str) -> PanelError:
    return PanelError(
        f"{location} holds over {MAX_UNPACKED_BYTES / 1e9:g} GB or {MAX_MEMBERS:,} files; "
        "split it, or unpack an archive into a folder"
    )
