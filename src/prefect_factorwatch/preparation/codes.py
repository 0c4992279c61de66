"""The transformation codes: the seven of McCracken and Ng (2016), and two on the year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, format_period, frequency_of

CODE_NAMES = {
    1: "level",
    2: "difference",
    3: "second difference",
    4: "log",
    5: "log difference",
    6: "second log difference",
    7: "difference of the growth rate",
    8: "change on the year",
    9: "log difference on the year",
}

_DIFFERENCES = {1: 0, 2: 1, 3: 2, 4: 0, 5: 1, 6: 2, 7: 2, 8: 1, 9: 1}
_LOG_CODES = (4, 5, 6, 9)
_GROWTH_CODE = 7
_YEARLY_CODES = (8, 9)
# A difference below this share of the level is rounding error.
_ROUNDING = 1e-14


def lags(code: int, frequency: str) -> int:
    """How many periods a code looks back."""
    return PERIODS_PER_YEAR[frequency] if code in _YEARLY_CODES else _DIFFERENCES[code]


def apply_codes(frame: pd.DataFrame, codes: Mapping[str, int]) -> pd.DataFrame:
    """Transform each series by its code. Missing inputs give missing outputs."""
    values = frame.to_numpy(dtype=float, copy=True)
    by_column, frequency = _by_column(frame, codes), frequency_of(frame.index)
    for code in np.unique(by_column).tolist():
        values[:, by_column == code] = _transform(values[:, by_column == code], code, frequency)
    return pd.DataFrame(values, frame.index, frame.columns)


def apply_admissible(frame: pd.DataFrame, codes: Mapping[str, int]) -> pd.DataFrame:
    """Apply the codes, leaving a gap wherever the result would not be a finite number."""
    with np.errstate(over="ignore", invalid="ignore"):
        transformed = apply_codes(frame.mask(inadmissible(frame, codes)), codes)
    return transformed.mask(np.isinf(transformed))


def _transform(values: Floats, code: int, frequency: str) -> Floats:
    n_differences = _DIFFERENCES[code]
    step = PERIODS_PER_YEAR[frequency] if code in _YEARLY_CODES else 1
    if code in _LOG_CODES:
        values = np.log(values)
    elif code == _GROWTH_CODE:
        values, n_differences = values / _lagged(values), 1
    rounding = _ROUNDING * np.abs(values)
    for _ in range(n_differences):
        values = values - _lagged(values, step)
    return np.where(np.abs(values) < rounding, 0.0, values)


def inadmissible(frame: pd.DataFrame, codes: Mapping[str, int]) -> pd.DataFrame:
    """Mark the values that are not positive under a log code, or zero under code 7."""
    values, by_column = frame.to_numpy(dtype=float), _by_column(frame, codes)
    no_log = (values <= 0) & np.isin(by_column, _LOG_CODES)
    no_growth = (values == 0) & (by_column == _GROWTH_CODE)
    return pd.DataFrame(no_log | no_growth, frame.index, frame.columns)


def drop_invalid(
    sample: pd.DataFrame, levels: pd.DataFrame, codes: Mapping[str, int]
) -> tuple[pd.DataFrame, list[Finding]]:
    """Drop the series whose transformed `sample` rests on an inadmissible value of `levels`."""
    marks = inadmissible(levels, codes)
    faults = {}
    for name in marks.columns[marks.any()]:
        read = slice(
            sample.index[0] - lags(codes[name], frequency_of(sample.index)), sample.index[-1]
        )
        if len(wrong := levels[name][marks[name]].loc[read]):
            period, value = wrong.index[0], wrong.iloc[0]
            faults[name] = f"{name} is {value:g} in {format_period(period)} (code {codes[name]})"
    if not faults:
        return sample, []
    message = (
        f"Dropped {len(faults):,} invalid series: {name_some(faults.values())}. Codes 4, 5, 6 "
        "and 9 take logs and need positive values, and code 7 cannot divide by zero. Correct the "
        "value, or give the series another code, such as 2, under `codes`."
    )
    finding = Finding("invalid-series", message, tuple(faults), len(faults), warning=True)
    return sample.drop(columns=list(faults)), [finding]


def _by_column(frame: pd.DataFrame, codes: Mapping[str, int]) -> Floats:
    return np.array([codes[name] for name in frame.columns.tolist()])


def _lagged(values: Floats, step: int = 1) -> Floats:
    lagged = np.full_like(values, np.nan)
    lagged[step:] = values[:-step]
    return lagged
