"""Reading a stored panel back."""

from pathlib import Path

import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core.errors import ConfigError, StoreError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.labels import check_label
from prefect_factorwatch.store import panels, vintages
from prefect_factorwatch.store.database import open_database


def read_panel(
    panel: str,
    vintage: str | None = None,
    *,
    database: str | Path | None = None,
    prepared: bool = False,
    transformed: bool = False,
    frequency: str | None = None,
) -> pd.DataFrame:
    """The stored values of a panel, with periods in rows.

    Parameters
    ----------
    vintage
        A label such as ``2024-08``; by default the newest that is used. Of its revisions, the one
        in force. A held or withdrawn vintage is given only if it is named.
    database
        A URL or the path of a SQLite file; by default the one that the commands use.
    prepared
        Give the transformed, complete panel that is counted on, in place of the raw values.
    transformed
        Give every usable series with its code applied, and its gaps and ragged edge left open.
    frequency
        Give the slower series of this frequency, ``quarterly`` or ``annual``, in place of those of
        the panel's own.

    Raises
    ------
    StoreError
        If the panel or the vintage is not stored, or has no series of that frequency.
    """
    if prepared and transformed:
        raise ConfigError("ask for the prepared panel or for the transformed one, not for both")
    store = open_database(database)
    with store.snapshot() as connection:
        chosen = _choose(connection, panel, vintage)
        raw = vintages.read_vintage(connection, chosen)
    frames, wanted = dict(raw.frames), str(frequency or raw.frequency).strip().lower()
    if prepared or transformed:
        from prefect_factorwatch.queries.derived import prepared_vintage  # slow to import

        result = prepared_vintage(store, panel, chosen, raw)
        frames = {raw.frequency: result.values} if prepared else dict(result.whole)
    if wanted not in frames:
        which = "prepared panel" if prepared else "vintage"
        raise StoreError(
            f"the {which} {chosen.label} of {panel} has no {wanted} series; "
            f"it has {name_some(frames)} ones"
        )
    return frames[wanted]


def _choose(connection: sa.Connection, panel: str, label: str | None) -> vintages.Vintage:
    stored = vintages.all_vintages(connection, panels.require_panel(connection, panel))
    if label is not None:
        revisions = vintages.require_label(stored, panel, check_label(str(label)))
        return next((each for each in revisions if each.is_current), revisions[-1])
    if used := [each for each in stored if each.state == "used"]:
        return used[-1]
    aside = name_some(dict.fromkeys(each.label for each in reversed(stored)))
    remedy = f"name one of those set aside: {aside}" if aside else "it has none"
    raise StoreError(f"{panel} has no vintage in use yet; {remedy}")
