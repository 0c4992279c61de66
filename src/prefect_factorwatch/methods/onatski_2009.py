"""Onatski's (2009) test of the number of dynamic factors, and a count made from it."""

import math

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.evidence import Count, curve
from prefect_factorwatch.methods.onatski_2009_table import QUANTILES, p_value
from prefect_factorwatch.methods.options import check_between, check_integer, checks_options
from prefect_factorwatch.methods.ordinates import ordinate_eigenvalues
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel
from prefect_factorwatch.methods.scree import ROUNDING
from prefect_factorwatch.methods.shocks import shock_bound

# The vote's settings are those of the code of Avarucci and others.
_LEVEL = 0.01
_FREQUENCIES_SCALE = 0.7  # Their number over √T.
_CLEARANCE = 0.01  # Radians between the last ordinate and π.


@checks_options
def onatski_2009(
    data: PanelLike,
    *,
    n_ordinates: int = 20,
    frequency: float | None = None,
    max_factors: int | None = None,
) -> Count:
    """Count the shocks by tests on the eigenvalues of the smoothed periodogram.

    With γ_i the eigenvalues of Σ d_s d_s* over the b Fourier ordinates that follow a frequency,
    q = k is rejected against k < q ≤ K for large values of::

        R = max_{k<i≤K} (γ_i − γ_{i+1}) / (γ_{i+1} − γ_{i+2})

    Each of ⌊0.7·√T⌋ frequencies chooses the smallest k ≥ 1 whose p-value exceeds both 0.01 and
    that of k = 0, or else K. They vote with weights in proportion to (γ₁ + … + γ_K)².

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised.
    n_ordinates
        b. The panel needs more than 2b periods.
    frequency
        One frequency in radians, to be tested in place of the vote.
    max_factors
        K; 8 by default, and at most min(b, n) − 2 and 18.

    Returns
    -------
    Count
        With the curves ``statistic`` and ``p_value`` for k = 0, …, K − 1 at the frequency of the
        greatest weight (the value ``frequency``), and each ``frequency``'s ``choice`` and
        ``weight``.

    Notes
    -----
    The paper gives the test. The vote follows the code of Avarucci, Cavicchioli, Forni and
    Zaffaroni (2022); it never answers 0, is arbitrary on pure noise, and moves with b, so read the
    p-values. These are interpolated in simulated quantiles, and kept between 0.001 and 0.999.

    References
    ----------
    Onatski, A. (2009). Testing hypotheses about the number of factors in large factor models.
    Econometrica 77, 1447–1479.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import hallin_liska_panel
    >>> onatski_2009(hallin_liska_panel("AR", 2, 150, 500, seed=0).values).n_factors
    2
    """
    check_integer("n_ordinates", n_ordinates, 3)
    if frequency not in (None, 0):
        check_between("frequency", frequency, 0, math.pi)
    panel = as_panel(data)
    bound = shock_bound(max_factors, min(min(n_ordinates, panel.n_series) - 2, len(QUANTILES)))
    if bound < 1:
        raise MethodError(f"needs at least 3 series, and the panel has {panel.n_series}")
    angles = _frequencies(panel.n_periods, n_ordinates, frequency)
    eigenvalues = _eigenvalues(panel, angles, n_ordinates)[:, : bound + 2]
    statistics = _statistics(eigenvalues)
    p_values = [[p_value(value, bound - k) for k, value in enumerate(row)] for row in statistics]
    choices = [_choose(row) for row in p_values]
    power = eigenvalues[:, :bound].sum(axis=1) ** 2
    weights = np.floor(power / power.min() + 0.5)
    heaviest = int(np.argmax(weights))
    notes = []
    if min(row[0] for row in p_values) > _LEVEL:
        notes.append("No frequency rejects q = 0 at 1%, an answer that this rule cannot give.")
    return Count(
        "onatski_2009",
        "q",
        int(np.argmax(np.bincount(choices, weights))),
        bound,
        notes=tuple(notes),
        settings={"n_ordinates": n_ordinates, "frequency": frequency},
        values={"frequency": float(angles[heaviest])},
        curves={
            "statistic": curve(statistics[heaviest]),
            "p_value": curve(p_values[heaviest]),
            "frequency": curve(angles),
            "choice": choices,
            "weight": curve(weights / weights.sum()),
        },
    )


def _frequencies(n_periods: int, n_ordinates: int, frequency: float | None) -> Floats:
    last = math.pi - 2 * math.pi * n_ordinates / n_periods - _CLEARANCE
    if last < 0:
        raise MethodError(
            f"needs more than twice as many periods as its {n_ordinates} ordinates, and the panel "
            f"has {n_periods}; lower n_ordinates"
        )
    if frequency is None:
        return np.linspace(0, last, max(1, math.floor(_FREQUENCIES_SCALE * math.sqrt(n_periods))))
    if frequency > last:
        raise MethodError(
            f"{n_ordinates} ordinates do not fit between {frequency:g} and π; "
            f"choose a frequency of at most {last:.3f}"
        )
    return np.array([float(frequency)])


def _eigenvalues(panel: StandardPanel, angles: Floats, n_ordinates: int) -> Floats:
    starts = np.floor(angles * panel.n_periods / (2 * np.pi)).astype(int) + 1
    eigenvalues = np.array([ordinate_eigenvalues(panel, start, n_ordinates) for start in starts])
    # Over all ordinates the eigenvalues sum to about nT².
    return eigenvalues.clip(min=ROUNDING * panel.n_series * panel.n_periods**2)


def _statistics(eigenvalues: Floats) -> Floats:
    """R for k = 0…K − 1, a row for each frequency."""
    gaps = eigenvalues[:, :-1] - eigenvalues[:, 1:]
    ratios = gaps[:, :-1] / np.maximum(gaps[:, 1:], ROUNDING * eigenvalues[:, :1])
    return np.maximum.accumulate(ratios[:, ::-1], axis=1)[:, ::-1]


def _choose(p_values: list[float]) -> int:
    hurdle = max(p_values[0], _LEVEL)
    return next((k for k, value in enumerate(p_values) if value > hurdle), len(p_values))
