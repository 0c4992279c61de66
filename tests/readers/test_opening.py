import bz2
import decimal
import gzip
import hashlib
import io
import lzma
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prefect_factorwatch.core.errors import ConfigError, PanelError
from prefect_factorwatch.readers import limits, read_file, read_frame
from tests.readers.panels import (
    PANEL,
    QUARTERS,
    assert_reads_as,
    finding,
    read,
    values,
    wide,
    workbook,
)

CONTENT = wide().encode()
SHEET = [
    ["date", *PANEL.columns],
    *([p.start_time, *row] for p, row in zip(PANEL.index, PANEL.values, strict=True)),
]


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


PACKED = {
    "gzip": gzip.compress(CONTENT),
    "xz": lzma.compress(CONTENT),
    "bzip2": bz2.compress(CONTENT),
    "bzip2 --fast": bz2.compress(CONTENT, 1),
    "zip": zipped({"a/panel.csv": CONTENT, "README.txt": "notes", "__MACOSX/._panel.csv": "x"}),
    "xlsx": workbook(notes=[["Compiled by us"]], data=SHEET, empty=[]),
    "Parquet": PANEL.to_parquet(),
}


@pytest.mark.parametrize("kind", PACKED)
def test_content_tells_the_format(kind):
    assert_reads_as(PACKED[kind])


@pytest.mark.parametrize("kind", PACKED)
def test_cut_off(kind):
    with pytest.raises(PanelError, match=r"panel\.csv .* again"):
        read(PACKED[kind][:-40])


@pytest.mark.parametrize("kind", ["gzip", "xz", "bzip2", "zip"])
def test_limit_on_unpacked_size(kind, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", len(CONTENT) - 1)
    assert len(PACKED[kind]) < limits.MAX_BYTES
    with pytest.raises(PanelError, match="which is the limit"):
        read(PACKED[kind])


@pytest.mark.parametrize(
    "content", [CONTENT, PACKED["xlsx"], PACKED["Parquet"]], ids=["CSV", "xlsx", "Parquet"]
)
def test_limit_on_cells(content, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 100)
    with pytest.raises(PanelError, match="the limit is 100 cells"):
        read(content)


def test_one_far_cell_in_a_sheet():
    rows = [*SHEET, *[[]] * 9000, [None] * 16000 + ["stray"]]
    with pytest.raises(PanelError, match="spans 9,038 by 16,001 cells"):
        read(workbook(data=rows))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings(encoding, line_end):
    panel = PANEL.set_axis(["Größe", "Prix à la conso", "€ m"], axis=1)
    assert_reads_as(wide(panel).replace("\n", line_end).encode(encoding), panel)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Ставка", "Цены", "Выпуск"]),
        ("cp1250", ["Mzdy a příjmy", "Průmyslová výroba", "Spotřeba"]),
    ],
)
def test_guessed_code_page_is_reported(encoding, names):
    content = wide(PANEL.set_axis(names, axis=1)).encode(encoding)
    assert "--encoding" in finding(read(content), "guessed-encoding").message
    assert read(content, encoding=encoding).series == names


def test_wrong_encodings():
    content = wide().replace("rate", "Größenmaß für").encode() + b"Quelle: B\xfcro\n"
    with pytest.raises(PanelError, match="line 38: the bytes are not utf-8"):
        read(content)
    with pytest.raises(ConfigError, match="'klingon' is not an encoding"):
        read(CONTENT, encoding="klingon")


def test_several_tables_need_a_sheet():
    content = workbook(levels=SHEET, recent=[SHEET[0], *SHEET[13:]])
    with pytest.raises(PanelError, match="'levels' and 'recent'; choose one with `sheet`"):
        read(content)
    assert_reads_as(content, PANEL[12:], sheet="Recent")
    with pytest.raises(PanelError, match="no sheet 'x', only 'levels' and 'recent'"):
        read(content, sheet="x")


def test_stored_numbers_ignore_the_decimal_mark_of_text():
    reading = read(
        workbook(a=[["date", "x"], ["2020-01", 1.234], ["2020-02", "2,5"], ["2020-03", "1.234"]])
    )
    assert values(reading)["x"].tolist() == [1.234, 2.5, 1234]


def test_archive_of_several_files():
    with pytest.raises(PanelError, match=r"archive of a\.csv and b\.csv"):
        read(zipped({"a.csv": CONTENT, "b.csv": CONTENT}))


def test_path(tmp_path):
    path = tmp_path / "panel-2024-08.csv"
    with pytest.raises(PanelError, match="does not exist"):
        read_file(path)
    with pytest.raises(PanelError, match="is a folder"):
        read_file(tmp_path)
    path.write_bytes(CONTENT)
    reading = read_file(path)
    assert (reading.vintage, reading.origins[0].sha256) == (
        "2024-08",
        hashlib.sha256(CONTENT).hexdigest(),
    )


def test_frames():
    long = PANEL.to_timestamp().rename_axis("day").reset_index().melt("day")
    long = long.assign(
        day=long.day.dt.date, value=long.value.map(lambda x: decimal.Decimal(str(x)))
    )
    for frame in (PANEL, PANEL.to_timestamp(how="end"), PANEL.astype("Float64"), long):
        assert values(read_frame(frame, "the query")).equals(PANEL)
    assert values(read_frame(QUARTERS, "the query")).equals(QUARTERS)
    with pytest.raises(PanelError, match="the query has a header but no data"):
        read_frame(pd.DataFrame(columns=["date", "value"]), "the query")


PIECES = [
    "",
    " ",
    "\n",
    '"',
    ",",
    ";",
    "\t",
    "2020",
    "2020-01",
    "1/2/03",
    "Q1",
    "x",
    "value",
    "date",
    "-1.5",
    "٣",
    "²",
]


@settings(max_examples=300)
@given(
    st.sampled_from(
        [wide(PANEL[:4]), PANEL[:4].T.to_csv(), "date,series,value\n2020-01,a,1\n2020-02,a,2\n", ""]
    ),
    st.lists(
        st.tuples(st.integers(0, 150), st.integers(0, 30), st.sampled_from(PIECES)), max_size=6
    ),
)
def test_damaged_text_is_read_or_refused(text, edits):
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    try:
        reading = read(text)
    except PanelError as error:
        assert str(error).startswith("panel.csv")
    else:
        assert reading.n_observations >= reading.n_series >= 1
