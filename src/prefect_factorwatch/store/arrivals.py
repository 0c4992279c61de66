"""Storing what arrives: a vintage unless it is there, or the bytes of one that cannot be read."""

import hashlib
from dataclasses import asdict
from datetime import date
from typing import Any, Literal

import sqlalchemy as sa

from prefect_factorwatch.core.digests import digest
from prefect_factorwatch.core.labels import label_date
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.store import panels, vintages
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.inserts import insert_many
from prefect_factorwatch.store.observations import Cells, first_days, log_changes, read_cells
from prefect_factorwatch.store.vintages import Vintage

Arrival = Literal["new", "revised", "restored", "unchanged"]


def store_vintage(
    connection: sa.Connection, panel_id: int, raw: RawPanel, today: date
) -> tuple[Vintage, Arrival]:
    """Store a vintage unless it is there. One with no label is labelled `today` if it is new.

    A new one waits: the review decides whether it is used.
    """
    content, label = vintages.content_hash(raw), raw.vintage or today.isoformat()
    stored = vintages.all_vintages(connection, panel_id)
    revisions = [each for each in stored if each.label == label]
    same = None if raw.vintage else _known_undated(stored, content, today)
    same = same or next((each for each in revisions if each.content_hash == content), None)
    received = max((each.received for each in revisions), default=0) + 1

    arrival: Arrival = "unchanged"
    if same is None:
        place = {"label": label, "revision": len(revisions) + 1, "received": received}
        vintage_id = _insert(connection, panel_id, raw, content, place)
        arrival = "revised" if revisions else "new"
    else:
        vintage_id = same.id
        if same.label == label and not same.is_barred and [same] != _not_withdrawn(revisions)[-1:]:
            decision = None if same.decision == "withdrawn" else same.decision
            vintages.mark(connection, [same.id], received=received, decision=decision)
            arrival = "restored"
    if same is None or same.naming_hash != _naming_hash(raw):
        _write_series(connection, panel_id, vintage_id, raw)
    return vintages.get_vintage(connection, vintage_id), arrival


def _not_withdrawn(stored: list[Vintage]) -> list[Vintage]:
    return [each for each in stored if each.decision != "withdrawn"]


def _known_undated(stored: list[Vintage], content: str, today: date) -> Vintage | None:
    """The newest vintage, or a withdrawn one, if an undated download only repeats it."""
    past = [each for each in stored if each.known_on <= today]
    known = _not_withdrawn(past)[-1:] + [each for each in past if each.is_barred]
    return next((each for each in known if each.content_hash == content), None)


def _insert(
    connection: sa.Connection, panel_id: int, raw: RawPanel, content: str, place: dict[str, Any]
) -> int:
    before, after = _logged_last(connection, panel_id), Cells.of(raw)
    # The log refers to ids, so that of a vintage that someone has deleted is not given again.
    taken = (t.vintages.c.id, t.panels.c.last_logged)
    vintage_id = 1 + max(connection.scalar(sa.select(sa.func.max(each))) or 0 for each in taken)
    ids = panels.add_series(connection, panel_id, raw.series)
    first, last = first_days(raw.values.index[[0, -1]])
    row = {
        "id": vintage_id,
        "panel_id": panel_id,
        "known_on": label_date(place["label"]),
        "is_current": place["revision"] == 1,
        "content_hash": content,
        "values_hash": vintages.values_hash(raw),
        "frequency": raw.frequency,
        "first_period": first,
        "last_period": last,
        "slower": {name: first_days(frame.index[[0, -1]]) for name, frame in raw.slower.items()},
        "n_changes": log_changes(connection, vintage_id, before, after, ids),
        "origins": [asdict(origin) for origin in raw.origins],
        "findings": [asdict(finding) for finding in raw.findings],
        "stored_at": t.now(),
    }
    connection.execute(t.vintages.insert(), row | place)
    panels.update_panel(connection, panel_id, last_logged=vintage_id)
    vintages.recent.append((content, after))
    return vintage_id


def _logged_last(connection: sa.Connection, panel_id: int) -> Cells:
    last = panels.get_panel(connection, panel_id).last_logged
    if last is None:
        return Cells()
    if connection.scalar(sa.select(t.vintages.c.id).filter_by(id=last)):
        return vintages.cells_of(connection, vintages.get_vintage(connection, last))
    return read_cells(connection, panel_id, last)


def _naming_hash(raw: RawPanel) -> str:
    return digest(dict(raw.groups), dict(raw.descriptions))


def _write_series(connection: sa.Connection, panel_id: int, vintage_id: int, raw: RawPanel) -> None:
    """Groups and descriptions belong to a vintage, and can change while its content does not."""
    ids = panels.series_ids(connection, panel_id)
    slower = {name: frequency for frequency, frame in raw.slower.items() for name in frame}
    members = [
        {
            "vintage_id": vintage_id,
            "series_id": ids[name],
            "position": position,
            "code": int(raw.codes[name]) if name in raw.codes else None,
            "frequency": slower.get(name),
            "group_name": raw.groups.get(name),
            "description": raw.descriptions.get(name),
        }
        for position, name in enumerate(raw.series)
    ]
    connection.execute(t.vintage_series.delete().filter_by(vintage_id=vintage_id))
    insert_many(connection, t.vintage_series, members)
    vintages.mark(connection, [vintage_id], naming_hash=_naming_hash(raw))


def keep_refused(connection: sa.Connection, panel_id: int, received: bytes, message: str) -> None:
    """Keep a refused download as it arrived, once."""
    key = {"panel_id": panel_id, "sha256": hashlib.sha256(received).hexdigest()}
    if connection.scalar(sa.select(t.refusals.c.sha256).filter_by(**key)) is None:
        row = {"received": received, "message": message, "refused_at": t.now()}
        connection.execute(t.refusals.insert(), key | row)
