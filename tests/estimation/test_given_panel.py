import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.estimation.given_panel import complete_frame
from prefect_factorwatch.simulation import factor_panel

FRAME = factor_panel(10, 24, 1)


def with_cell(value, dtype=float, columns=2):
    frame = FRAME.astype(dtype)
    frame.iloc[4, columns] = value
    return frame


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (with_cell("n/a", object), "x3 holds 'n/a' in 2000-05"),
        (with_cell(-np.inf), "x3 is infinite in 2000-05"),
        (with_cell(np.nan, columns=slice(None)), "no series has a value in 1 period: 2000-05"),
        (FRAME.astype(complex), "x1 holds .* not a number"),
        (FRAME.to_timestamp().reset_index(), "put dates in the index"),
        (FRAME.rename(columns={"x2": "x1"}), "more than one series is called x1"),
        (FRAME.iloc[[0, *range(24)]], "more than one row is dated 2000-01"),
        (FRAME.set_axis(FRAME.index.insert(2, pd.NaT)[:-1]), "row 3 has no date"),
        (FRAME[["x1", "x2"]], "2 usable series"),
        (FRAME[["x1", "x2"]].assign(flat=1.0), "2 usable series.*flat"),
        (FRAME.T, "periods are in the columns.*frame.T"),
        (FRAME[:9], "9 periods"),
        (FRAME * np.nan, "0 usable series"),
        (pd.DataFrame(), "0 usable series"),
        (FRAME["x1"], "not a table"),
        ("panel.csv", "not a table"),
        ([[1, 2], [3]], "not a table"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(PanelError, match=message):
        complete_frame(data)


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (pd.date_range("2024-07-01", periods=24, freq="MS"), "2024-07"),
        (pd.date_range("2024-07-01", periods=24, freq="BME", tz="Asia/Tokyo"), "2024-07"),
        (pd.date_range("2024-04-01", periods=24, freq="QE"), "2024-Q2"),
        (pd.date_range("2024-01-01", periods=24, freq="YS").date, "2024"),
        (pd.date_range("2024-07-01", periods=24, freq="MS").astype(str), "2024-07"),
        (pd.date_range("2024-07-01", periods=24, freq="D"), "2024-07-01"),
        (pd.period_range("2024-07-01", periods=24, freq="h"), "2024-07-01"),
        ([f"wave {number}" for number in range(24)], "wave 0"),
        (range(24), "0"),
    ],
)
def test_periods(index, first):
    frame, findings = complete_frame(FRAME.set_axis(index))
    assert (format_period(frame.index[0]), findings) == (first, [])


@pytest.mark.parametrize("dtype", ["Float64", object, str])
def test_other_types_of_column_give_the_same_numbers(dtype):
    frame = with_cell(np.nan)
    pd.testing.assert_frame_equal(
        complete_frame(frame.astype(dtype).mask(frame.isna()))[0], complete_frame(frame)[0]
    )


def test_every_change_is_a_finding_and_the_input_stays_as_it_was():
    given = with_cell(np.nan).assign(flat=1.0, copied=-2 * FRAME["x1"], blank=np.nan)[::-1]
    before = given.copy()
    frame, findings = complete_frame(given)
    pd.testing.assert_frame_equal(given, before)
    pd.testing.assert_frame_equal(frame.drop(columns="x3"), FRAME.drop(columns="x3"))
    assert [finding.kind for finding in findings] == [
        "periods-sorted",
        "empty-series",
        "constant-series",
        "duplicate-series",
        "gaps-filled",
    ]


def test_skipped_periods_get_a_warning():
    (found,) = complete_frame(FRAME.drop(FRAME.index[4:6]))[1]
    assert (found.kind, found.count, found.warning) == ("skipped-periods", 2, True)
    assert "2000-05 and 2000-06" in found.message


def test_levels_get_a_warning_and_persistent_data_none():
    (found,) = complete_frame((factor_panel(30, 200, 2) + 0.5).cumsum())[1]
    assert (found.kind, found.warning) == ("non-stationary", True)
    assert complete_frame(factor_panel(30, 200, 2, error_persistence=0.9))[1] == []
