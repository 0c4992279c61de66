"""A small economy with two factors, seen in the middle of September 2019."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from prefect_factorwatch.estimation.components import principal_components
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.nowcasting import nowcast

MONTHS = pd.period_range("1995-01", "2020-12", freq="M")


class Economy:
    """Twenty monthly series with a ragged edge, quarterly `gdp` and annual `income`."""

    def __init__(self, seed=0, shocks=None):
        rng = np.random.default_rng(seed)
        factors = lfilter([1], [1, -0.6], rng.standard_normal((len(MONTHS), 2)), axis=0)
        for month, size in (shocks or {}).items():
            factors[MONTHS.get_loc(month)] += size
        values = factors @ rng.standard_normal((2, 20)) + rng.standard_normal((len(MONTHS), 20))
        self.monthly = pd.DataFrame(values, MONTHS).add_prefix("x")
        level = pd.Series(np.cumsum(factors @ [0.5, 0.3] + rng.normal(0, 0.3, len(MONTHS))), MONTHS)
        self._all = {
            "gdp": level.groupby(MONTHS.asfreq("Q")).mean().diff(),
            "income": level.groupby(MONTHS.asfreq("Y")).mean().diff(),
            **dict(self.monthly.items()),
        }
        ragged = self.monthly.loc[:"2019-08"].copy()
        ragged.iloc[-2:, :4] = ragged.iloc[-1, :10] = np.nan
        self.counted = ragged.loc[:"2019-06"].copy()
        self.whole = {
            "monthly": ragged,
            "quarterly": self._all["gdp"].loc[:"2019Q2"].to_frame("gdp"),
            "annual": self._all["income"].loc[:"2018"].to_frame("income"),
        }
        self.codes = dict.fromkeys(self._all, 5)

    def truth(self, target, period):
        return self._all[target][pd.Period(period)]

    def nowcast(self, targets=("gdp",), bound=2):
        components, _ = principal_components(as_panel(self.counted), 8)
        return nowcast(self.whole, self.codes, targets, bound, components)
