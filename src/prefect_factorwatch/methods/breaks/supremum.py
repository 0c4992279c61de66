"""The null distribution of the largest LM statistic over the candidate dates (Andrews 1993).

Under the null, LM(k) is the squared length of a standardised d-dimensional Brownian bridge at
π = k/T. In the time s = ln(π/(1 − π)) that is a stationary Ornstein-Uhlenbeck process, so a
p-value is the chance that the process's length reaches a barrier within a span of s. The
eigenvalues of the length's generator give that chance without simulation. The path is seen only
at whole k, which is the same as a barrier further out by 0.5826 √Δs (Siegmund 1985).
"""

from functools import cache

import numpy as np
from scipy import special

from prefect_factorwatch.core.arrays import Floats

SMALLEST_P_VALUE = 1e-8
_LARGEST_P_VALUE = 0.9999  # Keeps the normal quantile finite.
_MEAN_OVERSHOOT = 0.5826  # Siegmund's constant.
# The χ² tail probabilities of the lowest cell's edge, and of the first and the last barrier.
_TAILS = (1 - 1e-6, 0.99, 1e-11)
_N_BARRIERS = 32
_N_CELLS = 64


def supremum_p_values(statistics: Floats, degrees: int, n_periods: int, margin: int) -> Floats:
    """The chance under the null that the maximum over k = margin…T − margin is as large."""
    lengths, quantiles = _tail(degrees, n_periods, margin)
    p_values: Floats = special.ndtr(np.interp(np.sqrt(statistics), lengths, quantiles))
    return np.maximum(p_values, SMALLEST_P_VALUE)


def critical_value(level: float, degrees: int, n_periods: int, margin: int) -> float:
    """The maximum whose p-value is `level`."""
    lengths, quantiles = _tail(degrees, n_periods, margin)
    return float(np.interp(-special.ndtri(level), -quantiles, lengths) ** 2)


def _tail(degrees: int, n_periods: int, margin: int) -> tuple[Floats, Floats]:
    """Values of √LM and their p-values as normal quantiles, which are almost linear in them."""
    dates = np.arange(margin, n_periods - margin + 1)
    steps = np.diff(np.log(dates / (n_periods - dates)))
    span = steps.sum()
    overshoot = _MEAN_OVERSHOOT * (steps**1.5).sum() / span
    barriers, rates, weights = _exit_modes(degrees)
    beyond_at_start = special.chdtrc(degrees, barriers**2)
    reached = beyond_at_start - (weights * np.expm1(-rates * span)).sum(axis=1)
    return barriers - overshoot, special.ndtri(np.minimum(reached, _LARGEST_P_VALUE))


@cache
def _exit_modes(degrees: int) -> tuple[Floats, Floats, Floats]:
    """Barriers, and for each the rates λ and weights w of P(below until s) = Σ w exp(−λs).

    The length diffuses with coefficient 1/2 and has the χ distribution as its stationary law.
    Cells of equal width below the barrier turn its generator into a tridiagonal matrix.
    """
    lowest, first, last = np.sqrt(special.chdtri(degrees, _TAILS))
    barriers = np.linspace(first, last, _N_BARRIERS)
    edges = np.linspace(lowest, barriers, _N_CELLS + 1, axis=1)
    masses = -np.diff(special.chdtrc(degrees, edges**2), axis=1)
    flows = _chi_density(edges, degrees) / (2 * (edges[:, [1]] - edges[:, [0]]))
    flows[:, 0] = 0.0
    flows[:, -1] *= 2  # The barrier is half a cell from the last centre.

    cells = np.arange(_N_CELLS)
    roots = np.sqrt(masses)
    generator = np.zeros((_N_BARRIERS, _N_CELLS, _N_CELLS))
    generator[:, cells, cells] = (flows[:, :-1] + flows[:, 1:]) / masses
    generator[:, cells[1:], cells[:-1]] = -flows[:, 1:-1] / (roots[:, 1:] * roots[:, :-1])
    rates, modes = np.linalg.eigh(generator, UPLO="L")
    return barriers, np.maximum(rates, 0.0), np.einsum("bc,bcm->bm", roots, modes) ** 2


def _chi_density(length: Floats, degrees: int) -> Floats:
    constant = (degrees / 2 - 1) * np.log(2) + special.gammaln(degrees / 2)
    density: Floats = np.exp((degrees - 1) * np.log(length) - length**2 / 2 - constant)
    return density
