"""A file, or a folder or archive of dated files."""

import os
from dataclasses import replace
from functools import partial

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.config.sources import FileSource
from prefect_factorwatch.core.errors import PanelError, SourceError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.labels import label_date, label_in_name, label_order, last_day
from prefect_factorwatch.readers import read_bytes, read_file
from prefect_factorwatch.sources import archives
from prefect_factorwatch.sources.archives import Member
from prefect_factorwatch.sources.batches import Batch, Release, Request


def fetch(source: FileSource, request: Request) -> Batch:
    members = _members(source)
    if members is None:
        reading = read_file(source.path, source)
        return Batch([reading], vintage=reading.vintage)
    dated = archives.by_label(members)
    if not dated:
        reading = read_bytes(members[0].read(), members[0].location, source)
        return Batch([reading], vintage=label_in_name(source.path.name) or reading.vintage)
    label = _choose(sorted(dated, key=label_order), source, request)
    batch = load_dated(label, dated[label], source)
    if undated := sorted(member.name for member in members if not label_in_name(member.name)):
        message = (
            f"Passed over {counted(len(undated), 'file')} in {source.path} without a date like "
            f"2024-08 in the name: {name_some(undated)}."
        )
        return replace(batch, findings=[Finding("undated-files", message, count=len(undated))])
    return batch


def releases(source: FileSource, request: Request) -> list[Release] | None:
    return [
        Release(
            label, partial(load_dated, label, files, source), partial(archives.digest, label, files)
        )
        for label, files in archives.by_label(_members(source) or []).items()
    ] or None


def load_dated(label: str, members: list[Member], settings: ReadingSettings) -> Batch:
    member, content = archives.read_one(label, members)
    try:
        return Batch([read_bytes(content, member.location, settings)], vintage=label)
    except PanelError as error:
        error.received = content
        raise


def _members(source: FileSource) -> list[Member] | None:
    """The data files of a folder or archive: some are dated, or one alone is packed."""
    path = source.path
    # Unlike those of Path, these two tests do not raise for a folder that is closed to us.
    if os.path.isdir(path):  # noqa: PTH112
        members = archives.folder_members(path, source.pattern)
    elif archives.is_archive(path) or not os.path.exists(path):  # noqa: PTH110
        members = archives.archive_members(archives.read_path(path), str(path), source.pattern)
        if len(members) == 1:
            return members
    else:
        return None
    if not archives.by_label(members):
        matching = "" if source.pattern == "*" else f" that matches {source.pattern!r}"
        found = f" (it has {name_some(sorted(m.name for m in members))})" if members else ""
        raise SourceError(
            f"{path} holds no data file{matching} with a date in its name{found}; "
            "name each vintage like 2024-08.csv, or give the path of one file"
        )
    return members


def _choose(labels: list[str], source: FileSource, request: Request) -> str:
    wanted = request.vintage
    if wanted is None or wanted in labels:
        return wanted or labels[-1]
    known = [label for label in labels if label_date(label) <= last_day(wanted)]
    # Beside other sources, a file stands until the next one. Alone, it must be of that time.
    if known and (len(request.panel.sources) > 1 or label_date(known[-1]) >= label_date(wanted)):
        return known[-1]
    raise SourceError(
        f"{source.path} has no vintage {wanted}; the nearest is {(known or labels[:1])[-1]}, "
        f"and they run from {labels[0]} to {labels[-1]}"
    )
