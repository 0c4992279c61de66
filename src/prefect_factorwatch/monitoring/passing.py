"""Passing factors: principal components that consist of a few extreme periods."""

import numpy as np
import pandas as pd

from prefect_factorwatch.periods import format_period


def passing_factors(factors: pd.DataFrame) -> tuple[int, list[str]]:
    """How many directions of the factors owe over half their variance to a few periods, and which.

    One wild period adds a principal component for as long as it stays in the sample, and every
    count of r sees it. A period is one of the few if its leverage is above 0.2, and five times
    the mean. So a true new factor stops being a passing one within about five periods.
    """
    n_periods, n_factors = factors.shape
    basis = np.linalg.qr(factors.to_numpy(dtype=float))[0]
    extreme = (basis**2).sum(axis=1) > max(0.2, 5 * n_factors / n_periods)
    number = int((np.linalg.svd(basis[extreme], compute_uv=False) ** 2 > 0.5).sum())
    return number, [format_period(period) for period in factors.index[extreme] if number]
