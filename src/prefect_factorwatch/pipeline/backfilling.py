"""Which of a source's vintages are still to be stored, and how far back a history is to reach."""

from collections.abc import Sequence
from dataclasses import replace

from prefect_factorwatch.core import labels, revision
from prefect_factorwatch.core.digests import digest
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.periods import format_period, parse_period
from prefect_factorwatch.monitoring.screening import is_future
from prefect_factorwatch.pipeline.first_look import doubt_newest
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.planning import plan_history
from prefect_factorwatch.sources import PublishedVintage
from prefect_factorwatch.store import panels, vintages

# Five years of months give the alert rules a past, at the cost of a few minutes.
_DEFAULT_CUTS = 60


def vintages_to_store(job: Job, published: Sequence[PublishedVintage]) -> list[PublishedVintage]:
    """The published vintages that are new or changed, or that an earlier release has read."""
    stored = {
        each.label: each for each in _stored(job) if job.panel.frequency in (None, each.frequency)
    }
    return [
        each
        for each in map(_with_revision, published)
        if each.label not in stored
        or each.fingerprint not in (None, stored[each.label].fingerprint)
    ]


def vintages_missed(job: Job, published: Sequence[PublishedVintage]) -> list[PublishedVintage]:
    """The vintages before the newest that have come since the panel's first one was stored.

    A first run takes the newest alone, passing over any that are labelled in the future.
    Behind such a one, the true newest is read again if it has changed. If the newest looks broken,
    a first run starts from the last good one, so that the review holds it.
    """
    stored = {each.label for each in _stored(job)}
    past = [each for each in published if not _is_future(each.label)]
    newest = [each.label for each in past[-1:]]
    firsts = [label for label in stored if not _is_future(label)]
    if not firsts:
        doubt = doubt_newest(past, job.panel.exclude)
        firsts = [doubt.last_good] if doubt else newest
    first = min(map(labels.label_order, firsts), default=None)
    wanted = [
        each
        for each in published[:-1]
        if first and labels.label_order(each.label) >= first
        if each.label not in stored or each.label in newest
    ]
    return vintages_to_store(job, wanted)


def sound_start(job: Job, published: Sequence[PublishedVintage], since: str) -> str:
    """`since`, or the last good vintage before it if the next published one looks broken."""
    n_before = sum(labels.label_date(each.label) < labels.label_date(since) for each in published)
    if n_before == len(published):
        return since
    doubt = doubt_newest(published[: n_before + 1], job.panel.exclude)
    return doubt.last_good if doubt else since


def vintage_to_compare(
    job: Job, published: Sequence[PublishedVintage], vintage: str
) -> list[PublishedVintage]:
    """The last good vintage before this one, if this one looks broken."""
    by_label = {each.label: each for each in published}
    start = sound_start(job, published, vintage) if vintage in by_label else vintage
    return [] if start == vintage else vintages_to_store(job, [by_label[start]])


def require_vintage(job: Job, passed_over: Sequence[str]) -> None:
    if not _stored(job):
        raise PanelError(" ".join(["no vintage could be used.", *passed_over[-1:]]))


def _stored(job: Job) -> list[vintages.Vintage]:
    with job.database.snapshot() as connection:
        return vintages.all_vintages(connection, panels.find_panel(connection, job.panel.name))


def _is_future(label: str) -> bool:
    return is_future(labels.label_date(label), labels.today())


def _with_revision(published: PublishedVintage) -> PublishedVintage:
    """The same bytes may read otherwise after an upgrade."""
    fingerprint = published.fingerprint
    return replace(published, fingerprint=fingerprint and digest(fingerprint, revision.NUMBER))


def reach_back(job: Job, since: str | None) -> None:
    """Have the history begin, in pseudo real time, at `since` if it does not begin earlier.

    By default it goes back 60 periods, or over half of the data if that is less.
    """
    plan = plan_history(job)
    first = next((point.record for point in plan.points if not point.key.cut), None)
    if first is None:
        return
    frequency, periods = plan.used[0].frequency, plan.used[0].periods
    periods = periods[periods < parse_period(first.sample_end, frequency)]
    wanted = since or format_period(periods[-min(_DEFAULT_CUTS, len(periods) // 2)])
    earliest = min(parse_period(each, frequency) for each in (wanted, plan.facts.first_cut) if each)
    with job.database.writing() as connection:
        panels.update_panel(connection, plan.history.panel_id, first_cut=format_period(earliest))
