"""Choose the start, the codes and the seasonal series where nobody else has."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.periods import format_period, frequency_of, parse_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.preparation import coding, sample
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.preparation.codes import apply_admissible
from prefect_factorwatch.preparation.scope import in_scope, slower_in_scope
from prefect_factorwatch.preparation.seasonality import detect_seasonal


def choose(raw: RawPanel, settings: PreparationSettings, earlier: Choices | None = None) -> Choices:
    """Add to the `earlier` choices those that a validated panel still lacks.

    Nothing of `earlier` changes. A choice for which the panel or the series is too short waits for
    a later vintage, so this never fails.
    """
    choices = earlier or Choices()
    levels = in_scope(raw.values, settings)
    start = settings.start or choices.start
    if start is None and (chosen := sample.choose_start(levels, settings.min_observed)):
        start = format_period(chosen)
    levels = _since(levels, start)
    if not sample.can_be_tested(levels):
        return choices
    if not settings.start:
        choices = replace(choices, start=start)

    # A value too large to compute with is refused when the panel is prepared.
    with np.errstate(all="ignore"):
        choices = _for_own_frequency(levels, raw, settings, choices)
        for frame in slower_in_scope(raw, settings):
            choices = _for_slower(_since(frame, start), raw, settings, choices)
    return choices


def _since(levels: pd.DataFrame, start: str | None) -> pd.DataFrame:
    return levels.loc[parse_period(start, frequency_of(levels.index)) :] if start else levels


def _for_own_frequency(
    levels: pd.DataFrame, raw: RawPanel, settings: PreparationSettings, choices: Choices
) -> Choices:
    names = levels.columns.tolist()
    given = coding.given_codes(names, raw.codes, settings)
    uncoded = [name for name in names if name not in given and name not in choices.codes]
    choices = coding.choose_codes(levels[uncoded], choices)
    settled = [name for name in names if name in given or name in choices.codes]
    codes = coding.codes_in_force(settled, given, choices)
    return replace(choices, seasonal=_with_seasons(levels, codes, settings, choices.seasonal))


def _for_slower(
    levels: pd.DataFrame, raw: RawPanel, settings: PreparationSettings, choices: Choices
) -> Choices:
    given = coding.given_codes(levels.columns.tolist(), raw.codes, settings)
    uncoded = levels.loc[:, ~levels.columns.isin([*given, *choices.slower_codes])]
    needed = sample.MIN_PERIODS[frequency_of(levels.index)]
    codes = {**choices.slower_codes, **coding.individual_codes(uncoded, needed)}
    seasonal = _with_seasons(levels, codes | given, settings, choices.slower_seasonal)
    return replace(choices, slower_codes=codes, slower_seasonal=seasonal)


def _with_seasons(
    levels: pd.DataFrame,
    codes: Mapping[str, int],
    settings: PreparationSettings,
    known: Mapping[str, bool],
) -> Mapping[str, bool]:
    """The `known` results of the test for seasons, with those of the other series of `codes`."""
    untested = levels[[name for name in levels.columns if name in codes and name not in known]]
    if settings.seasonal != "auto" or untested.empty:
        return known
    return {**known, **detect_seasonal(apply_admissible(untested, codes))}
