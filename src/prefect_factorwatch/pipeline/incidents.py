"""The alerts that no history implies: a refused download, a failed run, and stale data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

import sqlalchemy as sa

from prefect_factorwatch.core import labels
from prefect_factorwatch.core.errors import FactorwatchError, PanelError
from prefect_factorwatch.monitoring.news import Filed
from prefect_factorwatch.monitoring.records import Alert
from prefect_factorwatch.monitoring.screening import is_future
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.planning import Plan
from prefect_factorwatch.pipeline.telling import file_alerts
from prefect_factorwatch.store import alerts, arrivals, panels, tables, vintages

# The usual wait for a new period, and enough slack for a late release.
DAYS_ALLOWED = {"monthly": 75, "quarterly": 150, "annual": 460}


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


def _open(files: Sequence[Filed], kind: str) -> list[Filed]:
    return [each for each in files if each.is_open and not each.derived and each.alert.kind == kind]


def _resolved(file: Filed, label: str) -> Filed:
    return replace(file, alert=replace(file.alert, resolved_in=label))


def record_failure(job: Job, step: str, error: FactorwatchError, label: str | None) -> None:
    """Raise `run-failed`, once until a run succeeds; or `data-quality` if good data turned bad."""
    if isinstance(error, PanelError) and step == "ingest" and _has_history(job):
        record_refusal(job, error, label, send=True)
        return
    with job.database.writing() as connection:
        panel_id = panels.add_panel(connection, job.panel.name)
        _keep_refused(connection, panel_id, error)
        on_file = alerts.read_alerts(connection, panel_id)
        if not _open(on_file, "run-failed"):
            message = _sentence(f"The run failed at its {step} step: {error}")
            details = {"step": step, "cause": str(error)}
            alert = Alert("run-failed", tables.now().isoformat(), None, None, message, details)
            file_alerts(connection, job, panel_id, on_file, [Filed(alert, derived=False)])


def _has_history(job: Job) -> bool:
    with job.database.snapshot() as connection:
        panel_id = panels.find_panel(connection, job.panel.name)
        return bool(vintages.used_vintages(connection, panel_id))


def _keep_refused(connection: sa.Connection, panel_id: int, error: FactorwatchError) -> None:
    if isinstance(error, PanelError) and error.received is not None:
        arrivals.keep_refused(connection, panel_id, error.received, str(error))


def record_refusal(job: Job, error: FactorwatchError, label: str | None, *, send: bool) -> None:
    """Raise `data-quality`, once for a label and a cause, or with no label until data is stored."""
    cause = str(error)
    with job.database.writing() as connection:
        panel_id = panels.add_panel(connection, job.panel.name)
        _keep_refused(connection, panel_id, error)
        on_file = alerts.read_alerts(connection, panel_id)
        refusals = [
            each for each in on_file if not each.derived and each.alert.kind == "data-quality"
        ]
        same = [each for each in refusals if _is_same_refusal(each, label, cause)]
        if not same:
            subject = f"Vintage {label}" if label else "The newest data"
            message = f"{subject} could not be used, and nothing stored was changed: {cause}"
            episode = f"refused {label or tables.now().isoformat()}"
            details = {"cause": cause}
            alert = Alert("data-quality", episode, label, None, _sentence(message), details)
            same = [Filed(alert, derived=False)]
        stored = [each.label for each in vintages.used_vintages(connection, panel_id)]
        later = [each for each in stored if label and _is_before(label, each)]
        files = [_resolved(each, later[0]) if later and each.is_open else each for each in same]
        file_alerts(connection, job, panel_id, on_file, files, send=send)


def _is_same_refusal(file: Filed, label: str | None, cause: str) -> bool:
    same_label, same_cause = file.alert.vintage == label, file.alert.details["cause"] == cause
    if file.is_open:
        return same_label or same_cause
    # A bad file that stays in an archive is met again, long after a later vintage has ended it.
    return label is not None and same_label and same_cause and file.alert.resolved_in != label


def _is_before(label: str, other: str) -> bool:
    return labels.label_order(label) < labels.label_order(other)


def end_refusals(
    connection: sa.Connection, panel_id: int, vintage: vintages.Vintage, *, archived: bool
) -> None:
    """Resolve the refusals that a stored vintage puts behind us.

    An `archived` vintage, unlike the newest data, is no sign that the source is sound again.
    """
    future = is_future(vintage.known_on, labels.today())
    for file in _open(alerts.read_alerts(connection, panel_id), "data-quality"):
        refused = file.alert.vintage
        later = refused and not future and _is_before(refused, vintage.label)
        if later or refused == vintage.label or (refused is None and not archived):
            alerts.write_alert(connection, panel_id, _resolved(file, vintage.label))


def after_success(files: Sequence[Filed], job: Job, plan: Plan) -> list[Filed]:
    """The alerts once the source has been checked: `run-failed` ends, and `stale` comes or goes."""
    stale = list(_staleness(job, plan))
    episodes = {alert.episode for alert in stale}
    over = _open(files, "run-failed")
    over += [each for each in _open(files, "stale") if each.alert.episode not in episodes]
    known = {each.alert.episode for each in files if each.alert.kind == "stale"}
    label = (plan.used or plan.facts.vintages)[-1].label
    return [
        *(_resolved(each, label) if each in over else each for each in files),
        *(Filed(alert, derived=False) for alert in stale if alert.episode not in known),
    ]


def _staleness(job: Job, plan: Plan) -> Iterator[Alert]:
    if not plan.used:
        return
    newest = plan.used[-1]
    ends = {each.id: plan.examined.last_period(each) or "" for each in plan.used}
    arrived = min(each.stored_at for each in plan.used if ends[each.id] >= ends[newest.id])
    allowed, now = job.panel.stale_after_days or DAYS_ALLOWED[newest.frequency], tables.now()
    if now - arrived > timedelta(days=allowed):
        last_period = ends[newest.id]
        message = (
            f"No new period has arrived in over {allowed} days. The last is {last_period}, which "
            f"came on {arrived:%Y-%m-%d}, and the last check was on {now:%Y-%m-%d}. See whether "
            "the source has moved or ended, or raise stale_after_days."
        )
        yield Alert("stale", f"{last_period} {allowed}", newest.label, last_period, message)
