"""The factors that an estimate returns."""

import numpy as np
import pandas as pd

from prefect_factorwatch.methods.calming import calmed
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.scree import ROUNDING


def principal_components(panel: StandardPanel, count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The first `count` factors and their loadings, or as many as the panel's rank allows.

    The weights of the series are those of the calmed panel's principal components, and the
    loadings are the correlations there, so a few wild periods cannot turn them. The factors apply
    those weights to the periods as they are, and have variance 1. A larger `count` adds columns
    and changes none.
    """
    calm = calmed(panel)
    vectors = calm.eigenvectors(min(count, int((calm.variance_shares > ROUNDING).sum())))
    # A factor rises with the series that lead it, whatever the order of the columns.
    vectors = vectors * np.where((vectors**3).sum(axis=0) < 0, -1.0, 1.0)
    loadings = vectors * (calm.values @ vectors).std(axis=0, ddof=1)
    scores = panel.values @ (vectors / calm.scales[:, None])
    names = [f"F{number}" for number in range(1, vectors.shape[1] + 1)]
    return (
        pd.DataFrame(scores / scores.std(axis=0, ddof=1), panel.periods, names),
        pd.DataFrame(loadings, list(panel.labels), names),
    )
