"""Tables that still answer but no longer move."""

from datetime import date

import pandas as pd

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.labels import today
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.readers import Reading

_NEW_HICP = "prc_hicp_minr, where coicop is coicop18 and CP00 is TOTAL"
_SUCCESSORS = {
    "prc_hicp_midx": _NEW_HICP,
    "prc_hicp_manr": _NEW_HICP,
    "icp": "HICP, with keys like M.U2.N.000000.4D0.INX",
}
# Days from the end of the last period. The slowest tables that are alive stay within these.
_LONGEST_LAG = {"daily": 90, "weekly": 90, "monthly": 180, "quarterly": 300, "annual": 1100}


def stopped(table: str, reading: Reading, day: date | None = None) -> list[Finding]:
    """A warning if the table is known to have ended, or its last period is long past on `day`."""
    last = max(
        pd.PeriodIndex(frame.dropna(how="all").index)[-1].end_time.date()
        for frame in reading.series_by_frequency.values()
    )
    slowest = max(reading.series_by_frequency, key=_LONGEST_LAG.__getitem__)
    successor = _SUCCESSORS.get(table.lower())
    if not successor and ((day or today()) - last).days <= _LONGEST_LAG[slowest]:
        return []
    end = format_period(pd.Period(last, reading.end.freqstr))
    remedy = f"Its successor is {successor}" if successor else "Check whether it has a successor"
    message = f"{table} has stopped moving: its last period is {end}. {remedy}."
    return [Finding("stopped-table", message, tuple(reading.series), reading.n_series, True)]
