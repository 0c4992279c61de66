"""From a raw panel to the one that is estimated on: validate, choose, select, prepare."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import frequency_of, parse_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.preparation import coding, sample, seasonality
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.preparation.choosing import choose
from prefect_factorwatch.preparation.codes import drop_invalid, lags
from prefect_factorwatch.preparation.gaps import fill_gaps
from prefect_factorwatch.preparation.outliers import remove_outliers
from prefect_factorwatch.preparation.scope import (
    describe_empty_end,
    describe_names,
    in_scope,
    require_enough,
)
from prefect_factorwatch.preparation.screening import drop_duplicates, drop_unusable
from prefect_factorwatch.preparation.selection import Selection
from prefect_factorwatch.preparation.whole import whole_panel
from prefect_factorwatch.schemas.prepared import check_prepared, parse_transformed
from prefect_factorwatch.schemas.raw import parse_raw, parse_slower

__all__ = ["PreparedPanel", "choose", "prepare", "select", "validate"]


@dataclass(frozen=True, eq=False)
class PreparedPanel:
    """A panel, ready for the counts and for a nowcast.

    Attributes
    ----------
    values
        The complete panel that is counted on.
    transformed
        The same before outliers are removed and gaps filled.
    codes
        The code in force for each series of `whole`.
    whole
        Every usable series, transformed, by the name of its frequency and with the panel's own
        first. Late starters and slower series are in it, and gaps and the ragged edge are open.
    invalid
        The series of the panel's own frequency that were dropped for a value that their code does
        not admit.
    """

    values: pd.DataFrame
    transformed: pd.DataFrame
    codes: Mapping[str, int]
    findings: tuple[Finding, ...]
    whole: Mapping[str, pd.DataFrame]
    invalid: tuple[str, ...]


def validate(raw: RawPanel) -> RawPanel:
    """Parse and check the periods, series, codes and values."""
    values, findings = parse_raw(raw.values, raw.codes)
    slower, more = parse_slower(raw.slower, raw.codes, values)
    return replace(raw, values=values, slower=slower, findings=(*raw.findings, *findings, *more))


def select(raw: RawPanel, settings: PreparationSettings, choices: Choices) -> Selection:
    """Take every step before the outlier rule, for the series that are counted on.

    Raises a `PanelError` where too few series or periods are left.
    """
    levels = in_scope(raw.values, settings)
    given = coding.given_codes(levels.columns.tolist(), raw.codes, settings)
    codes = coding.codes_in_force(levels.columns.tolist(), given, choices)
    named = describe_names(raw.series, settings)
    require_enough(levels, settings, raw, named)

    levels, frame, periods = _select_periods(levels, codes, settings, choices)
    require_enough(frame, settings, raw, [*named, *periods])
    sampled_levels = levels.loc[frame.index]
    sample.check_empty_periods(sampled_levels)

    frame, invalid = drop_invalid(frame, levels, codes)
    frame, sparse = sample.drop_sparse(frame, settings.min_observed)
    # A copy with another origin or sign may be chosen another code, so its levels are compared.
    uncoded = [name for name in frame.columns.tolist() if name not in given and codes[name] != 1]
    _, copies = drop_duplicates(sampled_levels[uncoded])
    frame = frame.drop(columns=list(_series(copies)))
    frame, all_adjusted, seasonal = _adjust_seasons(frame, settings, choices)
    frame, unusable = drop_unusable(frame)
    left_out = [*invalid, *sparse, *copies, *unusable]
    require_enough(frame, settings, raw, [*named, *left_out])

    return Selection(
        frame,
        {name: codes[name] for name in frame.columns.tolist()},
        levels,
        invalid=_series(invalid),
        sparse=_series(sparse),
        adjusted=_series(seasonal),
        all_adjusted=all_adjusted,
        findings=(*named, *describe_empty_end(raw.values), *periods, *left_out, *seasonal),
    )


def prepare(raw: RawPanel, settings: PreparationSettings, choices: Choices) -> PreparedPanel:
    """Select the sample, remove its outliers, fill its gaps, and attach the other series.

    The findings are those of the preparation, without the ones that `raw` carries.
    """
    selection = select(raw, settings, choices)
    whole = whole_panel(raw, selection, settings, choices)
    given = coding.given_codes(raw.series, raw.codes, settings)
    coded = coding.describe_codes(whole.codes, given, selection.codes, choices)
    frame, findings = selection.values, (*coded, *selection.findings, *whole.findings)
    if settings.outlier_iqr != "none":
        frame, outliers = remove_outliers(frame, settings.outlier_iqr)
        findings += tuple(outliers)
    filled = fill_gaps(frame)
    check_prepared(filled.values)
    findings += filled.findings
    return PreparedPanel(
        filled.values, selection.values, whole.codes, findings, whole.frames, selection.invalid
    )


def _series(findings: list[Finding]) -> tuple[str, ...]:
    return tuple(name for finding in findings for name in finding.series)


def _select_periods(
    levels: pd.DataFrame, codes: Mapping[str, int], settings: PreparationSettings, choices: Choices
) -> tuple[pd.DataFrame, pd.DataFrame, list[Finding]]:
    """The levels that are read, the transformed sample, and what became of the other periods."""
    frequency = frequency_of(levels.index)
    longest = max(lags(code, frequency) for code in codes.values())
    lost = max(longest, sample.LOST_PERIODS) if longest else 0
    findings = []
    start = None
    if settings.start:
        start = parse_period(settings.start, frequency)
        levels = levels.loc[start - lost :]
    elif choices.start:
        first, n_periods = parse_period(choices.start, frequency), len(levels)
        levels = levels.loc[first:]
        skipped = n_periods - len(levels)
        message = f"Chose to read from {choices.start}, which keeps the most data"
        if skipped:
            message += f" and leaves out {counted(skipped, 'earlier period')}"
        findings.append(Finding("start-chosen", f"{message}. `start` overrides it.", count=skipped))

    frame = parse_transformed(levels, codes).iloc[lost:]
    if lost and not frame.empty and frame.index[0] != start:
        message = (
            f"Differencing uses up the first {lost} periods ({sample.span(levels.iloc[:lost])})."
        )
        findings.append(Finding("first-periods", message, count=lost))
    frame, ragged = sample.trim_ragged_edge(
        frame, settings.max_missing_at_end, settings.min_observed, settings.window
    )
    findings += ragged
    if settings.window and len(frame) > settings.window:
        skipped, frame = len(frame) - settings.window, frame.iloc[-settings.window :]
        message = f"Kept the rolling window of {len(frame):,} periods ({sample.span(frame)})."
        findings.append(Finding("window", message, count=skipped))
    return levels, frame, findings


def _adjust_seasons(
    frame: pd.DataFrame, settings: PreparationSettings, choices: Choices
) -> tuple[pd.DataFrame, bool, list[Finding]]:
    """The adjusted sample, whether every series is to be adjusted, and what was done."""
    frequency = frequency_of(frame.index)
    seasonal = seasonality.marked(settings.seasonal, choices.seasonal)
    names = tuple(name for name in frame.columns.tolist() if name in seasonal)
    if not names or frequency == "annual":
        return frame, False, []
    detected = settings.seasonal == "auto"
    which = (
        f"{len(names):,} series {'found to be' if detected else 'listed as'} seasonal: "
        f"{name_some(names)}."
    )
    widespread = detected and seasonality.are_widespread(choices.seasonal)
    if widespread and len(names) < frame.shape[1]:
        names = tuple(frame.columns.tolist())
        which = f"all {len(names):,} series, to treat them like the {which}"
    finding = Finding("seasonal", f"Removed the {frequency} means of {which}", names, len(names))
    return seasonality.remove_seasonal(frame, names), widespread, [finding]
