"""The raw observations: their periods, series and values.

pandera is slow for each column, so a panel is checked as three narrow tables.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, format_period, frequency_of
from prefect_factorwatch.preparation.codes import CODE_NAMES
from prefect_factorwatch.schemas.checking import conform, run_schema

_SUBJECT = "the data are not a panel"


def _as_periods(labels: pd.Series) -> pd.Series:
    """Read labels such as 2024-07 or 2024-Q2. Labels of mixed frequency stay as they are."""
    if isinstance(labels.dtype, pd.PeriodDtype):
        return labels
    try:
        return pd.Series([pd.Period(str(label)) for label in labels])
    except ValueError:
        return labels


def _has_known_frequency(periods: pd.Series) -> bool:
    return isinstance(periods.dtype, pd.PeriodDtype) and periods.dtype.name[7] in "MQY"


def _as_numbers(cells: pd.Series) -> pd.Series:
    """Read numbers. Other text becomes infinite, so that one check finds both faults."""
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    return numbers.mask(numbers.isna() & cells.notna(), np.inf)


def _appears_once(what: str) -> pa.Check:
    return pa.Check(
        lambda labels: ~labels.duplicated(), error=f"must appear only once; keep one {what} for it"
    )


PERIODS = pa.DataFrameSchema(
    {
        "period": pa.Column(
            parsers=pa.Parser(_as_periods),
            checks=[
                pa.Check(
                    _has_known_frequency,
                    error="the rows must be all months, all quarters or all years, "
                    "written like 2024-07, 2024-Q2 or 2024",
                ),
                _appears_once("row"),
            ],
        )
    }
)

SERIES = pa.DataFrameSchema(
    {
        "series": pa.Column(str, _appears_once("column"), coerce=True),
        "code": pa.Column(
            checks=pa.Check.isin(list(CODE_NAMES), error="must be a number from 1 to 9"),
            nullable=True,
        ),
    }
)

OBSERVATIONS = pa.DataFrameSchema(
    {"value": pa.Column(float, pa.Check(np.isfinite), pa.Parser(_as_numbers), nullable=True)}
)


def parse_raw(frame: pd.DataFrame, codes: Mapping[str, int]) -> tuple[pd.DataFrame, list[Finding]]:
    """Floats under distinct names, over sorted periods that skip none.

    A series with a cell that is not a finite number is dropped with a finding.
    """
    if not frame.notna().to_numpy().any():
        raise PanelError(f"{_SUBJECT}: they hold no value; check the source and its filters")
    values, findings = _parse_frame(frame, codes)
    if values.empty:
        raise PanelError(f"{_SUBJECT}. {findings[0].message}")
    return values, findings


def parse_slower(
    frames: Mapping[str, pd.DataFrame], codes: Mapping[str, int], values: pd.DataFrame
) -> tuple[dict[str, pd.DataFrame], list[Finding]]:
    """The same for the slower series beside a panel's `values`. None of them need be left."""
    slower: dict[str, pd.DataFrame] = {}
    findings = []
    own = frequency_of(values.index)
    for frequency, frame in frames.items():
        if frame.empty:
            continue
        parsed, dropped = _parse_frame(frame, codes)
        found = frequency_of(parsed.index)
        if found != frequency or PERIODS_PER_YEAR[found] >= PERIODS_PER_YEAR[own]:
            raise PanelError(
                f"{_SUBJECT}: {found} series cannot be the slower, {frequency} series of a panel "
                f"that is {own}"
            )
        findings += dropped
        if not parsed.empty:
            slower[frequency] = parsed
    names = values.columns.append([frame.columns for frame in slower.values()])
    if twice := names[names.duplicated()].tolist():
        raise PanelError(
            f"{_SUBJECT}: series {name_some(twice)} must have one frequency only; rename one of "
            "the two"
        )
    return slower, findings


def _parse_frame(
    frame: pd.DataFrame, codes: Mapping[str, int]
) -> tuple[pd.DataFrame, list[Finding]]:
    periods = conform(PERIODS, pd.DataFrame({"period": frame.index}), _SUBJECT)["period"]
    names = [str(label) for label in frame.columns.tolist()]
    series = pd.DataFrame({"series": frame.columns, "code": map(codes.get, names)}, dtype=object)
    conform(SERIES, series.set_axis(names), _SUBJECT)

    index = pd.PeriodIndex(periods).rename(frame.index.name)
    parsed, findings = _parse_values(frame.set_axis(index).set_axis(names, axis="columns"))
    return parsed.reindex(pd.period_range(index.min(), index.max(), name=index.name)), findings


def _parse_values(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    cells = frame.to_numpy().ravel()
    try:
        numbers = run_schema(OBSERVATIONS, pd.DataFrame({"value": cells}))["value"].to_numpy()
    except SchemaErrors as errors:
        failures = np.sort(errors.failure_cases["index"].to_numpy(dtype=int))
    else:
        return pd.DataFrame(numbers.reshape(frame.shape), frame.index, frame.columns), []

    faults: dict[str, str] = {}
    for position in failures:
        row, column = divmod(position, frame.shape[1])
        name, period = frame.columns[column], format_period(frame.index[row])
        faults.setdefault(name, f"{name} is {str(cells[position])[:40]!r} in {period}")
    problem = f"{name_some(faults.values())}. A cell must hold a finite number or be empty."
    message = f"Dropped {len(faults):,} invalid series: {problem}"
    finding = Finding("invalid-series", message, tuple(faults), len(faults), warning=True)
    return _parse_values(frame.drop(columns=list(faults)))[0], [finding]
