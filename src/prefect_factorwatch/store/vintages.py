"""Vintages: a panel as it was known at one time. Listing them, marking them, reading them back."""

import hashlib
import json
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Any, Literal

import numpy as np
import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core.errors import StoreError
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.observations import Cells, read_cells

State = Literal["waiting", "used", "replaced", "held", "withdrawn"]

# A vintage is read several times in a row: to compare it, to choose from it and to estimate it.
# It is found here by the hash of its content, so it cannot be out of date.
recent: deque[tuple[str, Cells]] = deque(maxlen=2)


@dataclass(frozen=True)
class Vintage:
    """One revision of a stored vintage, without its values."""

    id: int
    panel_id: int
    label: str
    known_on: date
    revision: int
    received: int
    is_current: bool
    content_hash: str
    values_hash: str | None
    naming_hash: str | None
    request_hash: str | None
    fingerprint: str | None
    frequency: str
    first_period: date
    last_period: date
    slower: dict[str, list[str]] | None
    stored_at: datetime
    decision: Literal["accepted", "withdrawn"] | None
    decided_at: datetime | None
    choose_again: bool
    state: State
    held_because: str | None

    @property
    def predates_holding(self) -> bool:
        """Whether it was stored in format 0001, when every vintage was used."""
        return self.values_hash is None

    @property
    def is_barred(self) -> bool:
        """Whether the user withdrew this very content, and not a later revision of its label."""
        return self.decision == "withdrawn" and self.decided_at is not None

    @property
    def periods(self) -> pd.PeriodIndex:
        return _periods(self.frequency, self.first_period, self.last_period)


def _periods(frequency: str, first: date | str, last: date | str) -> pd.PeriodIndex:
    return pd.period_range(first, last, freq=PANDAS_FREQUENCY[frequency])


_VINTAGES = sa.select(*(t.vintages.c[field.name] for field in fields(Vintage)))


def get_vintage(connection: sa.Connection, vintage_id: int) -> Vintage:
    return Vintage(*connection.execute(_VINTAGES.filter_by(id=vintage_id)).one())


def all_vintages(connection: sa.Connection, panel_id: int | None) -> list[Vintage]:
    """Every revision, oldest label first, and within a label in the order in which they came."""
    vintages = [Vintage(*row) for row in connection.execute(_VINTAGES.filter_by(panel_id=panel_id))]
    return sorted(vintages, key=lambda each: (each.known_on, each.label, each.received))


def used_vintages(connection: sa.Connection, panel_id: int | None) -> list[Vintage]:
    """The vintages of the history, oldest first."""
    return [each for each in all_vintages(connection, panel_id) if each.state == "used"]


def require_label(stored: list[Vintage], panel: str, label: str) -> list[Vintage]:
    """The revisions of a label, or an error that lists the labels there are."""
    if revisions := [each for each in stored if each.label == label]:
        return revisions
    labels = name_some(dict.fromkeys(each.label for each in reversed(stored))) or "none"
    raise StoreError(f"{panel} has no vintage {label}; it has {labels}")


def mark(connection: sa.Connection, vintage_ids: Iterable[int], **marks: Any) -> None:
    connection.execute(t.vintages.update().where(t.vintages.c.id.in_(vintage_ids)).values(marks))


def content_hash(raw: RawPanel) -> str:
    """A hash of the periods, values, codes and flags, whatever the order of the series.

    Stored vintages are recognised by it, so it must never change.
    """
    hashed = hashlib.sha256()
    flags = sorted((name, period.ordinal, flag) for (name, period), flag in raw.flags.items())
    for frequency in (raw.frequency, *sorted(raw.slower)):
        frame = raw.frames[frequency]
        names = sorted(frame.columns)
        codes = [int(raw.codes[name]) if name in raw.codes else None for name in names]
        head = [frequency, frame.index[0].ordinal, len(frame), names, codes, flags]
        values = frame[names].to_numpy(dtype="<f8")
        # One bit pattern for every NaN, and for both zeros.
        canonical = np.where(np.isnan(values), np.inf, values + 0.0).astype("<f8")
        hashed.update(json.dumps(head).encode() + canonical.tobytes())
    return hashed.hexdigest()


def values_hash(raw: RawPanel) -> str:
    return content_hash(RawPanel(raw.values, slower=raw.slower))


def cells_of(connection: sa.Connection, vintage: Vintage) -> Cells:
    kept = (cells for digest, cells in tuple(recent) if digest == vintage.content_hash)
    return next(kept, None) or read_cells(connection, vintage.panel_id, vintage.id)


def read_vintage(connection: sa.Connection, vintage: Vintage) -> RawPanel:
    """A vintage exactly as it was stored, with the findings made when it was read."""
    members = _members(connection, vintage.id)
    groups, descriptions = read_naming(connection, vintage.id)
    cells = cells_of(connection, vintage)

    def frame(periods: pd.PeriodIndex, frequency: str | None) -> pd.DataFrame:
        return cells.frame(periods, [each.name for each in members if each.frequency == frequency])

    values = frame(vintage.periods, None)
    slower = {
        frequency: frame(_periods(frequency, *span), frequency)
        for frequency, span in (vintage.slower or {}).items()
    }
    raw = RawPanel(
        values=values,
        slower=slower,
        codes={each.name: each.code for each in members if each.code is not None},
        groups=groups,
        descriptions=descriptions,
        flags={
            place: flag
            for each in (values, *slower.values())
            for place, flag in cells.flags_of(each).items()
        },
        vintage=vintage.label,
        findings=read_findings(connection, vintage.id),
    )
    if vintage.values_hash not in (None, values_hash(raw)):
        raise StoreError(
            f"the stored values of vintage {vintage.label} have been altered; restore the database "
            "from a backup, or take the vintage out with `factorwatch withdraw`"
        )
    if all(digest != vintage.content_hash for digest, _ in tuple(recent)):
        recent.append((vintage.content_hash, cells))
    return raw


def _members(connection: sa.Connection, vintage_id: int) -> Sequence[t.Record]:
    query = sa.select(t.series.c.name, t.vintage_series).join_from(t.vintage_series, t.series)
    query = query.where(t.vintage_series.c.vintage_id == vintage_id)
    return connection.execute(query.order_by(t.vintage_series.c.position)).all()


def read_naming(
    connection: sa.Connection, vintage_id: int
) -> tuple[dict[str, str], dict[str, str]]:
    """The groups and the descriptions of a vintage's series."""
    members = _members(connection, vintage_id)
    return (
        {each.name: each.group_name for each in members if each.group_name},
        {each.name: each.description for each in members if each.description},
    )


def read_findings(connection: sa.Connection, vintage_id: int) -> tuple[Finding, ...]:
    rows = connection.scalars(sa.select(t.vintages.c.findings).filter_by(id=vintage_id)).one()
    return tuple(Finding(**{**row, "series": tuple(row["series"])}) for row in rows)
