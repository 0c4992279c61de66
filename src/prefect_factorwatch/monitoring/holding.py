"""Why a vintage looks broken, and must be held back from the counts and the nowcast."""

from collections.abc import Iterator, Sequence

from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.labels import label_date, last_day
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.monitoring.data_events import (
    Event,
    describe_jumped,
    describe_misdated,
    describe_shifted,
    subject,
)
from prefect_factorwatch.monitoring.vintage_change import Edge, VintageChange, nameless_columns

# Publishers retire a few series at a time: FRED-MD's largest loss was 7 of 135.
_LOST_SHARE = 0.1
# A download made just before a release, or a withdrawn flash estimate, is one period behind.
_RAGGED_PERIODS = 1
# One series can be redefined as another. Columns that slip take their neighbours with them.
_FEWEST_SHIFTED = 2
# One series can truly collapse, as air travel did in April 2020.
_FEWEST_JUMPED = 2


def faults(change: VintageChange, *, asked: bool) -> list[Event]:
    """Why a vintage looks broken beside the last good one; empty if it does not.

    With `asked`, its sources' settings have changed, which explains losses and an earlier end.
    """
    losses = [] if asked else _losses(change)
    return [*_nameless(change.nameless), *_moves(change), *_new_values(change), *losses]


def first_faults(raw: RawPanel) -> list[Event]:
    """The same for a vintage with no good one before it."""
    return list(_nameless(nameless_columns(raw)))


def _nameless(findings: Sequence[Finding]) -> Iterator[Event]:
    if findings:
        series = [name for finding in findings for name in finding.series]
        yield Event("nameless", series, " ".join(finding.message for finding in findings))


def _moves(change: VintageChange) -> Iterator[Event]:
    if len(change.shifted) >= _FEWEST_SHIFTED:
        yield Event("shifted", list(change.shifted), describe_shifted(change))
    # A monthly series may be redated on purpose, from the survey's month to the release's, say.
    # A quarter's value is dated by one of its months, and slips when the convention does.
    slow = any(change.after.frequencies[name] != "monthly" for name in change.misdated)
    if slow or len(change.misdated) > _LOST_SHARE * change.after.n_series:
        yield Event("misdated", list(change.misdated), describe_misdated(change))


def _new_values(change: VintageChange) -> Iterator[Event]:
    after, n_jumped = change.after, len(change.jumped)
    # The slower series are the targets, as a rule, and no other series makes up for one.
    slow = any(after.frequencies[name] != change.frequency for name in change.jumped)
    if slow or (n_jumped >= _FEWEST_JUMPED and n_jumped > _LOST_SHARE * after.n_series):
        yield Event("jumped", list(change.jumped), describe_jumped(change))
    # Forecasts lie in the future too, but leave no gap before them.
    if change.holes and _ends_in_future(after) and not _ends_in_future(change.before):
        series = after.ends[after.last_period]
        text = (
            f"After a gap, {subject(series, 'has a value', 'have values')} for "
            f"{after.last_period}, which is later than the vintage. Check that date."
        )
        yield Event("ahead", series, text)


def _ends_in_future(edge: Edge) -> bool:
    return label_date(edge.last_period) > last_day(edge.label)


def _losses(change: VintageChange) -> Iterator[Event]:
    before, after = change.before, change.after
    gone = [name for name in change.dropped if name not in change.replaced]
    if change.advance < -_RAGGED_PERIODS:
        text = (
            f"Most series end {counted(-change.advance, 'period')} earlier than in vintage "
            f"{before.label}, as if the file had been cut short: the data end in "
            f"{after.last_period}, and ended in {before.last_period}."
        )
        yield Event("cut-short", (), text)
    if len(gone) > _LOST_SHARE * before.n_series:
        text = (
            f"{len(gone):,} of the {before.n_series:,} series of vintage {before.label} "
            f"{'is' if len(gone) == 1 else 'are'} gone or empty: {name_some(gone)}."
        )
        yield Event("dropped", gone, text)
    elif change.n_lost_values > _LOST_SHARE * before.n_values:
        losers = [*gone, *change.shortened] or list(change.holes)
        text = (
            f"{change.n_lost_values:,} of the {before.n_values:,} values of vintage "
            f"{before.label} are gone" + (f", from {name_some(losers)}." if losers else ".")
        )
        yield Event("shortened", losers, text)
