"""The alerts that no history implies: a refused vintage, a failed run, data that stopped coming."""

from datetime import timedelta

import sqlalchemy as sa

from prefect_factorwatch.core.errors import FactorwatchError, PanelError
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.monitoring.records import Alert
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.messages import channels_for
from prefect_factorwatch.store import alerts, outbox, panels, vintages
from prefect_factorwatch.store.tables import now

# The usual wait for a new period, and enough slack for a late release.
_DAYS_ALLOWED = {"monthly": 75, "quarterly": 150, "annual": 460}


def _raise(
    connection: sa.Connection, job: Job, panel_id: int, alert: Alert, send: bool = True
) -> list[str]:
    alert_id = alerts.add_incident(connection, panel_id, alert)
    if alert_id is None:
        return []
    if send:
        channels = channels_for(job.config, job.panel.name, alert.kind)
        outbox.queue(connection, panel_id, channels, alert_id=alert_id)
    return [alert_id]


def record_failure(job: Job, step: str, error: FactorwatchError, label: str | None) -> None:
    """Raise `run-failed`, once until a run succeeds; or `data-quality` if good data turned bad."""
    if isinstance(error, PanelError) and step == "ingest" and _has_vintages(job):
        record_refusal(job, error, label, send=True)
        return
    with job.database.writing() as connection:
        panel_id = panels.add_panel(connection, job.panel.name)
        _keep_refused(connection, panel_id, error)
        if not alerts.open_incidents(connection, panel_id, "run-failed"):
            message = f"The run failed at its {step} step: {str(error).rstrip('.')}."
            details = {"step": step, "cause": str(error)}
            alert = Alert("run-failed", now().isoformat(), None, None, message, details)
            _raise(connection, job, panel_id, alert)


def _has_vintages(job: Job) -> bool:
    with job.database.snapshot() as connection:
        panel_id = panels.find_panel(connection, job.panel.name)
        return bool(vintages.current_vintages(connection, panel_id))


def _keep_refused(connection: sa.Connection, panel_id: int, error: FactorwatchError) -> None:
    if isinstance(error, PanelError) and error.received is not None:
        vintages.keep_refused(connection, panel_id, error.received, str(error))


def record_refusal(job: Job, error: FactorwatchError, label: str | None, *, send: bool) -> None:
    """Raise `data-quality`, once for a label, or with none once until a vintage is admitted."""
    with job.database.writing() as connection:
        panel_id = panels.add_panel(connection, job.panel.name)
        _keep_refused(connection, panel_id, error)
        ongoing = alerts.open_incidents(connection, panel_id, "data-quality")
        if any(alert.vintage == label or alert.details["cause"] == str(error) for alert in ongoing):
            return
        subject = f"Vintage {label}" if label else "The newest data"
        message = f"{subject} could not be used, and nothing stored was changed: {error}"
        episode = f"refused {label or now().isoformat()}"
        alert = Alert(
            "data-quality", episode, label, None, f"{message.rstrip('.')}.", {"cause": str(error)}
        )
        _raise(connection, job, panel_id, alert, send)
        for vintage in vintages.current_vintages(connection, panel_id):
            if label is not None and vintage.label > label:
                end_refusals(connection, panel_id, vintage.label, labelled_only=True)


def end_refusals(
    connection: sa.Connection, panel_id: int, label: str, *, labelled_only: bool = False
) -> None:
    """Resolve the refusals that an admitted vintage puts behind us."""
    for alert in alerts.open_incidents(connection, panel_id, "data-quality"):
        if alert.vintage <= label if alert.vintage else not labelled_only:
            alerts.resolve(connection, alert.id, label)


def record_success(job: Job) -> list[str]:
    """Resolve `run-failed`, and raise or resolve `stale`. Returns the id of a new alert."""
    with job.database.writing() as connection:
        panel_id = panels.require_panel(connection, job.panel.name)
        stored = vintages.current_vintages(connection, panel_id)
        stale = _staleness(job, stored)
        for kind in ("run-failed", "stale"):
            for alert in alerts.open_incidents(connection, panel_id, kind):
                if stale is None or alert.episode != stale.episode:
                    alerts.resolve(connection, alert.id, stored[-1].label)
        return [] if stale is None else _raise(connection, job, panel_id, stale)


def _staleness(job: Job, stored: list[vintages.Vintage]) -> Alert | None:
    newest = stored[-1]
    arrived = min(each.stored_at for each in stored if each.last_period >= newest.last_period)
    allowed = job.panel.stale_after_days or _DAYS_ALLOWED[newest.frequency]
    if now() - arrived <= timedelta(days=allowed):
        return None
    last_period = format_period(newest.periods[-1])
    message = (
        f"No new period has arrived in over {allowed} days. The last is {last_period}, which came "
        f"on {arrived:%Y-%m-%d}, and the last check was on {now():%Y-%m-%d}. See whether the "
        "source has moved or ended, or raise stale_after_days."
    )
    return Alert("stale", f"{last_period} {allowed}", newest.label, last_period, message)
