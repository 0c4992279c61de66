"""Readings to one panel."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np
import pandas as pd

from prefect_factorwatch.core.errors import ConfigError, PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, format_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.readers.aggregation import Rule, aggregate_series, lost_periods
from prefect_factorwatch.readers.days import FREQUENCIES
from prefect_factorwatch.readers.reading import Reading


def to_panel(
    readings: Sequence[Reading],
    frequency: str | None = None,
    aggregate: Mapping[str, Rule] | None = None,
) -> RawPanel:
    """Join readings at one frequency, aggregating faster series. Slower ones keep their own.

    Parameters
    ----------
    frequency
        Monthly, quarterly or annual. By default the fastest that leaves a quarter of the series
        or more, since a nowcast wants the timeliest panel that the data allow.
    aggregate
        How to aggregate a faster series, by its name. The default is the mean.
    """
    if not readings:
        raise PanelError("no source gave any series; check the panel's sources")
    refuse_shared_names(readings)
    frequency = frequency or _default_frequency(readings)
    if frequency not in PERIODS_PER_YEAR:
        raise ConfigError(f"a panel cannot be {frequency!r}; use monthly, quarterly or annual")
    frames, findings = _at_frequency(readings, frequency, aggregate or {})
    slower = joined_by_frequency(readings, _slower_than(frequency))
    if not frames:
        reasons = [finding.message for finding in findings]
        if names := [name for frame in slower.values() for name in frame.columns]:
            reasons.append(f"For {name_some(names)}, set a slower `frequency`.")
        raise PanelError(f"no {frequency} series is left. {' '.join(reasons)}")
    values = join_frames(frames)
    kept = {name for frame in (values, *slower.values()) for name in frame.columns}
    vintages = {reading.vintage for reading in readings}
    return RawPanel(
        values,
        slower=slower,
        descriptions={k: text for r in readings for k, text in r.descriptions.items() if k in kept},
        codes={k: code for r in readings for k, code in r.codes.items() if k in kept},
        groups={k: group for r in readings for k, group in r.groups.items() if k in kept},
        flags=_flags_at(readings, [frequency, *slower]),
        vintage=vintages.pop() if len(vintages) == 1 else None,
        origins=tuple(dict.fromkeys(origin for r in readings for origin in r.origins)),
        findings=(*(finding for r in readings for finding in r.findings), *findings),
    )


def refuse_shared_names(readings: Sequence[Reading]) -> None:
    seen: dict[str, str] = {}
    for reading in readings:
        if shared := [name for name in reading.series if name in seen]:
            raise PanelError(
                f"{seen[shared[0]]} and {reading.name} both hold {name_some(shared)}; "
                "a series can come from one source only, so remove or rename it in the other"
            )
        seen.update(dict.fromkeys(reading.series, reading.name))


def _default_frequency(readings: Sequence[Reading]) -> str:
    votes: Counter[str] = Counter()
    for reading in readings:
        for frequency, frame in reading.series_by_frequency.items():
            votes[frequency if frequency in PERIODS_PER_YEAR else "monthly"] += frame.shape[1]
    kept = accumulate(votes[frequency] for frequency in PERIODS_PER_YEAR)
    return next(f for f, n in zip(PERIODS_PER_YEAR, kept, strict=True) if 4 * n >= votes.total())


def _at_frequency(
    readings: Sequence[Reading], frequency: str, rules: Mapping[str, Rule]
) -> tuple[list[pd.DataFrame], list[Finding]]:
    frames, incomplete = [], list[str]()
    aggregated: dict[tuple[str, Rule], list[str]] = {}
    lost: dict[str, pd.Index] = {}
    for reading in readings:
        for own, frame in reading.series_by_frequency.items():
            if own == frequency:
                frames.append(frame)
            elif own not in _slower_than(frequency):
                result = aggregate_series(frame, frequency, rules)
                incomplete.extend(name for name in frame.columns if name not in result.columns)
                for name in result.columns:
                    aggregated.setdefault((own, rules.get(name, "mean")), []).append(name)
                if not result.empty:
                    frames.append(result)
                    gaps = lost_periods(frame, result)
                    lost |= {name: gaps.index[gaps[name]] for name in gaps.columns[gaps.any()]}
    findings = [
        _aggregated(names, own, rule, frequency) for (own, rule), names in aggregated.items()
    ]
    if lost:
        findings.append(_lost(lost, frequency))
    if incomplete:
        findings.append(_left_out(incomplete, frequency))
    return frames, findings


def _slower_than(frequency: str) -> list[str]:
    return FREQUENCIES[FREQUENCIES.index(frequency) + 1 :]


def _aggregated(names: list[str], own: str, rule: Rule, frequency: str) -> Finding:
    statistic = "last value" if rule == "last" else rule
    message = (
        f"Made {counted(len(names), f'{own} series')} {frequency} by the {statistic} of each "
        f"complete period: {name_some(names)}."
    )
    return Finding("aggregated-series", message, tuple(names), len(names))


def _lost(lost: Mapping[str, pd.Index], frequency: str) -> Finding:
    count = sum(map(len, lost.values()))
    places = (f"{name} in {format_period(period)}" for name in lost for period in lost[name])
    message = (
        f"Took {counted(count, f'{frequency} value')} as missing, because too many of the faster "
        f"values are: {name_some(places)}. Fill them in if they exist."
    )
    return Finding("incomplete-periods", message, tuple(lost), count, warning=True)


def _left_out(names: list[str], frequency: str) -> Finding:
    message = (
        f"Left out {counted(len(names), 'series')} without one complete {frequency} period: "
        f"{name_some(names)}. To use them, supply more values."
    )
    return Finding("incomplete-series", message, tuple(names), len(names), warning=True)


def join_frames(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    periods = pd.period_range(min(f.index[0] for f in frames), max(f.index[-1] for f in frames))
    return pd.DataFrame(
        np.hstack([frame.reindex(periods).to_numpy() for frame in frames]),
        index=periods,
        columns=[name for frame in frames for name in frame.columns],
    )


def joined_by_frequency(
    readings: Sequence[Reading], frequencies: Sequence[str] = FREQUENCIES
) -> dict[str, pd.DataFrame]:
    """One frame for each of these frequencies that the readings have."""
    parts = {
        own: [r.series_by_frequency[own] for r in readings if own in r.series_by_frequency]
        for own in frequencies
    }
    return {own: join_frames(frames) for own, frames in parts.items() if frames}


def _flags_at(
    readings: Sequence[Reading], frequencies: list[str]
) -> dict[tuple[str, pd.Period], str]:
    """A flag describes one published value, so an aggregated series has none."""
    flags = {}
    for reading in readings:
        frames = reading.series_by_frequency
        names = {name for own in frequencies if own in frames for name in frames[own].columns}
        flags.update({cell: flag for cell, flag in reading.flags.items() if cell[0] in names})
    return flags
