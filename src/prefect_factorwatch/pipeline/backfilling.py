"""What a backfill still has to do."""

from collections.abc import Sequence

from prefect_factorwatch.periods import format_period, parse_period
from prefect_factorwatch.pipeline.history import read_history
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.point import is_estimated
from prefect_factorwatch.sources import PublishedVintage
from prefect_factorwatch.store import panels, points, runs, vintages
from prefect_factorwatch.store.runs import RunKey
from prefect_factorwatch.vintages import label_date

_DEFAULT_CUTS = 60


def not_yet_stored(job: Job, published: Sequence[PublishedVintage]) -> list[PublishedVintage]:
    """The vintages whose label is unknown, or whose file has changed."""
    with job.database.reading() as connection:
        stored = vintages.current_vintages(
            connection, panels.find_panel(connection, job.panel.name)
        )
    fingerprints = {vintage.label: vintage.fingerprint for vintage in stored}
    return [
        each
        for each in published
        if each.label not in fingerprints
        or each.fingerprint not in (None, fingerprints[each.label])
    ]


def real_time_points(job: Job, history_id: int, since: str | None) -> dict[RunKey, str]:
    """The stored vintages from `since` on that the history lacks, with their labels."""
    with job.database.reading() as connection:
        history = read_history(connection, history_id)
        return {
            key: vintage.label
            for vintage in vintages.current_vintages(connection, history.panel_id)
            if vintage.frequency == history.frequency
            and (since is None or vintage.known_on >= label_date(since))
            and not is_estimated(connection, job, key := RunKey(history_id, vintage.id))
        }


def pseudo_real_time_points(job: Job, history_id: int, since: str | None) -> dict[RunKey, str]:
    """The cuts of the history's first vintage that it lacks, with their labels.

    Without `since` they cover the last 60 periods, or half of the data if that is less.
    """
    with job.database.reading() as connection:
        in_order = points.runs_in_order(connection, history_id)
        first = next((run for run in in_order if not run.cut), None)
        if first is None:
            return {}
        vintage = vintages.get_vintage(connection, first.vintage_id)
        run = runs.get_run(connection, first.id)
        periods = vintage.periods
        periods = periods[periods < parse_period(run.sample_end, vintage.frequency)]
        if since is None:
            periods = periods[-min(_DEFAULT_CUTS, len(periods) // 2) :]
        else:
            periods = periods[periods >= parse_period(since, vintage.frequency)]
        # A cut that was made from an earlier revision of the vintage stays as it is.
        source_of = {each.cut: each.vintage_id for each in in_order}
        cuts = [format_period(period) for period in periods]
        keys = [RunKey(history_id, source_of.get(cut, vintage.id), cut) for cut in cuts]
        return {key: key.cut for key in keys if not is_estimated(connection, job, key)}
