"""Frequencies, and the one way in which periods are written: 2024-07, 2024-Q2 and 2024."""

import pandas as pd

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.spellings import lone_period

PANDAS_FREQUENCY = {"daily": "D", "weekly": "W", "monthly": "M", "quarterly": "Q", "annual": "Y"}
PERIODS_PER_YEAR = {"monthly": 12, "quarterly": 4, "annual": 1}

_FREQUENCY_NAME = {letter: name for name, letter in PANDAS_FREQUENCY.items()}


def frequency_of(periods: pd.Index | pd.Period) -> str:
    """The name of the frequency of a period, or of an index of periods."""
    assert isinstance(periods, pd.PeriodIndex | pd.Period)
    return _FREQUENCY_NAME[str(periods.freqstr)[0]]


def format_period(period: object) -> str:
    """Write a period. Any other row label, such as a row number, is written as it is."""
    if isinstance(period, pd.Period) and frequency_of(period) == "quarterly":
        return f"{period.year}-Q{period.quarter}"
    if isinstance(period, pd.Timestamp):
        return period.date().isoformat()
    return str(period)


def parse_period(text: str, frequency: str, *, end: bool = False) -> pd.Period:
    """Read a period that a user set. A year stands for its first period, or with `end` its last."""
    if (parts := lone_period(text)) is None:
        raise ConfigError(f"{text!r} is not a period; write it like 2024-07, 2024-Q2 or 2024")
    return pd.Period(parts.last_day if end else parts.first_day, PANDAS_FREQUENCY[frequency])
