"""Histories: one for each set of settings, with the choices made from the data under them."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.database import insert_one
from prefect_factorwatch.store.tables import Record


def _key(panel_id: int | None, identity: Mapping[str, Any]) -> dict[str, Any]:
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
    return {"panel_id": panel_id, "settings_hash": digest}


def find_history(
    connection: sa.Connection, panel_id: int | None, identity: Mapping[str, Any]
) -> Record | None:
    """The history of these settings, under the newest generation of choices."""
    query = sa.select(t.histories).filter_by(**_key(panel_id, identity))
    return connection.execute(query.order_by(t.histories.c.generation.desc())).first()


def get_history(connection: sa.Connection, history_id: int) -> Record:
    return connection.execute(sa.select(t.histories).filter_by(id=history_id)).one()


def add_history(
    connection: sa.Connection,
    panel_id: int,
    identity: Mapping[str, Any],
    settings: Mapping[str, Any],
    choices: Choices,
) -> int:
    """Start the first history of these settings, or one with other choices."""
    earlier = find_history(connection, panel_id, identity)
    content = {"settings": settings, "choices": asdict(choices)}
    generation = earlier.generation + 1 if earlier else 1
    return insert_one(
        connection, t.histories, **_key(panel_id, identity), **content, generation=generation
    )


def write_choices(connection: sa.Connection, history_id: int, choices: Choices) -> None:
    connection.execute(
        t.histories.update().filter_by(id=history_id).values(choices=asdict(choices))
    )


def shown_history(connection: sa.Connection, panel_id: int) -> int | None:
    """The id of the history that readers see."""
    shown: int | None = connection.scalar(sa.select(t.panels.c.history_id).filter_by(id=panel_id))
    return shown
