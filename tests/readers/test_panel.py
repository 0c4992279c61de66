import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers import to_panel
from tests.readers.panels import PANEL, QUARTERS, finding, read, wide

MONTHLY = read(wide(), "monthly-2024-08.csv")
QUARTERLY = read(wide(QUARTERS[["rate"]].add_prefix("q_")), "quarterly.csv")


def dated(days, drop=()):
    days = days.drop(pd.DatetimeIndex(drop))
    return read(pd.DataFrame({"x": days.day}, index=days).to_csv())


def test_slower_series_keep_their_frequency():
    panel = to_panel([MONTHLY, QUARTERLY])
    assert panel.values.equals(PANEL)
    assert list(panel.slower) == ["quarterly"]
    assert panel.slower["quarterly"].equals(QUARTERS[["rate"]].add_prefix("q_"))
    assert (panel.vintage, to_panel([MONTHLY]).vintage) == (None, "2024-08")


def test_complete_quarters_only():
    ragged = PANEL[1:-1].copy()
    ragged.loc["1999-05", "rate"] = np.nan
    panel = to_panel([read(ragged.to_csv())], "quarterly", {"prices": "last", "output": "sum"})
    quarters = PANEL.to_numpy()[3:-3].reshape(10, 3, 3)
    expected = np.column_stack(
        [quarters[..., 0].mean(1), quarters[:, 2, 1], quarters[..., 2].sum(1)]
    )
    expected[4, 0] = np.nan
    np.testing.assert_allclose(panel.values, expected, atol=1e-10)
    assert panel.values.index.equals(pd.period_range("1998Q2", "2000Q3", freq="Q"))


def test_readings_are_joined_on_their_periods():
    panel = to_panel([MONTHLY, QUARTERLY], "quarterly")
    assert panel.values.index.equals(QUARTERS.index)
    assert panel.values.count().tolist() == [12, 12, 12, 20]


def test_working_days_become_complete_months():
    reading = dated(pd.bdate_range("2021-01-15", "2021-05-20"), drop=["2021-04-02"])
    values = to_panel([reading], None, {"x": "last"}).values
    assert {str(period): x for period, x in values["x"].items()} == {
        "2021-02": 26,
        "2021-03": 31,
        "2021-04": 30,
    }


def test_month_with_a_long_hole_is_incomplete():
    reading = dated(
        pd.bdate_range("2021-02-01", "2021-04-30"), drop=pd.bdate_range("2021-03-05", "2021-03-25")
    )
    panel = to_panel([reading])
    assert panel.values["x"].isna().tolist() == [False, True, False]
    assert "x in 2021-03" in finding(panel, "incomplete-periods").message


def test_a_few_working_saturdays_do_not_make_weekends_due():
    saturdays = pd.DatetimeIndex(["2019-02-02", "2019-10-12"])
    holidays = pd.bdate_range("2019-02-04", "2019-02-08")
    days = pd.bdate_range("2019-01-01", "2019-11-29").union(saturdays)
    values = to_panel([dated(days, drop=holidays)]).values["x"]
    assert values.count() == 11
    assert values["2019-02"] == np.mean([1, 2, *range(11, 16), *range(18, 23), *range(25, 29)])


def test_a_series_of_every_day_needs_its_weekends():
    values = to_panel([dated(pd.date_range("2021-05-01", "2021-07-30"))]).values
    assert list(map(str, values.index)) == ["2021-05", "2021-06"]


def test_a_week_counts_in_the_month_of_its_date():
    values = to_panel([dated(pd.date_range("2021-03-12", "2021-06-18", freq="W-FRI"))]).values
    assert {str(period): x for period, x in values["x"].items()} == {"2021-04": 16, "2021-05": 17.5}


def test_nothing_left():
    with pytest.raises(PanelError, match="q_rate"):
        to_panel([QUARTERLY], "monthly")
    with pytest.raises(PanelError, match="without one complete monthly period: x"):
        to_panel([dated(pd.bdate_range("2021-01-11", "2021-01-22"))])


def test_a_name_in_two_readings():
    with pytest.raises(PanelError, match=r"monthly-2024-08\.csv and b\.csv both hold rate"):
        to_panel([MONTHLY, read(wide(QUARTERS), "b.csv")])
