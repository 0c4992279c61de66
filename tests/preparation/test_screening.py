import subprocess
import sys

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.preparation.screening import drop_unusable
from tests.preparation.panels import finding, stationary


def test_unusable_series_are_dropped_by_name():
    clean = stationary(5)
    rounding = np.diff(1000 + 0.1 * np.arange(121))
    assert np.ptp(rounding) > 0
    frame = clean.assign(empty=np.nan, zero=0.0, rounding=rounding, copy=clean["s03"])
    kept, findings = drop_unusable(frame)
    pd.testing.assert_frame_equal(kept, clean)
    assert finding(findings, "empty-series").series == ("empty",)
    assert finding(findings, "constant-series").series == ("zero", "rounding")
    assert "copy (same as s03)" in finding(findings, "duplicate-series").message


@given(st.integers(-150, 150), st.sampled_from([-1, 1]), st.permutations(range(6)))
def test_the_same_duplicate_goes_in_any_units_sign_and_order(exponent, sign, order):
    frame = stationary(5)
    frame.iloc[7, 2] = np.nan
    frame["a copy"] = sign * 10.0**exponent * (frame["s02"] + 3)
    kept, findings = drop_unusable(frame.iloc[:, order])
    assert sorted(kept) == ["s00", "s01", "s02", "s03", "s04"]
    assert finding(findings, "duplicate-series").series == ("a copy",)


def test_close_tiny_and_offset_series_stay():
    frame = stationary(5)
    frame = frame.assign(
        s01=frame["s00"] + 1e-3 * frame["s01"], s02=frame["s02"] * 1e-30, s03=frame["s03"] + 1e9
    )
    kept, findings = drop_unusable(frame)
    assert kept.shape == frame.shape
    assert not findings


def test_empty_rows_go_at_the_ends_and_stay_inside_under_any_labels():
    frame = pd.DataFrame(stationary(4, 10).to_numpy(), columns=[0, ("a", 1), None, 0]).copy()
    frame.iloc[[0, 4, 9]] = np.nan
    kept, findings = drop_unusable(frame)
    assert kept.index.tolist() == list(range(1, 9))
    assert finding(findings, "empty-edge").count == 2


def test_nothing_usable_leaves_no_series():
    for frame in (pd.DataFrame(), pd.DataFrame(columns=["a"]), pd.DataFrame({"a": [1.0, 1.0]})):
        assert drop_unusable(frame)[0].shape[1] == 0


def test_the_python_estimate_does_not_pay_for_the_schemas():
    code = (
        "import sys, prefect_factorwatch.preparation.gaps;"
        "sys.exit('pandera' in sys.modules or 'statsmodels' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
