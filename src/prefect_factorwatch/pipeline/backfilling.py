"""What a backfill still has to do."""

from collections.abc import Sequence
from functools import partial

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.labels import label_date
from prefect_factorwatch.core.periods import format_period, parse_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline.history import find_history
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.point import is_estimated
from prefect_factorwatch.sources import PublishedVintage
from prefect_factorwatch.store import panels, points, vintages
from prefect_factorwatch.store.database import Database
from prefect_factorwatch.store.estimate_writing import RunKey

_DEFAULT_CUTS = 60


def vintages_to_do(
    job: Job, published: Sequence[PublishedVintage], since: str | None
) -> list[PublishedVintage]:
    """The published vintages that are new or changed, and the stored ones that lack a point."""
    with job.database.snapshot() as connection:
        stored = vintages.current_vintages(
            connection, panels.find_panel(connection, job.panel.name)
        )
        history = find_history(connection, job.panel)
        to_do = {
            each.label: PublishedVintage(each.label, None, partial(_read, job.database, each))
            for each in stored
            if (since is None or each.known_on >= label_date(since))
            and not (history and is_estimated(connection, job, RunKey(history.id, each.id)))
        }
    held = {each.label: each for each in stored if job.panel.frequency in (None, each.frequency)}
    for each in published:
        if each.label not in held or each.fingerprint not in (None, held[each.label].fingerprint):
            to_do[each.label] = each
    return sorted(to_do.values(), key=lambda each: (label_date(each.label), each.label))


def _read(database: Database, vintage: vintages.Vintage) -> RawPanel:
    with database.snapshot() as connection:
        return vintages.read_vintage(connection, vintage)


def built_history(job: Job, passed_over: Sequence[str]) -> int:
    """The id of the job's history, once its vintages are estimated."""
    with job.database.snapshot() as connection:
        history = find_history(connection, job.panel)
        if history is None or not points.runs_in_order(connection, history.id):
            raise PanelError(" ".join(["no vintage could be used.", *passed_over[-1:]]))
    return history.id


def cuts_to_do(job: Job, history_id: int, since: str | None) -> list[RunKey]:
    """The pseudo-real-time points before the history's first vintage that it lacks.

    Without `since` they cover the last 60 periods, or half of the data if that is less.
    """
    with job.database.snapshot() as connection:
        in_order = points.runs_in_order(connection, history_id)
        first = next(run for run in in_order if not run.cut)
        vintage = vintages.get_vintage(connection, first.vintage_id)
        periods = vintage.periods
        periods = periods[periods < parse_period(first.sample_end, vintage.frequency)]
        if since is None:
            periods = periods[-min(_DEFAULT_CUTS, len(periods) // 2) :]
        else:
            periods = periods[periods >= parse_period(since, vintage.frequency)]
        # A cut that was made from an earlier revision of the vintage stays as it is.
        source_of = {each.cut: each.vintage_id for each in in_order}
        cuts = [format_period(period) for period in periods]
        keys = [RunKey(history_id, source_of.get(cut, vintage.id), cut) for cut in cuts]
        return [key for key in keys if not is_estimated(connection, job, key)]
