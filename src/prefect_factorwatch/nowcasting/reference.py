"""The reference nowcast: each target for each r, in two steps (Doz, Giannone and Reichlin 2011)."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, nearest
from prefect_factorwatch.core.periods import format_period, frequency_of
from prefect_factorwatch.estimation.result import NOWCAST_COLUMNS
from prefect_factorwatch.nowcasting.aggregation import aggregation_weights, mostly_year_on_year
from prefect_factorwatch.nowcasting.indicators import Indicators
from prefect_factorwatch.nowcasting.target import MIN_VALUES, Target
from prefect_factorwatch.preparation.codes import CODE_NAMES

EDGE_COLUMNS = ("r", "factor", "period", "value")
RELEASE_COLUMNS = ("target", "period", "value", "code")
AUTOREGRESSION = 0
"""The r under which a target's own autoregression is listed."""

# Enough to hold each first release, unless vintages are over this many of its periods apart.
_RELEASES_KEPT = 6
_INFINITE = [np.inf, -np.inf]
_TYPES = {"target": str, "factor": str, "period": str, "r": int, "code": int}

Row = tuple[Any, ...]


def _frame(rows: Iterable[Row], columns: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows), columns=list(columns))
    return frame.astype({name: _TYPES.get(name, float) for name in columns})


@dataclass(frozen=True, eq=False)
class Nowcasts:
    """What one vintage says about the present. Periods are text, such as ``2024-Q2``.

    Attributes
    ----------
    table
        ``target``, ``period``, ``value``, ``standard_error`` and ``r``, in the units of the
        transformed series. r = 0 is the target's own autoregression.
    edge
        ``r``, ``factor``, ``period`` and ``value``: the first r principal components, continued
        from the end of the counted sample to the newest period with any data.
    releases
        ``target``, ``period``, ``value`` and ``code``: each target's last published values, and
        the code that has transformed them.
    findings
        The units of each target's nowcasts, or why it has none, or none for the larger r.
    """

    table: pd.DataFrame = field(default_factory=lambda: _frame([], NOWCAST_COLUMNS))
    edge: pd.DataFrame = field(default_factory=lambda: _frame([], EDGE_COLUMNS))
    releases: pd.DataFrame = field(default_factory=lambda: _frame([], RELEASE_COLUMNS))
    findings: tuple[Finding, ...] = ()


def nowcast(
    whole: Mapping[str, pd.DataFrame],
    codes: Mapping[str, int],
    targets: Sequence[str],
    max_factors: int,
    components: pd.DataFrame,
) -> Nowcasts:
    """Nowcast each target with each number of factors, and continue the factors to the edge.

    The periods run from a target's first without a value to the one after that of the newest
    data. A target that cannot be nowcast gets a finding, and the others go on.

    Parameters
    ----------
    whole
        The transformed series by the name of their frequency, the panel's own first, with their
        gaps and their ragged edge.
    codes
        The transformation code of each series.
    components
        The principal components of the counted sample. No more factors are used than it has.
    """
    own = next(iter(whole.values())).replace(_INFINITE, np.nan)
    newest = own.dropna(how="all").index.union(components.index).max()
    if not targets and newest == components.index[-1]:
        return Nowcasts()
    frames = {name: frame for frame in whole.values() for name in frame.columns}
    findings = [_unknown(name, frames) for name in dict.fromkeys(targets) if name not in frames]
    published = {
        name: frames[name][name].replace(_INFINITE, np.nan).dropna()
        for name in targets
        if name in frames
    }
    series = {name: _through_next(values, newest) for name, values in published.items()}

    ends = [values.index[-1].asfreq(newest.freq, how="end") for values in series.values()]
    periods = pd.period_range(components.index[0], max([newest, *ends]))
    try:
        indicators = Indicators(own.reindex(periods), components.iloc[:, :max_factors])
    except PanelError as error:
        return Nowcasts(findings=(*findings, *(_no_nowcast(name, str(error)) for name in series)))

    year_on_year = mostly_year_on_year([codes[name] for name in indicators.names])
    table: list[Row] = []
    for name, values in series.items():
        frequencies = frequency_of(values.index), frequency_of(newest)
        weights = aggregation_weights(codes[name], *frequencies, year_on_year=year_on_year)
        target = Target(values, weights, indicators)
        if reason := _obstacle(target, newest):
            findings.append(_no_nowcast(name, reason))
            continue
        most = min(indicators.max_factors, target.n_calm - MIN_VALUES)
        if most < indicators.max_factors:
            findings.append(_fewer_factors(name, most, target))
        findings.append(_units(name, codes[name]))
        if target.ends_in_leap:
            findings.append(_leap(name, published[name].index[-1]))
        table += _table_rows(name, target, indicators, most)

    releases = [
        (name, format_period(period), value, codes[name])
        for name, values in published.items()
        for period, value in values.tail(_RELEASES_KEPT).items()
    ]
    return Nowcasts(
        _frame(table, NOWCAST_COLUMNS),
        _frame(_edge_rows(indicators, components, newest), EDGE_COLUMNS),
        _frame(releases, RELEASE_COLUMNS),
        tuple(findings),
    )


def _through_next(values: pd.Series, newest: pd.Period) -> pd.Series:
    """The series up to its period after the one that holds `newest`."""
    last = newest.asfreq(pd.PeriodIndex(values.index).freqstr) + 1
    return values.reindex(pd.period_range(min([last, *values.index[:1]]), last))


def _table_rows(name: str, target: Target, indicators: Indicators, most: int) -> Iterator[Row]:
    forecasts = {AUTOREGRESSION: target.from_own_past()}
    for r in range(1, most + 1):
        # Fitted on factors that it helped to make, a target would look easier than it is.
        forecasts[r] = target.from_factors(indicators.smoothed(r, without=name))
    for step, period in enumerate(map(format_period, target.wanted)):
        for r, forecast in forecasts.items():
            yield name, period, forecast.values[step], forecast.standard_errors[step], r


def _edge_rows(
    indicators: Indicators, components: pd.DataFrame, newest: pd.Period
) -> Iterator[Row]:
    ragged = (indicators.periods > components.index[-1]) & (indicators.periods <= newest)
    periods = list(map(format_period, indicators.periods[ragged]))
    for r in range(1, indicators.max_factors + 1):
        for factor, path in zip(components.columns[:r], indicators.components(r).T, strict=True):
            for period, value in zip(periods, path[ragged], strict=True):
                yield r, factor, period, value


def _obstacle(target: Target, newest: pd.Period) -> str | None:
    if target.n_calm <= MIN_VALUES:
        return (
            f"it has {counted(target.n_calm, 'value')} in the calm periods of the sample, and at "
            f"least {MIN_VALUES + 1} are needed. Supply a longer history, or widen the sample"
        )
    if not target.varies:
        return "it does not vary in the sample. Check its values and its transformation code"
    if target.wanted.empty:
        return (
            f"its values run beyond the panel's newest data, of {format_period(newest)}. If they "
            "are forecasts, remove them from the data"
        )
    return None


def _unknown(name: str, known: Collection[str]) -> Finding:
    close = nearest(name, known)
    hint = f" (did you mean {close}?)" if close else ""
    reason = (
        f"the panel has no usable series of that name{hint}. Check `targets`, and whether the "
        "series is excluded or was dropped"
    )
    return _no_nowcast(name, reason)


def _no_nowcast(name: str, reason: str) -> Finding:
    return Finding("no-nowcast", f"{name} has no nowcast: {reason}.", (name,), warning=True)


def _fewer_factors(name: str, most: int, target: Target) -> Finding:
    message = (
        f"{name} is nowcast with at most {counted(most, 'factor')}: its "
        f"{counted(target.n_calm, 'value')} in calm periods are too few for more."
    )
    return Finding("short-target", message, (name,), most, warning=True)


def _leap(name: str, period: pd.Period) -> Finding:
    message = (
        f"The value of {name} for {format_period(period)} is far from its earlier ones, though the "
        "other series were calm. The nowcast does not build on it; check it."
    )
    return Finding("target-outlier", message, (name,), 1, warning=True)


def _units(name: str, code: int) -> Finding:
    message = (
        f"What is nowcast of {name} is its {CODE_NAMES[code]} (code {code}). For another "
        "transformation, set its code under `transform`."
    )
    return Finding("nowcast-units", message, (name,))
