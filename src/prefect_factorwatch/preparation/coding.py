"""Which transformation code each series gets: the user's, the source's or one that is chosen."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.preparation.codes import CODE_NAMES
from prefect_factorwatch.preparation.screening import is_constant
from prefect_factorwatch.preparation.seasonality import detect_seasonal, season_marks
from prefect_factorwatch.preparation.stationarity import choose_code, is_nonstationary

# With fewer values than this, the tests for a unit root cannot be computed with any lag.
FEWEST_VALUES = 10
# A code is settled for good, so it waits for two years of months, or half of a short sample.
_SETTLING_VALUES = 24
# In a stationary panel a few series fail the tests by chance or by persistence; in levels most do.
_NONSTATIONARY_SHARE = 0.25
# A rate rises in about half of the periods, and output in most, however deep its recessions.
_RISING_SHARE = 0.6
_IN_LOGS = {2: 5, 3: 6}


def given_codes(
    names: Collection[str], published: Mapping[str, int], settings: PreparationSettings
) -> dict[str, int]:
    """The codes that need no choice: `codes` before `transform` before the source's."""
    if settings.transform == "auto":
        codes = dict(published)
    else:
        codes = dict.fromkeys(names, 1 if settings.transform == "none" else settings.transform)
    codes.update(settings.codes)
    return {name: codes[name] for name in names if name in codes}


def codes_in_force(
    names: Collection[str], given: Mapping[str, int], choices: Choices
) -> dict[str, int]:
    """The code of every series. One that was too short or too flat to be tested keeps its level."""
    chosen = {} if choices.taken_as_given else choices.codes
    return {name: given.get(name, chosen.get(name, 1)) for name in names}


def choose_codes(frame: pd.DataFrame, choices: Choices) -> Choices:
    """Add a choice for each series of `frame`, and for the panel if it has none yet."""
    series = _testable(frame, max(FEWEST_VALUES, min(_SETTLING_VALUES, len(frame) // 2)))
    if not series:
        return choices
    as_given = choices.taken_as_given
    if as_given is not False:
        nonstationary = {name for name in series if is_nonstationary(*series[name])}
        as_given = as_given or len(nonstationary) < _NONSTATIONARY_SHARE * len(series)
    codes = {
        name: 1 if as_given and name not in nonstationary else choose_code(*series[name])
        for name in series
    }
    return replace(choices, taken_as_given=as_given, codes={**choices.codes, **codes})


def individual_codes(frame: pd.DataFrame, fewest: int) -> dict[str, int]:
    """A code for each series with at least `fewest` values, from its own values alone."""
    return {name: _individual_code(*series) for name, series in _testable(frame, fewest).items()}


def _individual_code(series: Floats, seasons: Floats | None) -> int:
    """A series that is always positive is taken for a level, and any other for a rate of change.

    A level must prove stationary to be left alone, and a rate of change must prove not to be.
    """
    if series.min() <= 0:
        return choose_code(series, seasons) if is_nonstationary(series, seasons) else 1
    code = choose_code(series, seasons)
    # Over a few decades GDP is about as steady in levels as in logs, but is nowcast as growth.
    step = 1 if seasons is None else seasons.shape[1]
    grows = np.mean(series[step:] > series[:-step]) > _RISING_SHARE
    return _IN_LOGS.get(code, code) if grows else code


def _testable(frame: pd.DataFrame, fewest: int) -> dict[str, tuple[Floats, Floats | None]]:
    """Each series that varies and is long enough, without its gaps.

    If its changes are seasonal, the season of each value comes with it.
    """
    frame = frame.loc[:, ~is_constant(frame.to_numpy(dtype=float)) & (frame.count() >= fewest)]
    if frame.empty:
        return {}
    seasonal, seasons = detect_seasonal(frame.diff()), season_marks(frame).T.astype(float)
    values = frame.to_numpy(dtype=float).T
    return {
        name: (column[observed], seasons[observed] if seasonal.get(name) else None)
        for name, column, observed in zip(frame.columns, values, ~np.isnan(values), strict=True)
    }


def describe_codes(
    codes: Mapping[str, int], given: Collection[str], in_counts: Collection[str], choices: Choices
) -> list[Finding]:
    """Say which of the `codes` in force were given and which were chosen."""
    applied = {name: code for name, code in codes.items() if name in given}
    chosen = {name: code for name, code in codes.items() if name not in given}
    findings = []
    if any(code != 1 for code in applied.values()):
        message = f"Transformed {len(applied):,} series by the codes given: {_tally(applied)}."
        findings.append(Finding("codes-applied", message, tuple(applied), len(applied)))
    if choices.taken_as_given and (left := [name for name in chosen if name in in_counts]):
        findings += _describe_as_given(left, choices)
        chosen = {name: code for name, code in chosen.items() if name not in in_counts}
    for code in sorted(set(chosen.values())):
        names = tuple(name for name in chosen if chosen[name] == code)
        message = (
            f"Chose code {code} ({CODE_NAMES[code]}) for {len(names):,} series with no code: "
            f"{name_some(names)}. `codes` or `transform` overrides the choice."
        )
        findings.append(Finding("codes-chosen", message, names, len(names)))
    return findings


def _describe_as_given(names: Collection[str], choices: Choices) -> list[Finding]:
    message = (
        f"Took {len(names):,} series with no code as given: under a quarter looked non-stationary."
    )
    findings = [Finding("taken-as-given", message, tuple(names), len(names))]
    if doubtful := tuple(name for name in names if choices.codes.get(name, 1) != 1):
        listed = name_some(f"{name} (code {choices.codes[name]})" for name in doubtful)
        message = (
            f"Left {len(doubtful):,} series untransformed that ADF and KPSS find non-stationary. "
            f"A trend can pass for a factor; under `codes`, consider {listed}."
        )
        findings.append(Finding("non-stationary", message, doubtful, len(doubtful), warning=True))
    return findings


def _tally(codes: Mapping[str, int]) -> str:
    values = list(codes.values())
    return ", ".join(f"{CODE_NAMES[code]} {values.count(code):,}" for code in sorted(set(values)))
