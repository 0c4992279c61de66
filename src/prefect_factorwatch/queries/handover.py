"""The panel and its counts, in the form that a richer nowcasting model takes."""

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.periods import frequency_of

# AR(1) errors put every series into the state, and a pass of EM costs the cube of its size.
_MOST_SERIES_WITH_AR1 = 50
# statsmodels starts from a regression of each series on the factors, a quarterly one on those of
# five months, and from an AR(1) of what is left.
_MONTHS_IN_GROWTH = 5
_SPARE_VALUES = 5


def to_statsmodels(
    whole: Mapping[str, pd.DataFrame], r: int | None, lags: int, **options: Any
) -> Any:
    """An unfitted ``DynamicFactorMQ`` with r factors in one VAR, on the transformed series.

    A series that the model cannot hold is left out with a warning.

    Parameters
    ----------
    whole
        The transformed series by the name of their frequency, the panel's own first.
    options
        Arguments of ``DynamicFactorMQ``, which replace those chosen here.
    """
    from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ  # slow to import

    chosen: dict[str, Any] = {"factor_orders": lags}
    if not options.keys() & {"factors", "factor_multiplicities"}:
        if not r:
            raise ConfigError(
                "the panel serves no static factor, and a factor model needs one; "
                "choose the number, as in to_statsmodels(factor_multiplicities=1)"
            )
        # `factors=r` would give each factor an autoregression of its own.
        chosen["factor_multiplicities"] = r

    own, *slower = whole.values()
    own = _long_enough(own, r or 1)
    for frame in slower:
        if (frequency_of(own.index), frequency_of(frame.index)) != ("monthly", "quarterly"):
            _leave_out(frame.columns, "it mixes only monthly and quarterly series")
        elif (quarterly := _long_enough(frame, _MONTHS_IN_GROWTH * (r or 1))).shape[1]:
            chosen["endog_quarterly"] = quarterly
    if own.shape[1] > _MOST_SERIES_WITH_AR1:
        chosen |= {"idiosyncratic_ar1": False, "filter_univariate": True}
    return DynamicFactorMQ(own, **chosen | options)


def in_one_frame(whole: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """All series at the panel's own frequency, with each slower value in its last period."""
    own = pd.PeriodIndex(next(iter(whole.values())).index).freqstr
    frames = [
        frame.set_axis(pd.PeriodIndex(frame.index).asfreq(own, how="END"))
        for frame in whole.values()
    ]
    joined = pd.concat(frames, axis="columns", sort=True)
    return joined.reindex(pd.period_range(joined.index[0], joined.index[-1]))


def _long_enough(frame: pd.DataFrame, n_regressors: int) -> pd.DataFrame:
    fewest = n_regressors + _SPARE_VALUES
    short = frame.count() < fewest
    _leave_out(frame.columns[short], f"it needs {fewest} values of a series")
    return frame.loc[:, ~short]


def _leave_out(names: pd.Index, reason: str) -> None:
    if len(names):
        warnings.warn(f"The statsmodels model lacks {name_some(names)}: {reason}.", stacklevel=2)
