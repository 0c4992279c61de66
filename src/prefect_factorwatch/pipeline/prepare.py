"""From a raw panel to the one that is estimated on: validate, choose, select, prepare."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some, nearest
from prefect_factorwatch.core.periods import format_period, frequency_of, parse_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.preparation import coding, sample
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.preparation.codes import LAGS, apply_codes, drop_invalid, inadmissible
from prefect_factorwatch.preparation.gaps import fill_gaps
from prefect_factorwatch.preparation.outliers import remove_outliers
from prefect_factorwatch.preparation.screening import drop_duplicates, drop_unusable
from prefect_factorwatch.preparation.seasonality import (
    are_widespread,
    detect_seasonal,
    remove_seasonal,
)
from prefect_factorwatch.schemas.prepared import check_prepared, parse_transformed
from prefect_factorwatch.schemas.raw import parse_raw

# A differenced panel loses two periods whatever its codes, as McCracken and Ng's does.
_LOST_PERIODS = 2


@dataclass(frozen=True, eq=False)
class Selection:
    """The transformed sample, with its gaps and outliers.

    Attributes
    ----------
    codes
        The code in force for each series of `values`.
    invalid
        The series dropped for a value that their code does not admit.
    """

    values: pd.DataFrame
    codes: Mapping[str, int]
    invalid: tuple[str, ...]
    findings: tuple[Finding, ...]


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
    """

    values: pd.DataFrame
    transformed: pd.DataFrame
    codes: Mapping[str, int]
    findings: tuple[Finding, ...]
    whole: Mapping[str, pd.DataFrame] = field(default_factory=dict)


def validate(raw: RawPanel) -> RawPanel:
    """Parse and check the periods, series, codes and values."""
    values, findings = parse_raw(raw.values, raw.codes)
    return replace(raw, values=values, findings=(*raw.findings, *findings))


def choose(raw: RawPanel, settings: PreparationSettings, earlier: Choices | None = None) -> Choices:
    """Choose the start, the codes and the seasonal series where nobody else has.

    Nothing of `earlier` changes: only series that it lacks get a choice.
    """
    levels = _available(raw, settings)
    choices = earlier or Choices()
    if earlier is None and settings.start is None:
        start = sample.choose_start(levels, settings.min_observed)
        choices = Choices(start=None if start is None else format_period(start))
    if first := settings.start or choices.start:
        levels = levels.loc[parse_period(first, raw.frequency) :]
    names = levels.columns.tolist()
    given = coding.given_codes(names, raw.codes, settings)
    uncoded = [name for name in names if name not in given and name not in choices.codes]
    choices = coding.choose_codes(levels[uncoded], choices)

    if settings.seasonal != "auto" or raw.frequency == "annual":
        return choices
    coded = given.keys() | choices.codes.keys()
    untested = levels[[name for name in names if name in coded and name not in choices.seasonal]]
    if untested.empty:
        return choices
    codes = coding.codes_in_force(names, given, choices)
    transformed = apply_codes(untested.mask(inadmissible(untested, codes)), codes)
    return replace(choices, seasonal={**choices.seasonal, **detect_seasonal(transformed)})


def select(
    raw: RawPanel, settings: PreparationSettings, choices: Choices, cut: pd.Period | None = None
) -> Selection:
    """Take every step before the outlier rule, using no period after `cut`.

    Raises a `PanelError` where too few series or periods are left.
    """
    levels = _available(raw, settings, cut)
    given = coding.given_codes(levels.columns.tolist(), raw.codes, settings)
    codes = coding.codes_in_force(levels.columns.tolist(), given, choices)
    named = _describe_names(raw.values.columns.tolist(), settings)
    _require_enough(levels, settings, raw, named)

    levels, frame, periods = _select_periods(levels, codes, settings, choices)
    _require_enough(frame, settings, raw, [*named, *periods])
    sampled_levels = levels.loc[frame.index]
    sample.check_empty_periods(sampled_levels)

    frame, invalid = drop_invalid(frame, levels, codes)
    frame, sparse = sample.drop_sparse(frame, settings.min_observed)
    # A copy with another origin or sign may be chosen another code, so its levels are compared.
    uncoded = [name for name in frame.columns.tolist() if name not in given and codes[name] != 1]
    _, copies = drop_duplicates(sampled_levels[uncoded])
    frame = frame.drop(columns=[name for found in copies for name in found.series])
    frame, seasonal = _adjust_seasons(frame, settings, choices)
    frame, unusable = drop_unusable(frame)
    dropped = [*invalid, *sparse, *copies, *unusable]
    _require_enough(frame, settings, raw, [*named, *dropped])

    codes = {name: codes[name] for name in frame.columns.tolist()}
    coded = coding.describe_codes(codes, given, choices)
    findings = (*named, *coded, *periods, *dropped, *seasonal)
    return Selection(frame, codes, invalid[0].series if invalid else (), findings)


def prepare(
    raw: RawPanel, settings: PreparationSettings, choices: Choices, cut: pd.Period | None = None
) -> PreparedPanel:
    """Select the sample, remove its outliers and fill its gaps.

    The findings are those of the preparation, without the ones that `raw` carries.
    """
    selection = select(raw, settings, choices, cut)
    frame, findings = selection.values, selection.findings
    if settings.outlier_iqr != "none":
        frame, outliers = remove_outliers(frame, settings.outlier_iqr)
        findings += tuple(outliers)
    filled = fill_gaps(frame)
    check_prepared(filled.values)
    findings += filled.findings
    return PreparedPanel(filled.values, selection.values, selection.codes, findings)


def _available(
    raw: RawPanel, settings: PreparationSettings, cut: pd.Period | None = None
) -> pd.DataFrame:
    """The series that are not excluded, from their first value up to the end and the cut."""
    levels = raw.values.loc[:cut, ~raw.values.columns.isin(settings.exclude)]
    if settings.end:
        levels = levels.loc[: parse_period(settings.end, raw.frequency, end=True)]
    return sample.from_first_value(levels)


def _select_periods(
    levels: pd.DataFrame, codes: Mapping[str, int], settings: PreparationSettings, choices: Choices
) -> tuple[pd.DataFrame, pd.DataFrame, list[Finding]]:
    """The levels that are read, the transformed sample, and what became of the other periods."""
    frequency = frequency_of(levels.index)
    lost = _LOST_PERIODS if any(LAGS[code] for code in codes.values()) else 0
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
) -> tuple[pd.DataFrame, list[Finding]]:
    frequency = frequency_of(frame.index)
    if settings.seasonal == "none" or frequency == "annual":
        return frame, []
    detected = settings.seasonal == "auto"
    seasonal = choices.seasonal if detected else dict.fromkeys(settings.seasonal, True)
    if not (names := tuple(name for name in frame.columns.tolist() if seasonal.get(name))):
        return frame, []
    which = (
        f"{len(names):,} series {'found to be' if detected else 'listed as'} seasonal: "
        f"{name_some(names)}."
    )
    if detected and len(names) < frame.shape[1] and are_widespread(seasonal):
        names = tuple(frame.columns.tolist())
        which = f"all {len(names):,} series, to treat them like the {which}"
    message = f"Removed the {frequency} means of {which}"
    return remove_seasonal(frame, names), [Finding("seasonal", message, names, len(names))]


def _describe_names(names: Collection[str], settings: PreparationSettings) -> list[Finding]:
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
            # Only the names that the message shows are looked up.
            shown = name_some([*map(with_nearest, unknown[:6]), *unknown[6:]])
            message = f"`{key}` names {len(unknown):,} series that the panel lacks: {shown}."
            findings.append(Finding("unknown-series", message, unknown, len(unknown), warning=True))
    return findings


def _require_enough(
    frame: pd.DataFrame, settings: PreparationSettings, raw: RawPanel, causes: Sequence[Finding]
) -> None:
    n_periods, n_series = frame.shape
    needed = sample.MIN_PERIODS[raw.frequency]
    if n_series < sample.MIN_SERIES:
        problem = (
            f"too few series: {n_series} of {raw.values.shape[1]:,} can be used, and at least "
            f"{sample.MIN_SERIES} are needed; add series to the panel"
        )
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
