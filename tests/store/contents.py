"""What a database shows in its views, in a form that is the same on SQLite and PostgreSQL."""

import json

import sqlalchemy as sa

from prefect_factorwatch.store.views import VIEWS


def views_of(database, without=lambda column: False):
    """Each view's rows, sorted. They are read from the database's own views, as users read them."""
    found = {}
    with database.snapshot() as connection:
        for name, query in VIEWS.items():
            kept = [each for each in query.subquery().c if not without(each)]
            view = sa.table(name, *(sa.column(each.name, each.type) for each in kept))
            # Two engines may add up the terms of a named factor in different orders.
            digits = 9 if "named" in name else None
            rows = connection.execute(sa.select(view))
            found[name] = sorted([_plain(cell, digits) for cell in row] for row in rows)
    return found


def _plain(cell, digits):
    if isinstance(cell, float):
        cell = (cell if digits is None else round(cell, digits)) + 0.0
    if isinstance(cell, dict | list):  # jsonb may spell a number in another way
        cell = json.loads(json.dumps(cell), parse_int=float, parse_float=lambda x: float(x) + 0.0)
    return json.dumps(cell, sort_keys=True, default=str)
