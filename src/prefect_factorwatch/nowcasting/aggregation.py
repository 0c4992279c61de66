"""The weights that tie a slower series to the factors, after Mariano and Murasawa (2003)."""

from collections.abc import Sequence

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.periods import PERIODS_PER_YEAR

YEAR_ON_YEAR_CODES = (8, 9)
_DIFFERENCES = {1: 0, 2: 1, 3: 2, 4: 0, 5: 1, 6: 2, 7: 2}


def aggregation_weights(code: int, slow: str, fast: str, *, year_on_year: bool = False) -> Floats:
    """The weights of the factors at lags 0, 1, … from the last fast period of a slow one.

    The slow series is read as the mean of a fast one that, under the same code, loads on the
    current factors. A sum differs from a mean by a constant, which the loadings take up. With k
    fast periods in a slow one and S = 1 + L + … + L^(k−1), a code that differences d times has the
    weights of S^(d+1) / k. A change on the year is the sum of a year's changes.

    Parameters
    ----------
    slow, fast
        The names of the two frequencies, which may be the same.
    year_on_year
        Whether the factors are themselves changes on the year, so that none need be summed.

    Examples
    --------
    >>> (3 * aggregation_weights(5, "quarterly", "monthly")).round().tolist()
    [1.0, 2.0, 3.0, 2.0, 1.0]
    """
    span = PERIODS_PER_YEAR[fast] // PERIODS_PER_YEAR[slow]
    if code in YEAR_ON_YEAR_CODES:
        sums = [] if year_on_year else [PERIODS_PER_YEAR[fast]]
    else:
        sums = [span] * _DIFFERENCES[code]
    weights = np.full(span, 1 / span)
    for length in sums:
        weights = np.convolve(weights, np.ones(length))
    return weights


def mostly_year_on_year(codes: Sequence[int]) -> bool:
    """Whether series with these codes have factors that are changes on the year."""
    return 2 * sum(code in YEAR_ON_YEAR_CODES for code in codes) > len(codes)


def aggregate(factors: Floats, weights: Floats) -> Floats:
    """The weighted sum that ends in each period (row); NaN where it reaches before the first."""
    sums = np.full(factors.shape, np.nan)
    if len(factors) >= len(weights):
        windows = np.lib.stride_tricks.sliding_window_view(factors, len(weights), axis=0)
        sums[len(weights) - 1 :] = windows @ weights[::-1]
    return sums
