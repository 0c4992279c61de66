"""The whole panel, transformed: the series that are counted on, and those attached to them.

A series is attached if it is slower than the panel, or covers too little of the sample.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import PANDAS_FREQUENCY, format_period, frequency_of
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.preparation import coding, sample, seasonality
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.preparation.codes import apply_admissible, drop_invalid, inadmissible
from prefect_factorwatch.preparation.scope import slower_in_scope
from prefect_factorwatch.preparation.screening import drop_uninformative
from prefect_factorwatch.preparation.selection import Selection


@dataclass(frozen=True, eq=False)
class Whole:
    """Transformed series by the name of their frequency, with the code of each."""

    frames: Mapping[str, pd.DataFrame]
    codes: Mapping[str, int]
    findings: tuple[Finding, ...]


def whole_panel(
    raw: RawPanel, selection: Selection, settings: PreparationSettings, choices: Choices
) -> Whole:
    """Every usable series from the sample's start to its newest value, with gaps and outliers."""
    given = coding.given_codes(raw.series, raw.codes, settings)
    first, last = selection.values.index[[0, -1]]
    levels = selection.levels
    late, codes, findings = _attached(
        levels[list(selection.sparse)], first, {**choices.codes, **given}
    )
    codes |= selection.codes
    own = apply_admissible(levels.loc[:, levels.columns.isin(list(codes))], codes).loc[first:]
    findings += _invalid_at_edge(levels.loc[last + 1 :, list(selection.codes)], codes)

    seasonal = seasonality.marked(settings.seasonal, choices.seasonal)
    if selection.all_adjusted:
        seasonal = set(late.columns)
    own, adjusted = _adjust(own, selection.adjusted, seasonal & set(late.columns), last)
    frames = {raw.frequency: own}
    findings += adjusted

    seasonal = seasonality.marked(settings.seasonal, choices.slower_seasonal)
    for slower in slower_in_scope(raw, settings):
        frequency = frequency_of(slower.index)
        start = first.asfreq(PANDAS_FREQUENCY[frequency])
        frame, slower_codes, dropped = _attached(slower, start, {**choices.slower_codes, **given})
        findings += dropped
        if slower_codes:
            frames[frequency], adjusted = _adjust(frame, (), seasonal, frame.index[-1])
            codes |= slower_codes
            findings += adjusted

    frames = {frequency: sample.to_last_value(frame) for frequency, frame in frames.items()}
    codes = {name: codes[name] for frame in frames.values() for name in frame.columns}
    return Whole(frames, codes, (*_describe(selection.values, frames), *findings))


def _attached(
    levels: pd.DataFrame, start: pd.Period, settled: Mapping[str, int]
) -> tuple[pd.DataFrame, dict[str, int], list[Finding]]:
    """Transform series that are not counted on. Those that cannot be used are dropped.

    A series too young for its code to be settled gets one for this vintage alone.
    """
    if not levels.shape[1]:
        return levels, {}, []
    periods = pd.period_range(start, max([start, *levels.index[-1:]]), name=levels.index.name)
    recent, findings = drop_uninformative(levels.reindex(periods))
    codes = {name: settled[name] for name in recent.columns if name in settled}
    codes |= coding.individual_codes(recent.drop(columns=list(codes)), coding.FEWEST_VALUES)
    if young := tuple(name for name in recent.columns if name not in codes):
        message = (
            f"Left out {len(young):,} series with too few values to choose a transformation: "
            f"{name_some(young)}. Give a code under `codes`, or wait for "
            f"{coding.FEWEST_VALUES} values."
        )
        findings.append(Finding("short-series", message, young, len(young)))
    levels = levels.loc[:, levels.columns.isin(list(codes))]
    frame, invalid = drop_invalid(apply_admissible(levels, codes).reindex(periods), levels, codes)
    frame, unusable = drop_uninformative(frame)
    return frame, {name: codes[name] for name in frame.columns}, [*findings, *invalid, *unusable]


def _invalid_at_edge(edge: pd.DataFrame, codes: Mapping[str, int]) -> list[Finding]:
    wrong = np.argwhere(inadmissible(edge, codes).to_numpy()).tolist()
    if not wrong:
        return []
    values = edge.to_numpy(dtype=float)
    places = name_some(
        f"{edge.columns[column]} is {values[row, column]:g} in {format_period(edge.index[row])}"
        for row, column in wrong
    )
    message = (
        f"Left {counted(len(wrong), 'value')} of the ragged edge open that the transformation code "
        f"does not admit: {places}. Correct the value, or give the series another code under "
        "`codes`; otherwise it is dropped once the sample reaches that period."
    )
    names = tuple(dict.fromkeys(edge.columns[column] for _, column in wrong))
    return [Finding("invalid-values", message, names, len(wrong), warning=True)]


def _adjust(
    frame: pd.DataFrame, in_counts: Sequence[str], attached: Collection[str], last: pd.Period
) -> tuple[pd.DataFrame, list[Finding]]:
    """Take out the seasonal patterns, as they are up to the period `last`."""
    long_enough = seasonality.with_enough_years(frame.loc[:last]).columns
    names = tuple(name for name in long_enough if name in attached)
    frame = seasonality.remove_pattern(frame, [*in_counts, *names], last)
    message = (
        f"Removed the {frequency_of(frame.index)} seasonal pattern of {len(names):,} attached "
        f"series: {name_some(names)}."
    )
    return frame, [Finding("seasonal", message, names, len(names))] if names else []


def _describe(in_counts: pd.DataFrame, frames: Mapping[str, pd.DataFrame]) -> list[Finding]:
    own = frequency_of(in_counts.index)
    parts, attached = [], []
    for frequency, frame in frames.items():
        if names := [name for name in frame.columns if name not in in_counts.columns]:
            why = " with too few values" if frequency == own else ""
            parts.append(f"{len(names):,} {frequency} series{why} ({name_some(names, 3)})")
            attached += names
    if not attached:
        return []
    message = (
        f"Counted the factors on {in_counts.shape[1]:,} {own} series, {sample.span(in_counts)}. "
        f"Attached {name_some(parts)}. An attached series does not enter the counts, but is kept, "
        "transformed and given loadings."
    )
    return [Finding("attached-series", message, tuple(attached), len(attached))]
