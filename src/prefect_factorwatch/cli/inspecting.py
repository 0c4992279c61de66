"""What `inspect` shows of a file."""

from typing import Any

import pandas as pd

from prefect_factorwatch.cli.output import heading, print_items, print_table, say
from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY, format_period
from prefect_factorwatch.readers import Reading

_SERIES_SHOWN = 20  # of each frequency, so that GDP is seen beside a hundred monthly series


def reading_json(read: Reading) -> dict[str, Any]:
    copied = ("frequency", "n_series", "n_periods", "n_observations", "series", "vintage", "how")
    return {key: getattr(read, key) for key in copied} | {
        "start": format_period(read.start),
        "end": format_period(read.end),
        "slower": {own: list(frame) for own, frame in list(_frames(read).items())[1:]},
        "vintages": list(read.vintages),
        "findings": [vars(finding) for finding in read.findings],
    }


def print_reading(name: str, read: Reading) -> None:
    frames = _frames(read)
    mix = name_some(f"{frame.shape[1]:,} {own}" for own, frame in frames.items())
    if len(frames) == 1:
        mix = read.frequency
    say(
        f"{name}: {counted(read.n_series, 'series')}, {mix}, "
        f"{format_period(read.start)} to {format_period(read.end)} "
        f"({counted(read.n_periods, 'period')}, {counted(read.n_observations, 'value')}).",
        "bold",
    )
    if len(labels := list(read.vintages)) > 1:
        say(f"It is the newest of {len(labels):,} vintages, from {labels[0]} to {labels[-1]}.")
    elif read.vintage:
        say(f"Its vintage is {read.vintage}.")
    heading("How it was read")
    print_table(
        ["to override", "read as"],
        [(f"--{key.replace('_', '-')}", how) for key, how in read.how.items()],
    )
    heading("Series")
    _print_series(read)
    if read.findings:
        heading("Findings")
        print_items(finding.message for finding in read.findings)


def _frames(read: Reading) -> dict[str, pd.DataFrame]:
    """The fastest first."""
    frames = read.series_by_frequency
    return {own: frames[own] for own in PANDAS_FREQUENCY if own in frames}


def _print_series(read: Reading) -> None:
    rows, with_gaps = [], []
    for own, frame in _frames(read).items():
        for number, name in enumerate(frame.columns):
            first, last = frame[name].first_valid_index(), frame[name].last_valid_index()
            gaps = frame[name].loc[first:last].isna().sum()
            if number < _SERIES_SHOWN:
                span = format_period(first), format_period(last)
                rows.append(
                    (name, own, *span, gaps, read.codes.get(name), read.descriptions.get(name))
                )
            elif gaps:
                with_gaps.append(name)
    columns = ["series", "frequency", "first", "last", "gaps", "code"]
    columns += ["description"] if read.descriptions else []
    print_table(columns, [row[: len(columns)] for row in rows])
    if rest := read.n_series - len(rows):
        say(
            f"… and {rest:,} more, which --json lists. "
            f"Of these, with gaps: {name_some(with_gaps) or 'none'}."
        )
