"""The review, which makes a planned history the one that readers see. It can be repeated."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import sqlalchemy as sa

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.core import revision
from prefect_factorwatch.core.digests import digest
from prefect_factorwatch.monitoring import counts, news
from prefect_factorwatch.monitoring.data_quality import data_alerts
from prefect_factorwatch.monitoring.explain import explain
from prefect_factorwatch.monitoring.records import Alert
from prefect_factorwatch.monitoring.review import Review, review
from prefect_factorwatch.monitoring.screening import Verdict
from prefect_factorwatch.monitoring.screening_alerts import with_screening
from prefect_factorwatch.monitoring.serving import Serving
from prefect_factorwatch.nowcasting import consequence
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.pipeline.history import read_history
from prefect_factorwatch.pipeline.inquiring import stored_inquiry
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.messages import EVENTS
from prefect_factorwatch.pipeline.planning import Facts, Plan, plan_history
from prefect_factorwatch.pipeline.telling import file_alerts
from prefect_factorwatch.store import alerts, outbox, panels, points, vintages
from prefect_factorwatch.store.estimate_reading import read_point
from prefect_factorwatch.store.nowcasts import read_nowcast_history
from prefect_factorwatch.store.vintages import Vintage


@dataclass(frozen=True)
class Reviewed:
    """The ids of the new alerts, the verdicts on the vintages, and what the user should know."""

    alerts: list[str]
    verdicts: list[Verdict[Vintage]]
    warnings: list[str] = field(default_factory=list)


def review_history(
    job: Job, *, vintage: str | None = None, quiet: bool = False, checked: bool = True
) -> Reviewed | None:
    """Bring the points and the alerts up to date, and queue what is news, in one transaction.

    `vintage` and `quiet` say which completed events are due, as in `news.announced_runs`.
    `checked` says that the source has just answered. Returns None if another process has changed
    the history meanwhile, so that it may lack an estimate.
    """
    plan = plan_history(job)
    records = [point.record for point in plan.points if point.record]
    if len(records) < len(plan.points):
        return None
    with job.database.snapshot() as connection:
        panel = panels.get_panel(connection, plan.history.panel_id)

    basis = digest(
        [(record.id, record.created_at) for record in records],
        [(each.vintage.id, each.vintage.decision, each.state) for each in plan.verdicts],
        [point.label for point in plan.points if point.restart],
        job.panel.model_dump(include=set(MonitoringSettings.model_fields)),
        plan.history.id,
        revision.NUMBER,
    )
    # Attribution estimates panels anew, which is too slow to do while holding the write lock.
    derived = None if basis == panel.reviewed else _derive(job, plan)

    with job.database.writing() as connection:
        now = panels.get_panel(connection, panel.id)
        if Facts.read(connection, plan.history) != plan.facts or now.reviewed != panel.reviewed:
            return None
        before = _serving(connection, panel.history_id, panel.settings)
        before = after = replace(before, lapsed=panel.last_served or {})
        files = on_file = alerts.read_alerts(connection, panel.id)
        settings = job.stored_settings()
        if derived:
            found, found_alerts = derived
            points.write_points(connection, plan.history.id, found.stability, job.panel)
            write_verdicts(connection, plan.verdicts)
            after = _serving(connection, plan.history.id, settings, found)
            files = news.refile(on_file, found_alerts, before, after)
        if checked:
            files = incidents.after_success(files, job, plan)
        raised = file_alerts(connection, job, panel.id, on_file, files)

        served = after.last_served or before.last_served
        serves = digest([each.created_at for each in records[-1:]], list(served.values()))
        stale = serves != now.announced
        due = news.announced_runs(before, after, vintage, stale=stale, quiet=quiet)
        for run_id in due:
            outbox.queue(connection, panel.id, [EVENTS], run_id=run_id)
        announced = serves if due and due[-1] == records[-1].id else now.announced
        marks = {"history_id": plan.history.id, "reviewed": basis, "announced": announced}
        panels.update_panel(connection, panel.id, settings=settings, last_served=served, **marks)
    return Reviewed(raised, plan.verdicts, _warnings(plan, panel.history_id, quiet))


def _derive(job: Job, plan: Plan) -> tuple[Review, list[Alert]]:
    with job.database.snapshot() as connection:
        history = [
            read_point(connection, each.record.id, each.restart)
            for each in plan.points
            if each.record
        ]
    with plan.memory:
        inquiry = stored_inquiry(job.database, plan.memory, history, may_estimate=True)
        found = review(history, job.panel, inquiry)
        explain(found, job.panel, inquiry)  # so that the command finds each cause worked out
        changes = [plan.examined.change(*pair) for pair in pairwise(plan.used)]
    about_data = data_alerts(changes, history[-1].estimate.descriptions if history else None)
    return found, found.alerts + with_screening(about_data, plan.verdicts, job.panel.name)


def _serving(
    connection: sa.Connection,
    history_id: int | None,
    settings: dict[str, Any] | None,
    found: Review | None = None,
) -> Serving:
    if history_id is None or settings is None:
        return Serving([], {})
    moving = read_history(connection, history_id).settings.identity()
    newest = found.points[-1:] if found else []
    shown = points.read_points(connection, history_id)
    return Serving(
        shown,
        moving | {"persistence": settings["persistence"]},
        {
            target: counts.recommended(point, target)
            for point in newest
            for target in counts.TARGETS
        },
        consequence=lambda old, new: consequence(
            read_nowcast_history(connection, [each.run_id for each in shown]), old, new
        ),
    )


def write_verdicts(connection: sa.Connection, verdicts: Sequence[Verdict[Vintage]]) -> None:
    """A label's current revision is that which is used, or else the last that came."""
    ranked = sorted(verdicts, key=lambda each: (each.state == "used", each.state == "held"))
    current = {each.vintage.label: each.vintage.id for each in ranked}
    for verdict in verdicts:
        vintage = verdict.vintage
        marks = {
            "state": verdict.state,
            "held_because": verdict.reason if verdict.state == "held" else None,
            "is_current": current[vintage.label] == vintage.id,
        }
        if any(getattr(vintage, key) != value for key, value in marks.items()):
            vintages.mark(connection, [vintage.id], **marks)


def _warnings(plan: Plan, shown: int | None, backfilling: bool) -> list[str]:
    passed_over = plan.passed_over if backfilling else {}
    warnings = [f"Passed over {label}: {reason}" for label, reason in passed_over.items()]
    if shown not in (None, plan.history.id):
        warnings.append(
            "The settings differ from the last run's, so `status`, `latest` and the events now "
            "follow another history. The earlier one is kept, and returns with its settings."
        )
    return warnings
