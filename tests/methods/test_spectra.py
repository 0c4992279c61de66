"""The shortcuts of `spectra` against the definitions, written out with n × n matrices."""

from functools import partial

import numpy as np
import pytest

from prefect_factorwatch.methods.dynamic_components import dynamic_components
from prefect_factorwatch.methods.nested_spectra import nested_lag_window, nested_periodogram
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.spectra import dynamic_eigenvalues, dynamic_shares
from prefect_factorwatch.simulation.dynamic import forni_panel
from tests.methods.definitions import plain

WINDOW = 4
ANGLES = plain.angles(WINDOW)
SINGLE_PRECISION = 1e-5
lag_window = partial(plain.lag_window, window=WINDOW)


@pytest.fixture(params=[(12, 50), (45, 30), (60, 200), (150, 120)], ids=str)
def panel(request):
    return as_panel(forni_panel("M4", *request.param).values)


def assert_nested(found, panel, order, sizes, estimate):
    for eigenvalues, trace, size in zip(*found, sizes, strict=True):
        subset = panel.values[:, order[:size]]
        expected = np.mean([np.linalg.eigvalsh(estimate(subset, a))[::-1] for a in ANGLES], axis=0)
        assert eigenvalues == pytest.approx(expected[:8], abs=SINGLE_PRECISION * expected[0])
        assert trace == pytest.approx(expected.sum(), rel=SINGLE_PRECISION)


@pytest.mark.parametrize("taper", ["bartlett", "triangular"])
def test_nested_lag_window(panel, taper):
    order, sizes = panel.ordering(3), [9, 10, panel.n_series]
    found = nested_lag_window(panel, order, sizes, 8, WINDOW, taper)
    assert_nested(found, panel, order, sizes, partial(lag_window, triangular=taper == "triangular"))


def test_nested_periodogram(panel):
    order, sizes = panel.ordering(3), [9, 10, panel.n_series]
    found = nested_periodogram(panel, order, sizes, 8, WINDOW)
    assert_nested(found, panel, order, sizes, partial(plain.smoothed_periodogram, window=WINDOW))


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
    leading = dynamic_eigenvalues(panel, WINDOW, 8)
    assert dynamic_shares(panel, leading) == pytest.approx(means[:8] / means.sum(), abs=1e-6)
