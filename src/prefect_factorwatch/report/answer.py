"""The answer, in the few sentences with which a panel's part of the page opens."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from prefect_factorwatch.core import labels
from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.estimation.result import Estimate

Row = Mapping[str, Any]

_NOUNS = {"r": "static factor", "q": "dynamic factor"}


@dataclass(frozen=True)
class Answer:
    """The counts in one sentence, and the sentences that qualify it."""

    headline: str
    details: list[str]


def estimate_answer(estimate: Estimate) -> Answer:
    counts = {"r": estimate.r, "q": estimate.q}
    sample = f"The sample has {_sample(estimate)}."
    return Answer(f"{_counts(counts)}.", [*_confidence(estimate, counts), sample])


def stored_answer(estimate: Estimate, points: Sequence[Row], n_open: int) -> Answer:
    """`points` are the rows of the history, and `estimate` is the result of the last."""
    newest = points[-1]
    counts = {target: newest[f"served_{target}"] for target in "rq"}
    pending = [
        f"A change to {target} = {newest[f'pending_{target}']} is pending: it has lasted for "
        f"{newest[f'pending_{target}_points']} of the {newest['persistence']} periods needed."
        for target in "rq"
        if newest[f"pending_{target}"] is not None
    ]
    data = (
        f"The results rest on vintage {newest['vintage']}, which is {age(newest['vintage_date'])}; "
        f"its sample has {_sample(estimate)}."
    )
    details = [*_confidence(estimate, counts), *pending, data, open_alerts(n_open)]
    if pinned := [target for target in "rq" if newest[f"pinned_{target}"] is not None]:
        headline = f"The panel is served with {_nouns(counts)}; {' and '.join(pinned)}"
        headline += " is pinned." if len(pinned) == 1 else " are pinned."
        return Answer(headline, [*_without_pin(newest), *details])
    return Answer(f"{_counts(counts)}{_since(points) if len(points) > 1 else ''}.", details)


def _without_pin(newest: Row) -> list[str]:
    others = [
        f"{target} = {established}"
        for target in "rq"
        if (established := newest[f"established_{target}"])
        not in (None, newest[f"served_{target}"])
    ]
    return [f"Without the pin, the data give {' and '.join(others)}."] if others else []


def notices(set_aside: Sequence[Row], waiting: Sequence[Row]) -> list[str]:
    """What keeps new data from the results, and messages from their readers."""
    sentences = []
    if held := [row for row in set_aside if row["blocking"]]:
        vintages = list(dict.fromkeys(row["vintage"] for row in held))
        subject = "Vintage {} is" if len(vintages) == 1 else "Vintages {} are"
        sentences.append(
            f"{subject.format(name_some(vintages))} held, and left out of these results. "
            f"{held[-1]['held_because']}"
        )
    if waiting:
        channels = name_some(dict.fromkeys(row["channel"] for row in waiting))
        errors = [
            f" The last error was: {row['last_error']}" for row in waiting if row["last_error"]
        ]
        sentences.append(
            f"{counted(len(waiting), 'message')} to {channels} "
            f"{'has' if len(waiting) == 1 else 'have'} not been delivered. Each run tries again."
            + "".join(errors[-1:])
        )
    return sentences


def open_alerts(number: int) -> str:
    if not number:
        return "No alert is open."
    return f"There {'is' if number == 1 else 'are'} {counted(number, 'open alert')}."


def age(day: date) -> str:
    """In words that can follow "is"."""
    days = (labels.today() - day).days
    if days <= 0:
        return "from today" if days == 0 else "dated in the future"
    if days < 90:
        return f"{counted(days, 'day')} old"
    months = int(days / 30.4)
    return f"{months} months old" if months < 36 else f"{months // 12} years old"


def _counts(counts: Mapping[str, int | None]) -> str:
    if counts["r"] == 0 and not counts["q"]:
        zeros = "r = 0" if counts["q"] is None else "r = 0, q = 0"
        return f"The series share no common factor ({zeros})"
    return (
        f"The panel has {nouns}" if (nouns := _nouns(counts)) else "No recommended count was made"
    )


def _nouns(counts: Mapping[str, int | None]) -> str:
    return " and ".join(
        f"{counted(count, _NOUNS[target])} ({target})"
        for target, count in counts.items()
        if count is not None
    )


def _since(points: Sequence[Row]) -> str:
    first, newest = points[0], points[-1]
    since = {t: newest[f"{t}_since"] for t in "rq" if newest[f"established_{t}"] is not None}
    if len(set(since.values())) == 2:
        return f"; r has held since {since['r']}, and q since {since['q']}"
    if not since:
        return ""
    (label,) = set(since.values())
    start = first["sample_end" if first["pseudo_real_time"] else "vintage"]
    return f", unchanged since {'its history began in ' if label == start else ''}{label}"


def _sample(estimate: Estimate) -> str:
    return f"{counted(estimate.n_series, 'series')}, from {estimate.start} to {estimate.end}"


def _confidence(estimate: Estimate, counts: Mapping[str, int | None]) -> list[str]:
    """Range and agreement belong to the latest estimate, which need not be the served count."""
    ranges, agreements, sentences = [], [], []
    for target, shown in counts.items():
        own = estimate.details.get(f"recommended_{target}")
        if own is None or own.n_factors is None:
            continue
        if own.range:
            low, high = own.range
            span = f"{low} to {high}" if low < high else f"just {low}"
            ranges.append(f"{span} for {target}")
        share = own.agreement and f"{own.agreement.share:.0%}"
        if own.n_factors != shown:
            agreement = f" (agreement {share})" if share else ""
            sentences.append(f"The latest estimate alone is {target} = {own.n_factors}{agreement}.")
        elif share:
            agreements.append(f"{share} for {target}")
        if own.at_upper_bound:
            sentences.append(
                f"The estimate of {target} is at its upper bound, and may be too low; "
                "`max_factors` raises the bound."
            )
        if own.unstable:
            sentences.append(f"The estimate of {target} is unstable.")
    lists = {"The range is": ranges, "Agreement is": agreements}
    return [f"{start} {' and '.join(each)}." for start, each in lists.items() if each] + sentences
