"""The watch on each strong factor's share of the variance, which sees a factor vanish."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaln, ndtri

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.monitoring.reference import Reference, unit_rows

# The chance of a fall is multiplied by this, since the watch looks again in every period.
_LOOKS = 120
# Only a factor this many times the largest eigenvalue of pure noise can fall far enough to see.
_STRONG = 2
# With fewer periods for each factor, the smallest eigenvalue is small by chance alone.
_PERIODS_PER_FACTOR = 4


@dataclass(frozen=True, eq=False)
class Fade:
    """The combination of the past's strong factors that has lost most of its variance.

    `score` is the normal quantile of the chance of such a fall, and at least 0.
    `direction` is a unit vector over the reference's columns.
    """

    score: float
    share_before: float
    share_now: float
    direction: Floats


def weakest_factor(reference: Reference, n_periods: int, surprises: Floats) -> Fade | None:
    """Compare `surprises` with the `n_periods` of the reference; None if no factor is strong.

    Principal components mix factors of like strength, so the one that fades need not be any single
    component. It is the smallest eigenvalue of the components' covariance, relative to the past's.
    """
    surprises = surprises[surprises.any(axis=1)]
    span, n_series = surprises.shape
    noise = (1 + math.sqrt(n_series / n_periods)) ** 2
    n_strong = min(
        int((reference.eigenvalues > _STRONG * noise).sum()), span // _PERIODS_PER_FACTOR
    )
    if n_strong == 0:
        return None
    shares = reference.eigenvalues[:n_strong] / reference.eigenvalues.sum()
    vectors = reference.eigenvectors[:, :n_strong]
    factors = unit_rows(surprises) @ vectors / np.sqrt(shares)
    ratios, combinations = np.linalg.eigh(factors.T @ factors / span)
    ratio = max(float(ratios[0]), 1e-9)
    weights = combinations[:, 0] / np.sqrt(shares)
    share_before = 1 / float(weights @ weights)
    chance = min(_LOOKS * _chance_of_fall(ratio, n_strong, span), 0.5)
    return Fade(
        score=abs(float(ndtri(chance))),
        share_before=share_before,
        share_now=ratio * share_before,
        direction=vectors @ weights * math.sqrt(share_before),
    )


def _chance_of_fall(ratio: float, n_factors: int, span: int) -> float:
    """A bound on P(λ_min < ratio) for the covariance of `span` standard normal vectors.

    It integrates Edelman's (1988) bound on the density of a Wishart matrix's smallest eigenvalue,
    and is exact for one factor.
    """
    freedom = span - n_factors + 1
    log_constant = (
        (freedom - 1) * math.log(2)
        + gammaln((span + 1) / 2)
        + gammaln(freedom / 2)
        - gammaln(n_factors / 2)
        - gammaln(freedom)
    )
    return float(math.exp(log_constant) * gammainc(freedom / 2, span * ratio / 2))
