from math import log, nan

import numpy as np
import pytest

from prefect_factorwatch.preparation.codes import apply_codes, inadmissible
from tests.preparation.panels import dated

BY_HAND = {
    1: [1, 2, 6, 3],
    2: [nan, 1, 4, -3],
    3: [nan, nan, 3, -7],
    4: [0, log(2), log(6), log(3)],
    5: [nan, log(2), log(3), log(1 / 2)],
    6: [nan, nan, log(3 / 2), log(1 / 6)],
    7: [nan, nan, 1, -2.5],
}


def test_each_series_gets_the_code_under_its_name():
    levels = dated({str(code): [1, 2, 6, 3] for code in reversed(BY_HAND)})
    transformed = apply_codes(levels, {str(code): code for code in BY_HAND})
    for code, expected in BY_HAND.items():
        np.testing.assert_allclose(transformed[str(code)], expected)


@pytest.mark.parametrize(("code", "n_missing"), [(1, 1), (2, 2), (3, 3), (5, 2), (6, 3), (7, 3)])
def test_a_gap_reaches_as_far_as_the_code_looks_back(code, n_missing):
    transformed = apply_codes(dated({"x": [1, 2, 5, nan, 3, 9, 4, 8]}), {"x": code})["x"]
    assert np.flatnonzero(transformed.iloc[2:].isna()).tolist() == list(range(1, 1 + n_missing))


@pytest.mark.parametrize(("frequency", "year"), [("M", 12), ("Q", 4), ("Y", 1)])
def test_codes_on_the_year_look_back_a_year_at_any_frequency(frequency, year):
    years = np.arange(30) / year
    levels = dated({"rate": 3 * years, "index": np.exp(0.02 * years)}, frequency)
    transformed = apply_codes(levels, {"rate": 8, "index": 9})
    assert transformed.iloc[:year].isna().all(axis=None)
    np.testing.assert_allclose(transformed.iloc[year:], [[3, 0.02]] * (30 - year))


def test_rounding_error_of_a_straight_line_is_not_data():
    transformed = apply_codes(dated({"line": 1000 + 0.1 * np.arange(50)}), {"line": 3})
    assert (transformed.iloc[2:] == 0).all(axis=None)


def test_logs_need_positive_values_and_growth_rates_no_zero():
    levels = dated({name: [1e-9, 0, -1, nan] for name in ("level", "log", "growth")})
    marks = inadmissible(levels, {"level": 2, "log": 5, "growth": 7})
    assert marks.to_numpy().T.tolist() == [[0, 0, 0, 0], [0, 1, 1, 0], [0, 1, 0, 0]]
