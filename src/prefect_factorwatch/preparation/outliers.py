"""The outlier rule of McCracken and Ng (2016)."""

import numpy as np
import pandas as pd

from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.methods.quartiles import quartiles

# A spread below this share of the median is rounding error.
_ROUNDING = 1e-9


def remove_outliers(frame: pd.DataFrame, limit: float) -> tuple[pd.DataFrame, list[Finding]]:
    """Set to missing each value over `limit` interquartile ranges from its series' median."""
    values = frame.to_numpy(dtype=float)
    low, median, high = quartiles(values)
    # Without a spread, up to rounding, the rule would delete every value off the median.
    flat = high - low <= _ROUNDING * np.abs(median)
    outliers = (np.abs(values - median) > limit * (high - low)) & ~flat

    findings = []
    if count := int(outliers.sum()):
        names = tuple(frame.columns[outliers.any(axis=0)])
        by_period = outliers.sum(axis=1)
        message = (
            f"Removed {counted(count, 'outlier')} beyond {limit:g} interquartile ranges from "
            f"{len(names):,} series: {name_some(names)}. The period with the most is "
            f"{format_period(frame.index[by_period.argmax()])} ({by_period.max():,})."
        )
        findings.append(Finding("outliers", message, names, count))
    if names := tuple(frame.columns[flat]):
        message = (
            f"The outlier rule skipped {len(names):,} series with the same value in half of the "
            f"periods or more: {name_some(names)}. Check them, or list them under `exclude`."
        )
        findings.append(Finding("outliers-unchecked", message, names, len(names), warning=True))
    return pd.DataFrame(np.where(outliers, np.nan, values), frame.index, frame.columns), findings
