import numpy as np
import pytest

from prefect_factorwatch.methods.breaks.supremum import (
    SMALLEST_P_VALUE,
    critical_value,
    supremum_p_values,
)

N_DRAWS = 10_000


def simulated_maxima(n_periods, degrees, margin):
    rng = np.random.default_rng(0)
    dates = np.arange(margin, n_periods - margin + 1)
    squares = 0.0
    for _ in range(degrees):
        noise = rng.standard_normal((N_DRAWS, n_periods))
        sums = np.cumsum(noise - noise.mean(axis=1, keepdims=True), axis=1)
        squares += sums[:, dates - 1] ** 2
    return (squares * n_periods / (dates * (n_periods - dates))).max(axis=1)


@pytest.mark.parametrize(
    ("n_periods", "degrees", "margin"),
    [(24, 1, 4), (24, 3, 4), (60, 6, 9), (200, 28, 30), (720, 2, 108), (200, 2, 10), (100, 2, 40)],
)
def test_p_values_are_those_of_a_plain_simulation(n_periods, degrees, margin):
    levels = np.array([0.9, 0.5, 0.1, 0.05, 0.01])
    points = np.quantile(simulated_maxima(n_periods, degrees, margin), 1 - levels)
    errors = np.sqrt(levels * (1 - levels) / N_DRAWS)
    p_values = supremum_p_values(points, degrees, n_periods, margin)
    assert (np.abs(p_values - levels) < 4 * errors).all(), p_values


@pytest.mark.parametrize(
    ("degrees", "expected"), [(1, 8.5), (2, 11.6), (3, 14.0), (6, 19.9), (7, 21.8)]
)
def test_five_percent_points(degrees, expected):
    # From a separate simulation with 5,000 draws, whose standard error is about 0.15.
    point = critical_value(0.05, degrees, 720, 108)
    assert point == pytest.approx(expected, abs=0.3)
    assert supremum_p_values(point, degrees, 720, 108) == pytest.approx(0.05)


@pytest.mark.parametrize("degrees", [1, 7, 78, 465])
@pytest.mark.parametrize(("n_periods", "margin"), [(3600, 540), (3600, 1), (7, 3)])
def test_p_values_fall_from_one_to_their_floor(degrees, n_periods, margin):
    p_values = supremum_p_values(np.linspace(0, 40, 500) ** 2, degrees, n_periods, margin)
    assert (np.diff(p_values) <= 0).all()
    assert p_values[0] > 0.9
    assert p_values[-1] == SMALLEST_P_VALUE
