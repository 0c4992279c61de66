"""Pseudo real time: a panel as it would have stood earlier, had nothing been revised."""

from dataclasses import replace

import numpy as np
import pandas as pd

from prefect_factorwatch.core.periods import PERIODS_PER_YEAR, frequency_of
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.preparation.sample import closing_periods, to_last_value


def rewind(raw: RawPanel, n_periods: int) -> RawPanel:
    """The panel `n_periods` of its own periods earlier, with the same ragged edge.

    Each series stays as far behind the panel's last period as it is. A slower series therefore
    shows a value only when it is at least as old as its newest one is today: possibly later than
    it was published, and never earlier. A series whose next value is over a year overdue has ended
    and has no publication lag, so it is cut at the new end. One that had not begun is left out.
    """
    filled = to_last_value(raw.values)
    if n_periods == 0 or filled.empty:
        return raw
    end = filled.index[-1].ordinal
    values, *slower = (_cut(frame, raw.frequency, end, n_periods) for frame in raw.frames.values())
    kept = {
        (name, period)
        for frame in ((values, *slower) if raw.flags else ())
        for period, name in frame.stack().dropna().index
    }
    return replace(
        raw,
        values=values,
        slower={frequency_of(frame.index): frame for frame in slower if not frame.empty},
        flags={cell: flag for cell, flag in raw.flags.items() if cell in kept},
    )


def _cut(frame: pd.DataFrame, frequency: str, end: int, n_periods: int) -> pd.DataFrame:
    """Times are ordinals of periods at the panel's `frequency`."""
    times = closing_periods(frame, frequency).asi8[:, None]
    year = PERIODS_PER_YEAR[frequency]
    oldest_alive = end - year - year // PERIODS_PER_YEAR[frequency_of(frame.index)]
    lasts = np.where(frame.notna(), times, oldest_alive - 1).max(axis=0)
    known = frame.where(times <= np.where(lasts < oldest_alive, end, lasts) - n_periods)
    return to_last_value(known.dropna(axis="columns", how="all"))
