"""Vintages: a panel as it was known at one time."""

import hashlib
import json
from collections import deque
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from datetime import date, datetime
from typing import Literal

import numpy as np
import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.labels import label_date
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.database import insert_many, insert_one
from prefect_factorwatch.store.observations import Cells, first_days, log_changes, read_cells
from prefect_factorwatch.store.panels import add_series, read_groups

Arrival = Literal["new", "revised", "restored", "unchanged"]

# A vintage is read right after it is stored: to estimate it, and to compare it with the next.
# It is found here by the hash of its content, so it cannot be out of date.
just_stored: deque[tuple[str, Cells]] = deque(maxlen=2)


@dataclass(frozen=True)
class Vintage:
    """A stored vintage, without its values."""

    id: int
    panel_id: int
    label: str
    known_on: date
    revision: int
    content_hash: str
    fingerprint: str | None
    frequency: str
    first_period: date
    last_period: date
    stored_at: datetime

    @property
    def periods(self) -> pd.PeriodIndex:
        frequency = PANDAS_FREQUENCY[self.frequency]
        return pd.period_range(self.first_period, self.last_period, freq=frequency)


_VINTAGES = sa.select(*(t.vintages.c[field.name] for field in fields(Vintage)))


def get_vintage(connection: sa.Connection, vintage_id: int) -> Vintage:
    return Vintage(*connection.execute(_VINTAGES.filter_by(id=vintage_id)).one())


def current_vintages(connection: sa.Connection, panel_id: int | None) -> list[Vintage]:
    """The revision in force of each label, oldest first."""
    query = _VINTAGES.filter_by(panel_id=panel_id, is_current=True)
    vintages = [Vintage(*row) for row in connection.execute(query)]
    return sorted(vintages, key=lambda vintage: (vintage.known_on, vintage.label))


def content_hash(raw: RawPanel) -> str:
    """A hash of the periods, values, codes and flags, whatever the order of the series.

    Stored vintages are recognised by it, so it must never change.
    """
    names = sorted(raw.values.columns)
    codes = [int(raw.codes[name]) if name in raw.codes else None for name in names]
    flags = sorted((name, period.ordinal, flag) for (name, period), flag in raw.flags.items())
    head = [raw.frequency, raw.values.index[0].ordinal, len(raw.values), names, codes, flags]
    values = raw.values[names].to_numpy(dtype="<f8")
    # One bit pattern for every NaN, and for both zeros.
    canonical = np.where(np.isnan(values), np.inf, values + 0.0).astype("<f8")
    return hashlib.sha256(json.dumps(head).encode() + canonical.tobytes()).hexdigest()


def store_vintage(
    connection: sa.Connection,
    panel_id: int,
    raw: RawPanel,
    today: date,
    fingerprint: str | None = None,
) -> tuple[Vintage, Arrival]:
    """Store a vintage unless it is there. One with no label is labelled `today` if it is new."""
    ids = add_series(connection, panel_id, raw.values.columns, raw.groups)
    digest = content_hash(raw)
    newest = current_vintages(connection, panel_id)[-1:]
    if raw.vintage is None and newest and newest[0].content_hash == digest:
        return newest[0], "unchanged"

    label = raw.vintage or today.isoformat()
    of_label = (t.vintages.c.panel_id == panel_id) & (t.vintages.c.label == label)
    revisions = connection.execute(sa.select(t.vintages).where(of_label)).all()
    same = next((row for row in revisions if row.content_hash == digest), None)
    arrival: Arrival
    if same is None:
        vintage_id = _insert(connection, panel_id, raw, ids, label, digest, len(revisions) + 1)
        arrival = "revised" if revisions else "new"
    else:
        vintage_id, arrival = same.id, "unchanged" if same.is_current else "restored"
    if arrival != "unchanged":
        in_force = t.vintages.c.id == vintage_id
        connection.execute(t.vintages.update().where(of_label).values(is_current=in_force))
    if fingerprint is not None:
        connection.execute(
            t.vintages.update().filter_by(id=vintage_id).values(fingerprint=fingerprint)
        )
    return get_vintage(connection, vintage_id), arrival


def _insert(
    connection: sa.Connection,
    panel_id: int,
    raw: RawPanel,
    ids: Mapping[str, int],
    label: str,
    digest: str,
    revision: int,
) -> int:
    before, days = _loaded_last(connection, panel_id), first_days(raw.values.index)
    vintage_id = insert_one(
        connection,
        t.vintages,
        panel_id=panel_id,
        label=label,
        known_on=label_date(label),
        revision=revision,
        is_current=True,
        content_hash=digest,
        frequency=raw.frequency,
        first_period=days[0],
        last_period=days[-1],
        n_changes=0,
        origins=[asdict(origin) for origin in raw.origins],
        findings=[asdict(finding) for finding in raw.findings],
        stored_at=t.now(),
    )
    members = [
        {"vintage_id": vintage_id, "series_id": ids[name], "position": position, "code": code}
        for position, name in enumerate(raw.values.columns)
        for code in [int(raw.codes[name]) if name in raw.codes else None]
    ]
    insert_many(connection, t.vintage_series, members)
    after = Cells(raw.values.copy(), dict(raw.flags))
    n_changes = log_changes(connection, vintage_id, before, after, ids)
    just_stored.append((digest, after))
    connection.execute(t.vintages.update().filter_by(id=vintage_id).values(n_changes=n_changes))
    return vintage_id


def _loaded_last(connection: sa.Connection, panel_id: int) -> Cells:
    query = _VINTAGES.filter_by(panel_id=panel_id).order_by(t.vintages.c.id.desc()).limit(1)
    if (row := connection.execute(query).first()) is None:
        return Cells()
    raw = read_vintage(connection, Vintage(*row))
    return Cells(raw.values, raw.flags)


def read_vintage(connection: sa.Connection, vintage: Vintage) -> RawPanel:
    """A vintage exactly as it was stored, with the findings made when it was read."""
    members = connection.execute(
        sa.select(t.series.c.id, t.series.c.name, t.vintage_series.c.code)
        .join_from(t.vintage_series, t.series)
        .where(t.vintage_series.c.vintage_id == vintage.id)
        .order_by(t.vintage_series.c.position)
    ).all()
    ids = {member.name: member.id for member in members}
    kept = (cells for digest, cells in tuple(just_stored) if digest == vintage.content_hash)
    cells = next(kept, None) or read_cells(connection, vintage.id, vintage.periods, ids)
    groups = read_groups(connection, vintage.panel_id)
    return RawPanel(
        values=cells.values[list(ids)],
        codes={member.name: member.code for member in members if member.code is not None},
        groups={name: groups[name] for name in ids if name in groups},
        flags=cells.flags,
        vintage=vintage.label,
        findings=read_findings(connection, vintage.id),
    )


def read_findings(connection: sa.Connection, vintage_id: int) -> tuple[Finding, ...]:
    rows = connection.scalars(sa.select(t.vintages.c.findings).filter_by(id=vintage_id)).one()
    return tuple(Finding(**{**row, "series": tuple(row["series"])}) for row in rows)


def keep_refused(connection: sa.Connection, panel_id: int, received: bytes, message: str) -> None:
    """Keep a refused download as it arrived, once."""
    key = {"panel_id": panel_id, "sha256": hashlib.sha256(received).hexdigest()}
    if connection.scalar(sa.select(t.refusals.c.sha256).filter_by(**key)) is None:
        row = {"received": received, "message": message, "refused_at": t.now()}
        connection.execute(t.refusals.insert(), key | row)
