"""A file, or a folder or archive of dated files."""

import hashlib
import os
from contextlib import suppress
from dataclasses import replace
from functools import partial

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.config.sources import FileSource
from prefect_factorwatch.core.errors import PanelError, SourceError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.labels import label_in_name, label_order
from prefect_factorwatch.readers import Reading, read_bytes
from prefect_factorwatch.readers.archives import Member
from prefect_factorwatch.sources import dated_files, tables
from prefect_factorwatch.sources.batches import Batch, Release, Request

# A run asks of each file whether it holds vintages, which they are, and then for the newest. So the
# last few readings are kept, by the file's content, place and settings.
_READINGS_KEPT = 8
_readings: dict[tuple[str, str, FileSource], Reading] = {}


def fetch(source: FileSource, request: Request) -> Batch:
    members = _members(source)
    dated = _dated(source, members)
    if not dated:
        return _one_file(source, members)
    label = tables.choose(sorted(dated, key=label_order), str(source.path), request)
    batch = load_dated(label, dated[label], source)
    if undated := sorted(member.name for member in members or [] if not label_in_name(member.name)):
        message = (
            f"Passed over {counted(len(undated), 'file')} in {source.path} without a date like "
            f"2024-08 in the name: {name_some(undated)}."
        )
        return replace(batch, findings=[Finding("undated-files", message, count=len(undated))])
    return batch


def releases(source: FileSource, request: Request) -> list[Release] | None:
    members = _members(source)
    if dated := _dated(source, members):
        return [
            Release(
                label,
                partial(load_dated, label, files, source),
                partial(dated_files.digest, label, files),
            )
            for label, files in dated.items()
        ]
    if not os.path.isfile(source.path):  # noqa: PTH113
        return None  # A pipe can be read only once.
    try:
        return tables.releases_in(_one_file(source, members))
    except PanelError:
        return None  # Fetching it says why, as for any file.


def load_dated(label: str, members: list[Member], settings: ReadingSettings) -> Batch:
    member, content = dated_files.read_one(label, members)
    try:
        reading = read_bytes(content, member.location, settings)
    except PanelError as error:
        error.received = content
        raise
    # The file's name dates it, whatever older vintages it holds.
    return Batch([replace(reading, vintages={})], vintage=label)


def _dated(source: FileSource, members: list[Member] | None) -> dict[str, list[Member]]:
    """ALFRED packs a table of vintages into a zip, and names it after the first of them."""
    dated = dated_files.by_label(members or [])
    if dated and members and len(members) == 1 and source.path.is_file():
        with suppress(PanelError):
            if _one_file(source, members).readings[0].vintages:
                return {}
    return dated


def _one_file(source: FileSource, packed: list[Member] | None) -> Batch:
    if packed:
        reading = _read(packed[0].read(), packed[0].location, source)
        label = label_in_name(source.path.name) or reading.vintage
    else:
        reading = _read(dated_files.read_path(source.path), str(source.path), source)
        label = reading.vintage
    frames = {frequency: frame.copy() for frequency, frame in reading.series_by_frequency.items()}
    return Batch([replace(reading, series_by_frequency=frames)], vintage=label)


def _read(content: bytes, location: str, source: FileSource) -> Reading:
    key = hashlib.sha256(content).hexdigest(), location, source
    reading = _readings[key] = _readings.get(key) or read_bytes(content, location, source)
    for oldest in list(_readings)[:-_READINGS_KEPT]:
        _readings.pop(oldest, None)
    return reading


def _members(source: FileSource) -> list[Member] | None:
    """The data files of a folder or archive: some are dated, or one alone is packed."""
    path = source.path
    # Unlike those of Path, these two tests do not raise for a folder that is closed to us.
    if os.path.isdir(path):  # noqa: PTH112
        members = dated_files.folder_members(path, source.pattern)
    elif dated_files.is_archive(path) or not os.path.exists(path):  # noqa: PTH110
        members = dated_files.packed_members(dated_files.read_path(path), str(path), source.pattern)
        if len(members) == 1:
            return members
    else:
        return None
    if not dated_files.by_label(members):
        matching = "" if source.pattern == "*" else f" that matches {source.pattern!r}"
        found = f" (it has {name_some(sorted(m.name for m in members))})" if members else ""
        raise SourceError(
            f"{path} holds no data file{matching} with a date in its name{found}; "
            "name each vintage like 2024-08.csv, or give the path of one file"
        )
    return members
