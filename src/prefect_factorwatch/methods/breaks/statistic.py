"""What the break tests share: the factors, the candidate dates and the path of LM."""

import math

import numpy as np

from prefect_factorwatch.core.arrays import Floats, Mask
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.methods.bai_ng import bai_ng
from prefect_factorwatch.methods.options import check_integer
from prefect_factorwatch.methods.panel import StandardPanel

LEVEL = 0.05
NEGLIGIBLE = 1e-10
"""A variance below this share of the one it is compared with is rounding error."""


def principal_factors(panel: StandardPanel, n_factors: int | None) -> Floats:
    """The leading principal components with F'F/T = I; IC2 counts them unless told."""
    if n_factors is None:
        n_factors = bai_ng(panel, criterion="ic2").n_factors
        if not n_factors:
            raise MethodError("needs a factor, and IC2 finds none")
    check_integer("n_factors", n_factors, 1)
    rank = int((panel.eigenvalues > NEGLIGIBLE * panel.eigenvalues[0]).sum())
    if n_factors > rank:
        raise MethodError(f"cannot take {n_factors} factors from a panel of rank {rank}")
    factors: Floats = panel.values @ panel.eigenvectors(n_factors)
    scales: Floats = np.sqrt((factors**2).mean(axis=0))
    return factors / scales


def shortest_regime(n_periods: int, trim: float, degrees: int) -> int:
    """The margin a = ⌈trim·T⌉, which must exceed the number of moments tested."""
    margin = math.ceil(round(trim * n_periods, 9))
    if margin <= degrees or 2 * margin >= n_periods:
        raise MethodError(
            f"needs a longer sample: it tests {counted(degrees, 'moment')}, "
            f"and the shortest regime has {counted(margin, 'period')}"
        )
    return margin


def lm_paths(moments: Floats, variances: Floats, margin: int) -> tuple[Floats, Mask]:
    """LM(k) for k = margin…T − margin, and whether Ω is regular, for a stack of tests.

    `moments` is tests × T × d, and `variances` is tests × d × d.
    """
    n_periods = moments.shape[1]
    values, vectors = np.linalg.eigh(variances)
    regular = values[:, 0] > NEGLIGIBLE * np.maximum(values[:, -1], NEGLIGIBLE)
    whitening = vectors / np.sqrt(np.where(regular[:, None], values, 1.0))[:, None, :]
    sums = np.cumsum(moments[:, : n_periods - margin], axis=1)[:, margin - 1 :] @ whitening
    dates = np.arange(margin, n_periods - margin + 1)
    return np.einsum("skd,skd->sk", sums, sums) * n_periods / (dates * (n_periods - dates)), regular


def describe_p_value(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
