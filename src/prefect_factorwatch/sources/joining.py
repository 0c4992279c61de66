"""The vintages of a panel whose sources each have their own."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

import pandas as pd

from prefect_factorwatch.core.labels import label_date, label_order, last_day, today
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.sources.batches import Release

# By the most days that a label of each kind covers.
_KINDS = {1: "D", 31: "M", 92: "Q", 366: "Y"}


def joined_vintages(histories: Sequence[Sequence[Release]]) -> Iterator[tuple[str, list[Release]]]:
    """Each vintage's label and the release of each source in it, oldest first.

    Each release makes a vintage, from the time when all sources have one. A release labelled
    2016-Q3 may have come out on any day of that quarter, so it counts as known on the last.
    """
    if len(histories) == 1:
        for release in sorted(histories[0], key=lambda release: label_order(release.label)):
            yield release.label, [release]
        return
    ordered = [
        sorted(history, key=lambda release: (last_day(release.label), label_order(release.label)))
        for history in histories
    ]
    days = [[last_day(release.label) for release in history] for history in ordered]
    labels = [release.label for history in histories for release in history]
    for label in sorted(set(filter(None, _at_finest(labels))), key=label_order):
        counts = [bisect_right(own, last_day(label)) for own in days]
        if all(counts):
            yield label, [history[n - 1] for history, n in zip(ordered, counts, strict=True)]


def joined_label(labels: Sequence[str | None]) -> str | None:
    """The label of one release from each source. None stands for the day on which it is fetched."""
    given = [label for label in labels if label]
    joined = [label for label in _at_finest(given) if label]
    return max(joined, key=label_order) if len(joined) == len(labels) else None


def _at_finest(labels: Sequence[str]) -> list[str | None]:
    """All as labels of the finest kind among them: 2016-Q3 beside days is 2016-09-30.

    That keeps a joined history in the order of publication. A label is None if it would move into
    the future.
    """
    lengths = [(last_day(label) - label_date(label)).days + 1 for label in labels]
    most_days = next(days for days in _KINDS if days >= min(lengths, default=1))
    ends = [
        label
        if length <= most_days
        else format_period(pd.Period(last_day(label), _KINDS[most_days]))
        for label, length in zip(labels, lengths, strict=True)
    ]
    return [
        end if end == label or label_date(end) <= today() else None
        for label, end in zip(labels, ends, strict=True)
    ]
