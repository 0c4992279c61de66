import pandas as pd
import pytest

from prefect_factorwatch.core.errors import PanelError
from tests.readers.panels import (
    PANEL,
    QUARTERS,
    assert_reads_as,
    finding,
    make_panel,
    read,
    values,
    wide,
)

DATED = PANEL.rename_axis("date").reset_index()
LONG = DATED.melt("date", var_name="series")
COUNTRIES = pd.concat({"DE": PANEL, "NA": PANEL + 1}, axis=1).round(2)
STACKED = COUNTRIES.stack(level=0).rename_axis(["date", "country"]).reset_index()
BY_COUNTRY = COUNTRIES.set_axis([".".join(pair) for pair in COUNTRIES.columns], axis=1)
HEADER, BODY = wide().split("\n", 1)


def transposed(text):
    rows = (line.split(",") for line in text.splitlines())
    return "".join(",".join(column) + "\n" for column in zip(*rows, strict=True))


def year_then_month(period):
    return f"{period.year if period.month == 1 else ''},{period.strftime('%b')}"


SAME_PANEL = {
    "title": "Monthly data, 1998 to 2000\n\n" + wide(),
    "date in the title": "2024-01-05\nSource:,our own\n" + wide(),
    "details": "Exported:,2024-01-05\nFrom,1998-01,to,2000-12\n\n" + wide(),
    "groups above": ",Money,Real,\n" + wide(),
    "periods twice": PANEL.assign(when=PANEL.index)
    .iloc[:, [0, 1, 3, 2]]
    .to_csv()
    .replace("when", "Date"),
    "units": f"{HEADER}\n,%,index,EUR m\n{BODY}",
    "footnotes": wide() + "\nSource: our own, 2024\n1) Provisional\n",
    "blank rows and columns": "".join(f",{line},\n,,,,,\n" for line in wide().splitlines()),
    "header repeated": wide(PANEL[:10]) + wide(PANEL[10:]),
    "sep line": "sep=|\n" + wide(delimiter="|"),
    "spaces": wide(delimiter="   "),
    "no last line end": wide().rstrip(),
    "periods last": DATED[[*PANEL.columns, "date"]].to_csv(index=False),
    "pandas row numbers": DATED.to_csv(),
    "R write.csv": DATED.set_axis(range(1, 37)).to_csv(quoting=2),
    "R write.table": DATED.set_axis(range(1, 37)).to_csv(sep=" ", index_label=False),
    "R row names": PANEL.to_csv(sep="\t", index_label=False),
    "long": LONG.to_csv(index=False),
    "long with row numbers": LONG.to_csv(),
    "long, other words": LONG.set_axis(["Datum", "Reihe", "Wert"], axis=1).to_csv(
        sep=";", decimal=",", index=False
    ),
    "long, values unnamed": LONG.set_axis(["ds", "unique_id", "y"], axis=1).to_csv(index=False),
    "long with remarks": LONG.assign(checked=["yes", "no", "no"] * 36).to_csv(index=False),
    "long with a slip": LONG.to_csv(index=False).replace("1999-03,rate", "1999-03, Rate"),
    "across": PANEL.T.to_csv(),
    "across with notes": "Table 1\n" + PANEL.T.to_csv(index_label="Series") + "Source: our own\n",
    "across, from R": PANEL.T.rename(columns=lambda p: f"X{p.year}.{p.month:02}").to_csv(),
    "across, years above months": transposed(wide(period=year_then_month, corner=",")),
}


@pytest.mark.parametrize("case", SAME_PANEL)
def test_same_panel(case):
    assert_reads_as(SAME_PANEL[case])


@pytest.mark.parametrize("case", ["title", "units", "long", "across", "R write.csv"])
def test_guesses_are_valid_settings(case):
    how = dict(read(SAME_PANEL[case]).how)
    how.update({key: tuple(how[key].split(", ")) for key in how if key.endswith("columns")})
    assert_reads_as(SAME_PANEL[case], **how)


def test_row_for_each_period_and_country():
    reading = assert_reads_as(STACKED.to_csv(index=False), BY_COUNTRY)
    assert reading.groups["NA.rate"] == "NA"
    assert reading.how["layout"] == "stacked"


def test_names_do_not_depend_on_the_other_series():
    assert read(STACKED[STACKED.country == "DE"].to_csv(index=False)).series == list(BY_COUNTRY)[:3]
    long = STACKED.melt(["date", "country"])
    assert read(long[(long.country == "DE") & (long.variable == "rate")].to_csv()).series == [
        "DE.rate"
    ]


def test_two_rows_of_header():
    assert_reads_as(COUNTRIES.rename_axis("date").to_csv(), BY_COUNTRY)
    assert_reads_as(COUNTRIES.to_csv().replace("DE,DE,DE,NA,NA,NA", "DE,,,NA,,"), BY_COUNTRY)


def test_numeric_keys():
    text = STACKED.assign(country=STACKED.country.map({"DE": 276, "NA": 516})).to_csv(index=False)
    assert read(text).series[::3] == ["276.rate", "516.rate"]
    with pytest.raises(PanelError, match="--key-columns"):
        read(text.replace("country", "c"))
    assert read(text.replace("country", "c"), key_columns=("C",)).series[0] == "276.rate"


def test_series_with_names_like_other_columns_are_kept():
    for names in (
        ["DD", "value", "n"],
        ["M1", "M2", "M3"],
        ["2001", "2002", "2003"],
        ["time", "id", "x"],
    ):
        panel = PANEL.set_axis(names, axis=1)
        assert_reads_as(wide(panel, corner=""), panel)


def test_year_by_month():
    rate = PANEL["rate"]
    table = rate.groupby([rate.index.year, rate.index.month]).sum().unstack()
    table.columns = rate.index[:12].strftime("%b")
    text = table.assign(Annual=table.mean(axis=1)).to_csv(index_label="Year")
    assert_reads_as(text, PANEL[["rate"]], name="rate.csv")


def test_fred_md():
    text = wide(period=lambda p: f"{p.month}/1/{p.year}", corner="sasdate")
    reading = assert_reads_as(text.replace("\n", "\nTransform:,2,6,5\n", 1) + ",,,\n")
    assert (reading.codes, reading.vintage) == ({"rate": 2, "prices": 6, "output": 5}, "2001-01")
    assert read(text, "2019m1.csv").vintage == "2019-01"


def test_fred_qd_with_an_invalid_code():
    text = wide(QUARTERS, lambda p: f"{p.month}/1/{p.year}", corner="sasdate")
    reading = read(text.replace("\n", "\nfactors,1,0,1\ntransform,2,0,5\n", 1))
    assert (reading.codes, reading.vintage) == ({"rate": 2, "output": 5}, "2003-01")
    assert "prices has '0' (line 3)" in finding(reading, "invalid-codes").message


def test_codes_above_the_names():
    assert assert_reads_as("tcode,1,5,5\n" + wide()).codes == {"rate": 1, "prices": 5, "output": 5}


def test_codes_and_groups_in_columns():
    across = PANEL.T.assign(tcode=[1, 5, 5], group=["money", "money", "real"]).to_csv()
    long = LONG.assign(
        tcode=LONG.series.map({"rate": 1}).fillna(5),
        group=LONG.series.map({"output": "real"}).fillna("money"),
    )
    for text in (across, long.to_csv(index=False)):
        reading = assert_reads_as(text)
        assert reading.codes == {"rate": 1, "prices": 5, "output": 5}
        assert reading.groups == {"rate": "money", "prices": "money", "output": "real"}


def test_total_row_is_reported():
    reading = read(wide() + "Total,1,2,3\n")
    assert values(reading).equals(PANEL)
    assert "line 38 ('Total')" in finding(reading, "skipped-rows").message


def test_empty_series_is_reported():
    reading = read(PANEL.assign(prices=None).to_csv())
    assert finding(reading, "empty-series").series == ("prices",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (wide()[:-12], "line 37 stops short"),
        (wide() + "2001-0", "line 38 stops short"),
        (PANEL.T.to_csv()[:-30], "line 4 stops short"),
        (LONG[["series", "date", "value"]].to_csv(index=False) + "outp", "line 110 stops short"),
        (PANEL.to_csv(quoting=1)[:-4], "line 37: a quotation mark is never closed"),
        (wide().replace("1999-01,", '1999-01,"'), "line 14: a quotation mark is never closed"),
        (wide().replace("1999-01,", "1999-01,1,"), "line 14 has 5 cells, but the header has 4"),
        (wide(number=lambda x: str(x).replace(".", ",")), "line 2 has 7 cells"),
        (wide().replace("prices", "rate"), "columns 2 and 3 are both named 'rate'"),
        (wide(PANEL[:10]) + wide(PANEL.iloc[10:, ::-1]), "line 12 begins a second table"),
        (
            LONG.to_csv(index=False) + "1998-02,rate,1\n",
            "line 110 repeats the period 1998-02 of line 3 for rate",
        ),
        (LONG.to_csv(index=False).replace("1998-02,rate", "1998-02,"), "line 3 names no series"),
        (
            PANEL.T.to_csv().replace("1999-02", "1999-01"),
            "column 15 repeats the period 1999-01 of column 14",
        ),
        (PANEL.T.to_csv().replace("1999-02", "1999-22"), "column 15: '1999-22' is not a period"),
        (
            "date,a,date,b\n2020-01,1,2020-01,5\n2020-02,2,2020-03,6\n",
            "line 3: column 3 has the period",
        ),
        (
            pd.concat([LONG.assign(vintage=v) for v in "ab"]).to_csv(index=False),
            "line 2: 'a' is not a vintage",
        ),
        ("Dear all,\nthe figures follow next week.\n", "is not a panel"),
        (HEADER, "a header but no data"),
        ("\n\n", "is empty"),
    ],
    ids=lambda value: value if len(value) < 70 else "",
)
def test_refusals(text, message):
    with pytest.raises(PanelError, match=message):
        read(text)


def test_mixed_frequencies_in_a_monthly_grid():
    for month in (1, 3):
        mixed = PANEL.assign(output=PANEL["output"].where(PANEL.index.month % 3 == month % 3))
        frames = read(mixed.to_csv()).series_by_frequency
        assert frames["monthly"].equals(PANEL[["rate", "prices"]])
        assert frames["quarterly"]["output"].tolist() == PANEL["output"].tolist()[month - 1 :: 3]
        assert frames["quarterly"].index.equals(pd.period_range("1998Q1", "2000Q4", freq="Q"))


def test_mixed_frequencies_in_a_long_file():
    panels = {"daily": make_panel("2000-01-03", 20, "D"), "monthly": PANEL, "quarterly": QUARTERS}
    rows = [
        f"{p.start_time:%Y-%m-%d},{name},{x}\n"
        for name, panel in panels.items()
        for p, x in panel["rate"].items()
    ]
    reading = read("date,series,value\n" + "".join(rows))
    for name, panel in panels.items():
        assert reading.series_by_frequency[name][name].equals(panel["rate"])


def test_sparse_series_keeps_the_frequency_of_its_rows():
    sparse = PANEL.assign(output=PANEL["output"].iloc[[0, 5, 12, 16, 30]])
    assert_reads_as(sparse.to_csv(), sparse)


def test_stated_frequency():
    text = wide(PANEL[::3])
    assert read(text).frequency == "quarterly"
    assert read(text, source_frequency="monthly").n_periods == 34
    with pytest.raises(PanelError, match="--source-frequency"):
        read(wide(), source_frequency="quarterly")
