"""Compressed files to their content, within the limit on size."""

import bz2
import gzip
import io
import lzma
from collections.abc import Callable

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.readers.archives import DAMAGE, archive_members, is_hidden, is_note
from prefect_factorwatch.readers.limits import check_bytes

ZIP_MARK = b"PK\x03\x04"

_OPENERS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    b"\xfd7zXZ\x00": lzma.LZMAFile,
    **{b"BZh%d" % level: bz2.BZ2File for level in range(1, 10)},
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
                f"{name} cannot be unpacked ({error}); it is damaged or cut off, "
                "so fetch or save it again"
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
    members = archive_members(content, name)
    check_bytes(sum(member.size for member in members), name)
    if any(member.name in _WORKBOOK_PARTS for member in members):
        return None
    files = [member for member in members if not (is_hidden(member.name) or is_note(member.name))]
    if len(files) != 1:
        listed = name_some(member.name for member in files) or "no data file"
        raise PanelError(f"{name} is an archive of {listed}; unpack it and give one file")
    return files[0].read()


def _read_within_limit(stream: io.BufferedIOBase, name: str) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(1 << 22):
        content.write(chunk)
        check_bytes(content.tell(), name)
    return content.getvalue()
