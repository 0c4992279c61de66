import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.core.errors import PanelError
from tests.readers.panels import PANEL, assert_reads_as, finding, read, values, wide


def continental(text, group="."):
    return text.translate(str.maketrans({",": group, ".": ","}))


SPELLINGS = {
    "decimal comma": lambda x: continental(str(x)),
    "thousands comma": lambda x: f"{x:,}",
    "thousands point": lambda x: continental(f"{x:,}"),
    "narrow space": lambda x: continental(f"{x:,}", "\u202f"),
    "no-break space": lambda x: continental(f"{x:,}", "\xa0"),
    "Swiss": lambda x: f"{x:,}".replace(",", "’"),
    "exponent": lambda x: continental(f"{x:.8E}"),
    "Unicode minus": lambda x: str(x).replace("-", "−"),
    "brackets": lambda x: f"({-x})" if x < 0 else str(x),
    "trailing minus": lambda x: f"{-x}-" if x < 0 else f"+{x}",
    "percent": lambda x: f"{x} %",
    "currency": lambda x: f"${x:,}",
    "footnote": lambda x: f"{x}¹",
    "padded": lambda x: f"  {x} ",
}


def column(*cells, delimiter=";", **settings):
    rows = (f"2020-{month:02}{delimiter}{cell}\n" for month, cell in enumerate(cells, 1))
    return read(f"date{delimiter}x\n" + "".join(rows), **settings)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(spelling):
    assert_reads_as(wide(number=SPELLINGS[spelling], delimiter=";"))


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=10),
    st.booleans(),
)
def test_floats_read_back_exactly(numbers, comma):
    numbers = [0.5, *numbers]
    cells = [continental(repr(x)) if comma else repr(x) for x in numbers]
    assert values(column(*cells))["x"].tolist() == numbers


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["12.503", "7,4"], ";", [12503, 7.4]),
        (["12.503", "7.4"], ";", [12.503, 7.4]),
        (["12.503", "0.125"], ";", [12.503, 0.125]),
        (["12,503", "1,200,300"], ";", [12503, 1200300]),
        (["12.503", "13.100"], ",", [12.503, 13.1]),
        (["12,503", "13,100"], ";", [12.503, 13.1]),
        (["14.847", "847"], ";", [14847, 847]),
        (['"14,847"', "847"], ",", [14847, 847]),
        (["14.847", "8470"], ";", [14.847, 8470]),
    ],
)
def test_the_whole_file_decides_the_mark(cells, delimiter, expected):
    assert values(column(*cells, delimiter=delimiter))["x"].tolist() == expected


@pytest.mark.parametrize(
    ("cells", "delimiter"), [(["14.847", "15.000"], ";"), (["14.847", "847"], ",")]
)
def test_ambiguous_mark(cells, delimiter):
    with pytest.raises(
        PanelError, match=r"line 2, column 2: '14.847' may be 14.847 or 14847.*--decimal"
    ):
        column(*cells, delimiter=delimiter)
    assert values(column(*cells, delimiter=delimiter, decimal="comma")).iloc[0, 0] == 14847
    assert values(column(*cells, delimiter=delimiter, decimal="point")).iloc[0, 0] == 14.847


def test_german_eurostat_export():
    text = 'TIME,GEO,Value\n2019,Österreich,"14.847"\n2020,Österreich,"947"\n'
    assert values(read(text.encode("latin-1")))["Österreich"].tolist() == [14847, 947]


@pytest.mark.parametrize(
    "mark", ["", "NA", "n/a", "NaN", "null", ".", "..", ":", "-", "–", "#N/A", "#NV", "k.A."]
)
def test_missing_values(mark):
    reading = column("1.5", mark, "2.5")
    np.testing.assert_array_equal(values(reading)["x"], [1.5, np.nan, 2.5])
    assert reading.findings == ()


def test_own_missing_values():
    cells = ("1.5", "-999.0", "tbd", "2.5")
    assert "-999" in finding(column(*cells), "suspect-values").message
    reading = column(*cells, missing_values=("-999", "TBD"))
    assert (reading.n_observations, reading.findings) == (2, ())


@pytest.mark.parametrize(
    "text", ["about 5", "inf", "1e999", "#DIV/0!", "5 m", "12k", "1,5", "1.2.3", "1_0", "<5"]
)
def test_bad_cell_is_missing_and_reported(text):
    reading = column("1.5", text, "2.5", "3.5")
    found = finding(reading, "unreadable-cells")
    assert f"x is {text!r} in 2020-02 (line 3)" in found.message
    assert (found.series, found.warning, reading.n_observations) == (("x",), True, 3)


def test_series_of_text_is_dropped():
    reading = read(wide(PANEL.assign(prices=["high", "low", "1"] * 12)))
    assert reading.series == ["rate", "output"]
    assert "prices is 'high' in 1998-01 (line 2)" in finding(reading, "text-series").message


def test_flags_beside_values():
    reading = column("1.5 p", ": c", "2.5 (e)", "3.5")
    np.testing.assert_array_equal(values(reading)["x"], [1.5, np.nan, 2.5, 3.5])
    assert {period.month: flag for (_, period), flag in reading.flags.items()} == {
        1: "p",
        2: "c",
        3: "e",
    }
