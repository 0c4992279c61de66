"""What is stored of one estimate. It imports no SQL, which a single file does without."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.nowcasting.reference import Nowcasts


@dataclass(frozen=True, eq=False)
class Computed:
    """An estimate, with all that is needed to serve another r than its own.

    Attributes
    ----------
    factors, loadings
        The leading principal components, also beyond the estimate's r.
    lags
        The order of a VAR of the first component, of the first two, and so on.
    n_nowcast_factors
        The largest r with which the targets were to be nowcast.
    """

    estimate: Estimate
    factors: pd.DataFrame
    loadings: pd.DataFrame
    lags: Sequence[int]
    nowcasts: Nowcasts
    codes: Mapping[str, int]
    n_nowcast_factors: int
