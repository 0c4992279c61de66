"""Drop what carries no information: empty, constant and duplicate series."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import format_period

# A range below this share of a series' size is rounding error.
_ROUNDING = 1e-10
# Standardised series this close (root mean square) are one series, saved to six digits.
_SAME = 1e-5


def drop_unusable(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Drop empty, constant and duplicate series, and empty periods at either end."""
    frame, findings = drop_uninformative(frame)
    frame, duplicates = drop_duplicates(frame)
    findings += duplicates
    if frame.empty:
        return frame, findings

    observed = np.flatnonzero(frame.notna().to_numpy().any(axis=1))
    rows = slice(observed[0], observed[-1] + 1)
    if blank := [*frame.index[: rows.start], *frame.index[rows.stop :]]:
        listed = name_some(map(format_period, blank))
        message = f"Dropped {counted(len(blank), 'period')} with no value at either end: {listed}."
        findings.append(Finding("empty-edge", message, count=len(blank)))
    return frame.iloc[rows], findings


def drop_uninformative(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Drop empty and constant series."""
    values = frame.to_numpy(dtype=float)
    empty, constant = np.isnan(values).all(axis=0), is_constant(values)
    return frame.loc[:, ~(empty | constant)], [
        *_dropped("empty-series", frame.columns[empty], "with no usable value"),
        *_dropped("constant-series", frame.columns[constant], "with one value throughout"),
    ]


def drop_duplicates(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Keep one of the series that have the same gaps and differ only in units, origin or sign.

    The one with the shortest name stays, or of those the first in the alphabet. A panel in which
    all are the same stays whole, since it has an answer.
    """
    values = frame.to_numpy(dtype=float)
    varying = np.flatnonzero(~(np.isnan(values).all(axis=0) | is_constant(values)))
    names = [str(label) for label in frame.columns[varying].tolist()]
    if not names or not (copies := _copies(values[:, varying], names)):
        return frame, []
    if len(copies) == len(names) - 1 > 1:
        message = "Every series is the same but for its units: one factor, and no noise."
        return frame, [Finding("no-noise", message, count=len(names), warning=True)]
    pairs = sorted((names[copy], names[original]) for copy, original in copies.items())
    listed = name_some(f"{copy} (same as {original})" for copy, original in pairs)
    message = f"Dropped {len(pairs):,} duplicate series: {listed}."
    dropped = tuple(copy for copy, _ in pairs)
    kept = np.delete(np.arange(frame.shape[1]), varying[list(copies)])
    return frame.iloc[:, kept], [Finding("duplicate-series", message, dropped, len(pairs), True)]


def is_constant(values: Floats) -> NDArray[np.bool_]:
    """Which columns have values, all equal up to rounding."""
    high = np.fmax.reduce(values, axis=0, initial=np.nan)
    low = np.fmin.reduce(values, axis=0, initial=np.nan)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(high - low <= _ROUNDING * np.maximum(high, -low))


def _dropped(kind: str, labels: pd.Index, why: str) -> list[Finding]:
    names = tuple(map(str, labels))
    message = f"Dropped {len(names):,} series {why}: {name_some(names)}."
    return [Finding(kind, message, names, len(names), warning=True)] if names else []


def _copies(values: Floats, names: list[str]) -> dict[int, int]:
    """The position of each duplicate, with that of the series that stays."""
    gaps = np.isnan(values)
    unit = np.where(gaps, 0.0, values)
    unit /= np.abs(unit).max(axis=0)
    unit -= unit.sum(axis=0) / (~gaps).sum(axis=0)
    unit[gaps] = 0.0
    unit /= np.linalg.norm(unit, axis=0)

    # Duplicates have the same projection up to sign, so only neighbours in it are compared.
    direction = np.random.default_rng(0).standard_normal(len(unit))
    projection = np.abs(direction @ unit) / np.linalg.norm(direction)
    order = np.argsort(projection)
    runs = np.split(order, np.flatnonzero(np.diff(projection[order]) > _SAME) + 1)

    def same(one: int, other: int) -> bool:
        close = 1 - abs(unit[:, one] @ unit[:, other]) <= _SAME**2 / 2
        return bool(close) and np.array_equal(gaps[:, one], gaps[:, other])

    copies: dict[int, int] = {}
    for run in runs:
        originals: list[int] = []
        for column in sorted(run.tolist(), key=lambda at: (len(names[at]), names[at])):
            original = next((other for other in originals if same(column, other)), None)
            if original is None:
                originals.append(column)
            else:
                copies[column] = original
    return copies
