"""The track record: stored nowcasts against first releases, and a test of the differences."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtr

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.labels import last_day
from prefect_factorwatch.nowcasting.reference import AUTOREGRESSION, Nowcasts, Row

History = Sequence[tuple[str, Nowcasts]]
"""Each point's vintage label with its `table` and `releases`, oldest first."""

# With fewer periods the test's size cannot be trusted.
MIN_PERIODS = 8
_LEVEL = 0.05
# In standard errors of the autoregression. Outcome and nowcasts are hardly ever so far apart.
_WILD_SPREAD = 4.0

_KEY = ["target", "period", "months_left"]
_RECORD = {
    "target": "str",
    "months_left": "int",
    "wild": "bool",
    "r": "int",
    "n_periods": "int",
    "rmse": "float",
    "served_rmse": "float",
    "p_value": "float",
    "verdict": "str",
}


def track_record(history: History, served_r: int) -> pd.DataFrame:
    """How each r, and the autoregression as r = 0, has done beside `served_r`.

    Returns
    -------
    DataFrame
        A row for each ``target``, ``months_left`` (see `nowcast_errors`), kind of period
        (``wild`` or not) and ``r``. ``rmse`` and ``served_rmse`` cover the same ``n_periods``.
        The ``verdict`` on r is ``better`` or ``worse`` where the ``p_value`` is below 5%, and
        else ``noise``. It is ``untested`` for wild periods and for fewer than 8, and ``served``
        for the served r itself.
    """
    rows = [
        (*key, *comparison)
        for key, errors in nowcast_errors(history).groupby(["target", "months_left", "wild"])
        for comparison in _compare(errors, served_r)
    ]
    return pd.DataFrame(rows, columns=list(_RECORD)).astype(_RECORD)


def nowcast_errors(history: History) -> pd.DataFrame:
    """Each month's last nowcast of each period that has since been published.

    Returns
    -------
    DataFrame
        The columns of the nowcasts, with their ``vintage``; ``months_left`` from the vintage's
        month to the period's last, so 0 in that month and −1 in the next; ``steps`` from the
        target's last value to the period; the first stored ``release``; the ``error``, which is
        the nowcast less the release; and whether the period was ``wild``.
    """
    history = history or [("2000", Nowcasts())]  # for the columns of an empty result
    made, first = _in_newest_units(
        _stack([nowcasts.table for _, nowcasts in history]),
        _stack([nowcasts.releases for _, nowcasts in history]),
    )
    first = first.drop_duplicates(["target", "period"]).rename(columns={"value": "release"})
    made["steps"] = made.groupby(["point", "target", "r"])["period"].rank().astype(int)
    made = made.merge(first, on=["target", "period"], suffixes=("", "_of_release"))
    # A value that is missing from a later vintage is nowcast again, but is no longer news.
    made = made[made["point"] < made["point_of_release"]]

    made["vintage"] = np.array([label for label, _ in history])[made["point"]]
    made["months_left"] = _months(made["period"]) - _months(made["vintage"])
    made = made[made["point"] == made.groupby(_KEY)["point"].transform("max")]
    made["error"] = made["value"] - made["release"]

    usual = made["standard_error"].where(made["r"] == AUTOREGRESSION)
    periods = made.assign(usual=usual).groupby(_KEY)
    highest, lowest = periods["error"].transform("max"), periods["error"].transform("min")
    spread = highest.clip(lower=0) - lowest.clip(upper=0)
    made["wild"] = spread > _WILD_SPREAD * periods["usual"].transform("max")
    return made.drop(columns=["point", "point_of_release"]).reset_index(drop=True)


def months_left(vintage: str, period: str) -> int:
    """The months from that of a vintage to the last of a period."""
    return _month(period) - _month(vintage)


def diebold_mariano(errors: Floats, others: Floats, steps: int = 1) -> float:
    """The two-sided p-value for equal mean squared errors of forecasts `steps` periods ahead.

    The statistic of Diebold and Mariano (1995) is corrected for small samples and referred to
    Student's t, after Harvey, Leybourne and Newbold (1997). Where the autocovariances up to
    `steps` − 1 would lower the variance, they are left out: it could turn negative, and a low
    estimate makes noise look like a difference.
    """
    losses, size = errors**2 - others**2, len(errors)
    centred = losses - losses.mean()
    steps = min(steps, size // 2)
    overlap = sum(centred[lag:] @ centred[:-lag] for lag in range(1, steps))
    variance = (centred @ centred + 2 * max(overlap, 0.0)) / size**2
    if variance == 0:
        return float(losses.mean() == 0)
    correction = (size + 1 - 2 * steps + steps * (steps - 1) / size) / size
    return float(2 * stdtr(size - 1, -abs(losses.mean()) * np.sqrt(correction / variance)))


def _compare(scored: pd.DataFrame, served_r: int) -> Iterator[Row]:
    by_r = scored.pivot(index="period", columns="r", values="error")
    if served_r not in by_r:
        return
    steps, wild = int(np.ceil(scored["steps"].median())), scored["wild"].any()
    for r in map(int, by_r.columns):
        errors, served = by_r[[r, served_r]].dropna().to_numpy().T
        if not errors.size:
            continue
        rmse, served_rmse = np.sqrt(np.mean(errors**2)), np.sqrt(np.mean(served**2))
        p_value, verdict = np.nan, "served" if r == served_r else "untested"
        if r != served_r and not wild and len(errors) >= MIN_PERIODS:
            p_value = diebold_mariano(errors, served, steps)
            verdict = "noise" if p_value >= _LEVEL else "better" if rmse < served_rmse else "worse"
        yield r, len(errors), rmse, served_rmse, p_value, verdict


def _stack(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    points = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    # An empty table may have lost its types, and would spoil those of the rest.
    filled = [table for table in tables if len(table)] or tables[:1]
    return pd.concat(filled, ignore_index=True).assign(point=points)


def _in_newest_units(
    made: pd.DataFrame, releases: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both without the points at which a target had another transformation than it has now."""
    outdated = releases["code"] != releases.groupby("target")["code"].transform("last")
    places = [pd.MultiIndex.from_frame(each[["point", "target"]]) for each in (made, releases)]
    is_current = ~places[0].isin(places[1][outdated.to_numpy()])
    return made[is_current], releases[~outdated].drop(columns="code")


def _months(labels: pd.Series) -> pd.Series:
    return labels.map({label: _month(label) for label in labels.unique()}).astype(int)


def _month(label: str) -> int:
    day = last_day(label)
    return 12 * day.year + day.month
