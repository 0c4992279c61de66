"""The shortcuts of `spectra` against the definitions, written out with n × n matrices."""

import numpy as np
import pytest

from prefect_factorwatch.methods.nested_spectra import nested_lag_window, nested_periodogram
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.spectra import dynamic_components, dynamic_shares
from prefect_factorwatch.simulation.dynamic import forni_panel

WINDOW = 4
ANGLES = 2 * np.pi * np.arange(-WINDOW, WINDOW + 1) / (2 * WINDOW + 1)
SINGLE_PRECISION = 1e-5


@pytest.fixture(params=[(12, 50), (45, 30), (60, 200), (150, 120)], ids=str)
def panel(request):
    return as_panel(forni_panel("M4", *request.param).values)


def lag_window(x, angle, reach=WINDOW + 1):
    total = x.T @ x + 0j
    for lag in range(1, WINDOW + 1):
        term = (1 - lag / reach) * x[lag:].T @ x[:-lag] * np.exp(-1j * lag * angle)
        total += term + term.conj().T
    return total / len(x)


def smoothed_periodogram(x, angle):
    n_periods = len(x)
    reach = np.ceil(n_periods / WINDOW)
    centre = round(angle * n_periods / (2 * np.pi))
    total, weights = 0, 0
    for ordinate in range(1, n_periods):
        distance = min((ordinate - centre) % n_periods, (centre - ordinate) % n_periods)
        weight = (1 + np.cos(np.pi * distance / reach)) * (distance < reach)
        d = np.exp(-2j * np.pi * ordinate * np.arange(n_periods) / n_periods) @ x
        total, weights = total + weight * np.outer(d, d.conj()) / n_periods, weights + weight
    return total / weights


def assert_nested(found, panel, order, sizes, estimate):
    for eigenvalues, trace, size in zip(*found, sizes, strict=True):
        subset = panel.values[:, order[:size]]
        expected = np.mean([np.linalg.eigvalsh(estimate(subset, a))[::-1] for a in ANGLES], axis=0)
        assert eigenvalues == pytest.approx(expected[:8], abs=SINGLE_PRECISION * expected[0])
        assert trace == pytest.approx(expected.sum(), rel=SINGLE_PRECISION)


@pytest.mark.parametrize(("taper", "reach"), [("bartlett", WINDOW + 1), ("triangular", WINDOW)])
def test_nested_lag_window(panel, taper, reach):
    order, sizes = panel.ordering(3), [9, 10, panel.n_series]
    found = nested_lag_window(panel, order, sizes, 8, WINDOW, taper)
    assert_nested(found, panel, order, sizes, lambda x, angle: lag_window(x, angle, reach))


def test_nested_periodogram(panel):
    order, sizes = panel.ordering(3), [9, 10, panel.n_series]
    found = nested_periodogram(panel, order, sizes, 8, WINDOW)
    assert_nested(found, panel, order, sizes, smoothed_periodogram)


def test_components_are_the_leading_eigenpairs(panel):
    components = dynamic_components(panel.values, 2, WINDOW)
    for position, angle in enumerate(ANGLES[WINDOW:]):
        spectrum = lag_window(panel.values, angle)
        leading = np.linalg.eigvalsh(spectrum)[::-1][:2]
        vectors = components.eigenvectors[position]
        assert components.eigenvalues[position] == pytest.approx(leading)
        assert spectrum @ vectors == pytest.approx(vectors * leading, abs=1e-7 * leading[0])
        assert vectors.conj().T @ vectors == pytest.approx(np.eye(2))


def test_shares_are_those_of_all_eigenvalues(panel):
    means = np.mean([np.linalg.eigvalsh(lag_window(panel.values, a))[::-1] for a in ANGLES], axis=0)
    leading = dynamic_components(panel.values, 8, WINDOW).eigenvalues
    assert dynamic_shares(panel, leading) == pytest.approx(means[:8] / means.sum())
