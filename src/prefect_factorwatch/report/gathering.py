"""The sections of the page, read from the database."""

from collections.abc import Sequence

from prefect_factorwatch.queries.derived import explain_panel, newest_revisions, nowcast_history
from prefect_factorwatch.queries.latest import newest_estimate
from prefect_factorwatch.report.answer import Answer, notices, open_alerts, stored_answer
from prefect_factorwatch.report.page import Section
from prefect_factorwatch.report.track import tracks
from prefect_factorwatch.store import overview
from prefect_factorwatch.store.database import Database
from prefect_factorwatch.store.panels import require_panel


def read_sections(database: Database, panels: Sequence[str] | None) -> list[Section]:
    """By default every panel that has an estimate, or an alert that tells why it has none."""
    if not panels:
        with database.snapshot() as connection:
            rows = overview.status_rows(connection) + overview.alert_rows(connection)
        panels = [row["panel"] for row in rows]
    return [_section(database, panel) for panel in dict.fromkeys(panels)]


def _section(database: Database, panel: str) -> Section:
    with database.snapshot() as connection:
        require_panel(connection, panel)
        points = overview.history_rows(connection, panel)
        alerts = overview.alert_rows(connection, panel)
        set_aside = overview.set_aside_rows(connection, panel)
        troubles = notices(set_aside, overview.waiting_rows(connection, panel))
    n_open = sum(alert["state"] == "open" for alert in alerts)
    if not points:
        answer = Answer("The panel has no estimate yet.", [open_alerts(n_open)])
        return Section(panel, answer, alerts=alerts, notices=troubles)
    estimate = newest_estimate(database, points[-1])
    return Section(
        panel,
        stored_answer(estimate, points, n_open),
        estimate,
        points,
        alerts,
        explanation=explain_panel(database, panel),
        revisions=newest_revisions(database, panel),
        notices=troubles,
        set_aside=set_aside,
        tracks=[*tracks(nowcast_history(database, panel), points[-1]["served_r"] or 0)],
    )
