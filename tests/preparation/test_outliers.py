import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.methods.quartiles import quartiles
from prefect_factorwatch.preparation.outliers import remove_outliers
from tests.preparation.panels import dated, finding


@given(st.integers(0, 1000), st.integers(1, 30))
def test_quartiles_equal_numpys_hazen(seed, n_periods):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n_periods, 8))
    values[1:][rng.random((n_periods - 1, 8)) < 0.3] = np.nan
    expected = np.nanquantile(values, [0.25, 0.5, 0.75], axis=0, method="hazen")
    np.testing.assert_allclose(quartiles(values), expected)


def test_only_values_beyond_the_limit_go():
    # The median is 4.5 and the quartiles are 2.5 and 6.5, so the limit is 44.5.
    frame = dated({"at": [1, 2, 3, 4, 5, 6, 7, 44.5], "beyond": [1, 2, 3, 4, 5, 6, 7, 44.6]})
    cleaned, findings = remove_outliers(frame, 10)
    assert np.argwhere(cleaned.isna()).tolist() == [[7, 1]]
    found = finding(findings, "outliers")
    assert (found.series, found.count) == (("beyond",), 1)
    assert "2000-08" in found.message


def test_a_series_without_spread_is_skipped():
    steps = np.r_[np.zeros(37), 1, -1, 2]
    frame = dated({"steps": steps, "drift": np.diff(0.1 * np.arange(41)) + steps})
    cleaned, findings = remove_outliers(frame, 10)
    assert cleaned.equals(frame)
    assert finding(findings, "outliers-unchecked").series == ("steps", "drift")
