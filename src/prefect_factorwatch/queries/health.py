"""Whether all is well, from the database and the configuration alone."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import islice
from typing import Literal

import sqlalchemy as sa

from prefect_factorwatch.config import Config, PanelConfig
from prefect_factorwatch.config.cron import times_after
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.pipeline import delivery
from prefect_factorwatch.store import outbox, overview, panels
from prefect_factorwatch.store import tables as t
from prefect_factorwatch.store.database import Database
from prefect_factorwatch.store.tables import Record

PanelTrouble = Literal["late", "run-failed", "stale", "held", "undelivered"]

# Time for a run to fetch and estimate, with a stay in Eurostat's queue and retries.
_RUN_TIME = timedelta(hours=1)
# Time for the run that queued a message to try it.
_SENDING_TIME = timedelta(minutes=2)


@dataclass(frozen=True)
class Trouble:
    panel: str | None
    kind: PanelTrouble | Literal["configuration", "database"]
    message: str


@dataclass(frozen=True)
class Health:
    """The troubles, and the panels that were looked at, with when their sources last answered."""

    troubles: list[Trouble]
    checked_at: dict[str, datetime | None] = field(default_factory=dict)


def check_health(database: Database, config: Config, panel: str | None = None) -> Health:
    """Look at one panel, or at all that are stored or configured.

    Raises
    ------
    StoreError
        If the database is missing, damaged or out of reach, or knows nothing of the panel.
    """
    database.require_sound()
    with database.snapshot() as connection:
        stored = {row.name: row for row in connection.execute(sa.select(t.panels))}
        if panel is not None and panel not in config.panels:
            panels.require_panel(connection, panel)
        names = [panel] if panel else sorted({*stored, *config.panels})
        troubles = [] if names else [Trouble(None, "database", f"{database} holds no panel.")]
        for name in names:
            if name not in stored:
                troubles.append(Trouble(name, "late", "It is configured, and has never been run."))
                continue
            # Beside configured panels, one that was run by hand is on no schedule.
            if panel or name in config.panels or not config.panels:
                troubles += _lateness(stored[name], config)
            troubles += _incidents(connection, stored[name])
            troubles += _unserved_vintages(connection, stored[name])
            troubles += _undelivered(connection, stored[name], config)
    return Health(troubles, {n: stored[n].checked_at if n in stored else None for n in names})


def _lateness(panel: Record, config: Config) -> Iterator[Trouble]:
    """The schedule is the configuration's if it sets one, and else that of the last run."""
    if panel.checked_at is None:  # its first run failed, which is told as such
        return
    settings = {key: PanelConfig.model_fields[key].default for key in ("schedule", "timezone")}
    settings |= panel.settings or {}
    if configured := config.panels.get(panel.name):
        settings |= configured.model_dump(include={"schedule", "timezone"}, exclude_unset=True)
    schedule, timezone = settings["schedule"], settings["timezone"]
    due = list(islice(times_after(schedule, timezone, panel.checked_at), 2))
    if due and t.now() > min([due[0] + _RUN_TIME, *due[1:]]):
        message = (
            f"Its source was last checked at {_clock(panel.checked_at)}, and the schedule "
            f"{schedule!r} had a run due at {_clock(due[0])}. See whether `serve` or the worker is "
            "running."
        )
        yield Trouble(panel.name, "late", message)


def _incidents(connection: sa.Connection, panel: Record) -> Iterator[Trouble]:
    """Acknowledging such an alert mends nothing, so it counts until it resolves."""
    unresolved = {"panel_id": panel.id, "derived": False, "withdrawn": False, "resolved_in": None}
    query = sa.select(t.alerts).filter_by(**unresolved).where(t.alerts.c.kind != "count-changed")
    for alert in connection.execute(query.order_by(t.alerts.c.raised_at)):
        # A `data-quality` incident is a run that failed on data that it had to refuse.
        kind: PanelTrouble = "stale" if alert.kind == "stale" else "run-failed"
        yield Trouble(panel.name, kind, alert.message)


def _unserved_vintages(connection: sa.Connection, panel: Record) -> Iterator[Trouble]:
    for row in overview.set_aside_rows(connection, panel.name):
        if row["blocking"]:
            message = f"Vintage {row['vintage']} is held: accept it or withdraw it."
            yield Trouble(panel.name, "held", f"{message} {row['held_because']}")
    unreviewed = sa.select(sa.func.max(t.vintages.c.stored_at))
    stored_at = connection.scalar(unreviewed.filter_by(panel_id=panel.id, state="waiting"))
    if stored_at and t.now() > stored_at + _RUN_TIME:
        message = (
            f"A run stored a vintage at {_clock(stored_at)}, and did not finish. Run it again."
        )
        yield Trouble(panel.name, "run-failed", message)


def _undelivered(connection: sa.Connection, panel: Record, config: Config) -> Iterator[Trouble]:
    waiting = delivery.waiting_messages(connection, config, panel.name)
    by_channel: dict[str, list[Record]] = defaultdict(list)
    for row, channel in waiting:
        if row.last_error or row.queued_at is None or t.now() > row.queued_at + _SENDING_TIME:
            by_channel[channel].append(row)
    for channel, rows in by_channel.items():
        since = f" since {_clock(rows[0].queued_at)}" if rows[0].queued_at else ""
        cause = next((f" ({row.last_error})" for row in rows if row.last_error), "")
        message = (
            f"Not yet delivered to {delivery.located(config, channel)}{cause}: "
            f"{counted(len(rows), 'message')}{since}. Each run tries again."
        )
        yield Trouble(panel.name, "undelivered", message)

    routed = {each.row.id for each in waiting}
    for row in outbox.unfinished(connection, panel.id):
        if row.id not in routed and not (
            row.delivered_at or row.resolved_in or row.acknowledged_at
        ):
            message = (
                f"Alert {row.alert_id} never reached {row.channel}, and the configuration no "
                "longer sends it there. Restore the channel, or acknowledge the alert."
            )
            yield Trouble(panel.name, "undelivered", message)


def _clock(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC"
