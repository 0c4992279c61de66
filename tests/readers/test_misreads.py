"""Invented files in the forms of real downloads, each of which invites a silent misread."""

import pandas as pd
import pytest

from prefect_factorwatch.core.errors import PanelError
from tests.readers.panels import PANEL, QUARTERS, assert_reads_as, finding, read, values, wide


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def cells(panel=PANEL):
    return [(name, period, value) for name in panel for period, value in panel[name].items()]


@pytest.mark.parametrize("pattern", ["%b-%y", "%Y%m", "%Y", "%m", "%b", "Q%q", "%d/%m/%Y"])
def test_a_column_that_repeats_the_period_is_neither_key_nor_series(pattern):
    rows = [(period.strftime(pattern), period, name, value) for name, period, value in cells()]
    assert_reads_as(lines([("stamp", "Time", "branch", "value"), *rows]))
    rows = [(period.strftime(pattern), period, *row) for period, row in PANEL.iterrows()]
    reading = assert_reads_as(lines([("stamp", "Time", *PANEL), *rows]))
    assert "stamp" in finding(reading, "period-columns").message


def test_series_that_only_look_like_the_period_are_kept():
    assert read("date,a,b\n2020-01,1,5\n2020-02,2,6\n2020-03,3,8\n").series == ["a", "b"]
    assert read(pd.DataFrame({"x": PANEL.index.month}, PANEL.index).to_csv()).series == ["x"]


def test_series_of_one_value_get_a_warning():
    rows = [(period, f"issue {period.ordinal}", name, value) for name, period, value in cells()]
    reading = read(lines([("date", "edition", "series", "value"), *rows]))
    assert finding(reading, "single-values").count == PANEL.size


def test_ons():
    header = ["v4_1", "Data Marking", "mmm-yy", "Time", "uk-only", "Geography", "sic", "Industry"]
    sic = {"rate": 10, "prices": 11, "output": 12}
    rows = [
        (x, "p" * (p.year == 2000), *[p.strftime("%b-%y")] * 2, "K02", "UK", sic[name], name)
        for name, p, x in cells()
    ]
    reading = assert_reads_as(lines([header, *rows]), PANEL.rename(columns=sic).add_prefix("K02."))
    assert reading.descriptions["K02.11"] == "UK, prices"
    assert len(reading.flags) == 36


@pytest.mark.parametrize(("panel", "code"), [(PANEL, "%Y%m"), (QUARTERS, "%Y%q")])
@pytest.mark.parametrize("dated", [True, False])
def test_haver(panel, code, dated):
    rows = [
        ["199801 *M", ".excel_last", *panel],
        [".DESC", "", "Policy rate (%)", "Consumer prices (SA)", "Output (SA, Bil.$)"],
        [".T1", "", 35826, 35826, 17563],
        [".MAG", "", 0, 0, 9],
    ]
    rows += [[p.strftime(code), p.end_time.date(), *row] for p, row in panel.iterrows()]
    frame = pd.DataFrame(rows).drop(columns=[] if dated else [1])
    reading = assert_reads_as(frame.to_csv(header=False, index=False), panel)
    assert reading.descriptions["prices"] == "Consumer prices (SA)"


def test_statistics_canada_with_periods_across():
    blank, months = [""] * 35, [period.strftime("%B %Y") for period in PANEL.index]
    men, women = PANEL, (PANEL + 1).round(2)
    rows = [
        ['"Labour force, monthly 1 2"'],
        ["Frequency: Monthly"],
        [],
        ["", "Geography 4", "Canada", *blank, "", *blank],
        ["", "Gender", "Men", *blank, "Women", *blank],
        ["Characteristic", "Data type", *months, *months],
        ["", "", "Persons", *blank, "", *blank],
        ["Jobs", "rate", *men["rate"], *women["rate"]],
        ["", "prices", *men["prices"], *women["prices"]],
        ["", "", "2002=100", *blank, "2002=100", *blank],
        ["Pay", "rate", *(f'"{x:,}A"' for x in (*men["output"], *women["output"]))],
        ["", "prices", *[".."] * 72],
        [],
        ["Symbol legend:"],
        ["..", "not available"],
        [1, "A footnote."],
    ]
    names = ["Jobs.rate", "Jobs.prices", "Pay.rate"]
    men, women = (frame.set_axis(names, axis="columns") for frame in (men, women))
    expected = men.add_prefix("Canada.Men.").join(women.add_prefix("Canada.Women."))
    assert set(assert_reads_as(lines(rows), expected).groups.values()) == {"Canada"}


def test_statistics_canada_with_periods_down():
    rows = [
        ["Geography", "North", "", "South"],
        ["Gender", "Men", "Men", "Men"],
        ["Age", "Young", "Old", "Young"],
    ]
    rows += [[period.strftime("%B %Y"), *row] for period, row in PANEL.iterrows()]
    names = ["North.Men.Young", "North.Men.Old", "South.Men.Young"]
    assert_reads_as(lines(rows), PANEL.set_axis(names, axis="columns"))


def test_insee_with_periods_down():
    def flagged(row, flag):
        return [cell for value in row for cell in (value, flag)]

    rows = [
        ["Libellé", *flagged(PANEL, "Codes")],
        ["idBank", *flagged(["010537304", "010537305", "001759970"], "")],
        ["Dernière mise à jour", *flagged(["10/03/2021 08:45"] * 3, "")],
        ["Période", *[""] * 6],
    ]
    rows += [[p, *flagged(row, "AP"[p.year == 2000])] for p, row in PANEL[::-1].iterrows()]
    assert set(assert_reads_as(lines(rows, ";")).flags.values()) == {"P"}


def test_insee_with_periods_across():
    rows = [["Libellé", "idBank", "Dernière mise à jour", "Période", *PANEL.index]]
    for number, name in enumerate(PANEL):
        rows.append([name, f"01053730{number}", "10/03/2021 08:45", "", *PANEL[name]])
        rows.append(["Codes", "", "", "", *"A" * 35, "P"])
    reading = assert_reads_as(lines(rows, ";"))
    assert reading.flags == {(name, PANEL.index[-1]): "P" for name in PANEL}


@pytest.mark.parametrize("numbers", [(1, 2, 3), ("(2)", "(3)", "(4)")])
def test_column_numbers_are_no_names(numbers):
    header, body = wide(corner="").split("\n", 1)
    titles = lines([("", "Policy rate", "Consumer prices", "Real output")])
    reading = assert_reads_as(lines([("", *numbers)]) + header + "\n" + titles + body)
    assert reading.descriptions["output"] == "Real output"
    assert_reads_as(header + "\n" + lines([("", *numbers)]) + body)


def test_maturities_stay_names():
    header = "date,1,2,3\n,One year,Two years,Three years\n"
    expected = PANEL.set_axis(list("123"), axis="columns")
    assert_reads_as(header + wide().split("\n", 1)[1], expected)


@pytest.mark.parametrize("end", ["", ","])
def test_a_name_lost_from_the_header(end):
    panel = PANEL.join(PANEL.add_suffix("2"))
    rows = wide(panel, corner="sasdate").split("\n")
    rows[:1] = [rows[0].replace("prices,", "") + end, "Transform:,1,5,1,5,5" + end]
    reading = read("\n".join(rows))
    assert values(reading).to_numpy().tolist() == panel.to_numpy().tolist()
    assert finding(reading, "nameless-column").warning
    assert finding(reading, "nameless-column").series == ("column 7",)


def test_a_column_lost_under_its_name():
    assert finding(read(wide().replace("rate,", "rate,lost,")), "short-lines").warning


def test_decimal_commas_are_no_lost_names():
    with pytest.raises(PanelError, match="has 7 cells, but the header has 4"):
        read(wide(number=lambda x: f"{x:.2f}".replace(".", ",")))


def test_rows_that_wait_for_values_are_not_the_end():
    reading = read(wide(corner="sasdate") + "2001-01,,,\n2001-02,,,\n")
    assert (str(reading.end), reading.n_periods, reading.vintage) == ("2000-12", 36, "2001-01")


def test_attributes_of_the_bis_stay_out_of_names():
    header = "FREQ,REF_AREA,UNIT_MULT,COMPILATION,DECIMALS,TITLE,TIME_PERIOD,OBS_VALUE,OBS_STATUS"
    rows = [("M", n, 0, f"Since {p.year}", 2, f"The {n}", p, x, "A") for n, p, x in cells()]
    reading = assert_reads_as(lines([[header], *rows]), PANEL.add_prefix("M."))
    assert reading.descriptions["M.rate"] == "The rate"


@pytest.mark.parametrize(
    ("header", "keys", "description"),
    [
        ("series_id,series_name", "{0},The {0}", "The rate"),
        ("series,units,description", "{0},Percent,The {0}", "The rate"),
        ("series", "{0}: The {0}", "The rate"),
        ("series,units", "{0},Percent", None),
    ],
)
def test_labels_beside_codes_are_descriptions(header, keys, description):
    long = [(keys.format(name), period, value) for name, period, value in cells()]
    across = [(keys.format(name), *PANEL[name]) for name in PANEL]
    for rows in ([(header, "date", "value"), *long], [(header, *PANEL.index), *across]):
        assert assert_reads_as(lines(rows)).descriptions.get("rate") == description
