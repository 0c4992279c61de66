"""The part of a raw panel that the settings admit, and whether enough of it is left."""

from collections.abc import Collection, Sequence

import pandas as pd

from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some, nearest
from prefect_factorwatch.core.periods import frequency_of, parse_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.preparation import sample

# `name_some` shows no more names than this, so no more are looked up.
_NAMES_SHOWN = 6


def in_scope(frame: pd.DataFrame, settings: PreparationSettings) -> pd.DataFrame:
    """The series that are not excluded, from their first value to their last up to `end`."""
    levels = frame.loc[:, ~frame.columns.isin(settings.exclude)]
    if settings.end:
        levels = levels.loc[: parse_period(settings.end, frequency_of(frame.index), end=True)]
    return sample.to_last_value(sample.from_first_value(levels))


def slower_in_scope(raw: RawPanel, settings: PreparationSettings) -> list[pd.DataFrame]:
    """The same for the slower series. A quarter that is not over by `end` is left out."""
    frames = [in_scope(frame, settings) for frame in raw.slower.values()]
    if settings.end:
        end = parse_period(settings.end, raw.frequency, end=True)
        frames = [frame[sample.closing_periods(frame, raw.frequency) <= end] for frame in frames]
    return [frame for frame in frames if frame.shape[1]]


def describe_empty_end(frame: pd.DataFrame) -> list[Finding]:
    """Report rows that wait for their values, as in a sheet with dates up to December."""
    empty = frame.iloc[len(sample.to_last_value(frame)) :]
    if empty.empty:
        return []
    message = f"Ignored {counted(len(empty), 'empty period')} at the end ({sample.span(empty)})."
    return [Finding("empty-edge", message, count=len(empty))]


def describe_names(names: Collection[str], settings: PreparationSettings) -> list[Finding]:
    """Report the excluded series, and the names in the settings that match none."""
    findings = []
    if excluded := tuple(name for name in names if name in settings.exclude):
        message = f"Left out {len(excluded):,} series under `exclude`: {name_some(excluded)}."
        findings.append(Finding("excluded-series", message, excluded, len(excluded)))
    known = set(names)

    def with_nearest(name: str) -> str:
        close = nearest(name, names)
        return f"{name} (did you mean {close}?)" if close else name

    seasonal = () if isinstance(settings.seasonal, str) else settings.seasonal
    listed = {"codes": tuple(settings.codes), "exclude": settings.exclude, "seasonal": seasonal}
    for key, wanted in listed.items():
        if unknown := tuple(name for name in wanted if name not in known):
            shown = name_some([*map(with_nearest, unknown[:_NAMES_SHOWN]), *unknown[_NAMES_SHOWN:]])
            message = f"`{key}` names {len(unknown):,} series that the panel lacks: {shown}."
            findings.append(Finding("unknown-series", message, unknown, len(unknown), warning=True))
    return findings


def require_enough(
    frame: pd.DataFrame, settings: PreparationSettings, raw: RawPanel, causes: Sequence[Finding]
) -> None:
    """Refuse a sample that is too small to count on, and pass on the findings that say why."""
    n_periods, n_series = frame.shape
    needed = sample.MIN_PERIODS[raw.frequency]
    if n_series < sample.MIN_SERIES:
        problem = (
            f"too few series: {n_series} of {raw.values.shape[1]:,} can be used, and at least "
            f"{sample.MIN_SERIES} are needed; add series to the panel"
        )
        if raw.slower:
            slower = name_some(raw.slower)
            problem += f", or set its `frequency`: {slower} series do not count in a faster panel"
        causes = [*(each for each in raw.findings if each.kind == "table-of-vintages"), *causes]
    elif n_periods < needed:
        limits = [f"`{key}`" for key in ("start", "end", "window") if getattr(settings, key)]
        problem = (
            f"too few periods: the sample has {n_periods}, and at least {needed} are needed; the "
            f"data cover {sample.span(raw.values)}, so "
            + (f"widen {name_some(limits)}" if limits else "supply a longer history")
        )
    else:
        return
    raise PanelError(" ".join([f"{problem}.", *(finding.message for finding in causes)]))
