import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.core.errors import ConfigError, PanelError
from prefect_factorwatch.readers import to_panel
from prefect_factorwatch.readers.spec import apply_spec, read_spec
from tests.readers.panels import PANEL, finding, read, workbook

HEADER = ["Model", "SeriesID", "SeriesName", "Frequency", "Transformation", "Category"]
ROWS = [
    [1, "prices", "Consumer prices", "m", "pc1", "Prices and Trade"],
    [1, "output", "Real output", "q", "pca", "Prices and trade"],
    [0, "rate", "Policy rate", "m", "chg", "Finance"],
]


@pytest.fixture
def specified(tmp_path):
    def apply(frame, rows=ROWS):
        path = tmp_path / "spec.xlsx"
        path.write_bytes(workbook(spec=[HEADER, *rows]))
        return to_panel(apply_spec([read(frame.to_csv())], read_spec(path)))

    return apply


def with_output_in(kept):
    return PANEL.assign(output=PANEL["output"].where(kept))


THIRD_MONTHS = with_output_in(PANEL.index.month % 3 == 0)


def test_the_sheet_describes_and_selects(specified):
    panel = specified(THIRD_MONTHS)
    assert panel.values.equals(PANEL[["prices"]])
    assert panel.slower["quarterly"]["output"].tolist() == PANEL["output"][2::3].tolist()
    assert panel.codes == {"prices": 9, "output": 5}
    assert panel.groups == dict.fromkeys(["prices", "output"], "Prices and Trade")
    assert panel.descriptions == {"prices": "Consumer prices", "output": "Real output"}
    assert finding(panel, "spec-left-out").series == ("rate",)


def test_a_quarterly_series_may_sit_in_any_months(specified):
    months = [2, 5, 8, 11, 13, 16, 18, 21]
    panel = specified(with_output_in(np.isin(np.arange(36), months)))
    output = panel.slower["quarterly"]["output"]
    assert output.index.equals(pd.period_range("1998Q1", "1999Q4", freq="Q"))
    assert output.tolist() == PANEL["output"].iloc[months].tolist()


def test_monthly_values_are_not_made_quarterly(specified):
    panel = specified(PANEL)
    assert panel.values["output"].equals(PANEL["output"])
    assert finding(panel, "spec-frequency").warning


@pytest.mark.parametrize(("word", "code"), [("pch", 2), ("pc1", 8), ("log", 1)])
def test_a_series_that_is_not_positive_takes_no_logs(specified, word, code):
    panel = specified(PANEL, [[1, "rate", "", "m", word, ""]])
    assert panel.codes == {"rate": code}
    assert finding(panel, "spec-not-positive").series == ("rate",)


def test_series_on_one_side_only_are_named(specified):
    panel = specified(PANEL, [ROWS[0], [1, "wages", "", "m", "pch", ""]])
    assert panel.series == ["rate", "prices", "output"]
    assert finding(panel, "spec-unlisted").series == ("rate", "output")
    assert finding(panel, "spec-absent").series == ("wages",)
    with pytest.raises(PanelError, match="none of the series"):
        specified(PANEL, [[1, "wages"]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SeriesID,Transformation\nGDP,pct\n", "line 2: Transformation is 'pct'; write one of"),
        ("Model;SeriesID\n1;GDP\n0;GDP\n", "line 3 lists GDP a second time"),
        ("date,GDP\n2020,1\n", "no column SeriesID"),
        ("", "no column SeriesID"),
    ],
)
def test_faults_of_the_sheet(tmp_path, text, message):
    (tmp_path / "spec.csv").write_text(text)
    with pytest.raises(ConfigError, match=message):
        read_spec(tmp_path / "spec.csv")


def test_the_official_sheet(data_dir):
    entries = read_spec(data_dir / "nowcast/new-york-fed-spec.xls").entries
    assert (len(entries), sum(entry.in_model for entry in entries.values())) == (29, 25)
    gdp = entries["GDPC1"]
    assert (gdp.frequency, gdp.code, gdp.group) == ("quarterly", 5, "National Accounts")
