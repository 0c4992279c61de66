import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers import read_file, to_panel
from tests.readers.panels import PANEL, QUARTERS, finding, make_panel, read, workbook

GDP = QUARTERS[["output"]].set_axis(["GDP"], axis="columns")
LONG = make_panel(n_periods=240)


def sheet(panel):
    return [["date", *panel], *([str(period), *row] for period, row in panel.iterrows())]


@pytest.mark.parametrize("monthly", [PANEL, LONG])
def test_a_monthly_and_a_quarterly_sheet_are_one_panel(monthly):
    panel = to_panel([read(workbook(Quarters=sheet(GDP), Months=sheet(monthly)))])
    assert panel.values.equals(monthly)
    assert panel.slower["quarterly"].equals(GDP)
    assert panel.findings == ()


def test_the_same_series_at_two_frequencies_need_a_choice():
    with pytest.raises(PanelError, match="'Months' and 'Quarters'; choose one"):
        read(workbook(Months=sheet(PANEL), Quarters=sheet(QUARTERS)))


@pytest.mark.parametrize("small", [PANEL[:9].add_prefix("x"), GDP[:3], QUARTERS[["rate"]]])
def test_a_small_table_that_is_passed_over_is_named(small):
    reading = read(workbook(Data=sheet(LONG), Scratch=sheet(small)))
    assert reading.series == list(LONG)
    assert "'Scratch'" in finding(reading, "skipped-sheet").message


def test_a_sheet_that_lost_its_rows_is_named():
    reading = read(workbook(Months=sheet(PANEL[:0]), Quarters=sheet(GDP)))
    assert "'Months'" in finding(reading, "sheets-without-data").message


@pytest.mark.parametrize("seed", range(10))
def test_a_ragged_mixed_panel_is_the_same_in_every_form(seed):
    rng = np.random.default_rng(seed)
    start, month = pd.Period("1990-01") + int(rng.integers(300)), rng.integers(3)
    monthly = make_panel(start, int(rng.integers(30, 90)))
    monthly.iloc[: rng.integers(20), 1] = monthly.iloc[-rng.integers(1, 4) :, 2] = np.nan
    gdp = (monthly["rate"] + 500).round(2)[monthly.index.month % 3 == month].rename("GDP")
    quarterly = gdp.to_frame().set_axis(gdp.index.asfreq("Q"))
    grid = monthly.join(gdp).rename_axis("date")
    long = grid.rename_axis(columns="series").stack().dropna().rename("value")
    book = workbook(M=sheet(monthly.astype(object).fillna("")), Q=sheet(quarterly))
    for content in (grid.to_csv(), grid.T.to_csv(), long.to_csv(), book):
        panel = to_panel([read(content)])
        assert panel.values[list(monthly)].equals(monthly)
        assert panel.slower["quarterly"].equals(quarterly)


def test_a_fault_in_the_second_sheet_is_told():
    broken = [*sheet(GDP), ["1998Q1", 1]]
    with pytest.raises(PanelError, match=r"'Quarters', row 22 repeats .* set `sheet`"):
        read(workbook(Months=sheet(PANEL), Quarters=broken))
    assert finding(read(workbook(Months=sheet(LONG), Quarters=broken)), "skipped-sheet").warning


def toolbox(label="transfo", codes=(0, 1, 2)):
    def headed(panel, codes, groups):
        names, *rows = sheet(panel)
        return [[label, *codes], ["groups", *groups], names, ["", *map(str.upper, panel)], *rows]

    return workbook(
        Monthly=headed(PANEL, codes, (1, 2, 2)),
        Quarterly=headed(GDP, [3], [2]),
        Groups=[["Finance", "Activity"]],
    )


@pytest.mark.parametrize("label", ["transfo", "transform", ""])
def test_the_ecb_toolbox_has_codes_of_its_own(label):
    panel = to_panel([read(toolbox(label))])
    assert panel.values.equals(PANEL)
    assert panel.codes == {"rate": 1, "prices": 5, "output": 2, "GDP": 5}
    assert list(panel.groups.values()) == ["Finance", "Activity", "Activity", "Activity"]
    assert panel.descriptions["rate"] == "RATE"
    assert finding(panel, "toolbox-target").series == ("GDP",)


def test_one_sheet_of_the_toolbox_and_a_code_that_it_lacks():
    assert read(toolbox(), sheet="Monthly").codes == {"rate": 1, "prices": 5, "output": 2}
    with pytest.raises(PanelError, match="'output' has the code '5'"):
        read(toolbox(codes=(0, 1, 5)))


def test_the_toolbox_example(data_dir):
    panel = to_panel([read_file(data_dir / "nowcast/ecb-toolbox.xlsx")])
    assert (panel.values.shape[1], panel.values.count().sum()) == (11, 6834)
    assert panel.slower["quarterly"].loc["1970Q1", "Name target"] == 4939.8
    assert [panel.codes[name] for name in ("Name 1", "Name 2", "Name 12")] == [5, 2, 1]
