"""Compressed files to their content, within the limit on size."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.readers.limits import check_bytes

ZIP_MARK = b"PK\x03\x04"
DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)

_OPENERS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    b"\xfd7zXZ\x00": lzma.LZMAFile,
    b"BZh9": bz2.BZ2File,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_DEPTH = 3


def unpack(content: bytes, name: str) -> bytes:
    """The one file inside gzip, xz, bzip2 or zip, known by its first bytes and not by its name."""
    check_bytes(len(content), name)
    for _ in range(_MAX_DEPTH):
        try:
            inner = _unpack_once(content, name)
        except PanelError:
            raise
        except DAMAGE as error:
            raise PanelError(
                f"{name} cannot be unpacked ({error}); it is damaged, cut off or protected by a "
                "password, so fetch or save it again"
            ) from None
        if inner is None:
            return content
        content = inner
    raise PanelError(f"{name} is packed {_MAX_DEPTH} times or more; unpack it first")


def _unpack_once(content: bytes, name: str) -> bytes | None:
    for mark, opener in _OPENERS.items():
        if content.startswith(mark):
            with opener(io.BytesIO(content)) as stream:
                return _read_within_limit(stream, name)
    if not content.startswith(ZIP_MARK):
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never gives more than the size that a member declares.
        check_bytes(sum(member.file_size for member in archive.infolist()), name)
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return None
        members = [member for member in archive.namelist() if _may_hold_data(member)]
        if len(members) != 1:
            raise PanelError(
                f"{name} is an archive of {name_some(members) or 'no data file'}; "
                "unpack it and give one file"
            )
        return archive.read(members[0])


def _read_within_limit(stream: io.BufferedIOBase, name: str) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(1 << 22):
        content.write(chunk)
        check_bytes(content.tell(), name)
    return content.getvalue()


def _may_hold_data(member: str) -> bool:
    """FRED and the World Bank pack notes beside the data, and macOS adds hidden files."""
    is_note = PurePosixPath(member).name.lower().startswith((".", "readme", "metadata", "licen"))
    return not (is_note or member.endswith("/"))
