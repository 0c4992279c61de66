import csv
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import prefect_factorwatch as fw
from prefect_factorwatch.cli import main
from prefect_factorwatch.report.exports import TABLES, export_tables
from prefect_factorwatch.report.formats import to_csv, to_latex, to_xlsx
from tests.report.samples import FORMULAS, awkward
from tests.support import gaining_a_factor, make_job, planted, raw_panel, store_and_estimate


@pytest.fixture
def export(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *options: main(["export", "test", "--database", str(stored.file), *options])


def test_without_options_every_table_is_written_as_csv_and_named(export, capsys):
    assert export() == 0
    paths = {table: Path("factorwatch-export", f"test-{table}.csv") for table in TABLES}
    printed = capsys.readouterr()
    assert printed.out.splitlines() == [f"Wrote {path}." for path in paths.values()]
    history, counts, loadings = (pd.read_csv(paths[t]) for t in ("history", "counts", "loadings"))
    assert history["estimated_r"].tolist() == counts["ic2"].tolist() == [2, 2, 3, 3, 3, 3]
    assert history["established_r"].tolist() == [2, 2, 2, 2, 3, 3]

    assert {f"'{name}" for name in FORMULAS} < set(loadings["series"])
    assert set(loadings["group"].dropna()) == {"'@group"}
    assert {f"'{name}" for name in FORMULAS} < set(pd.read_csv(paths["panel"]))
    assert loadings["F1"].min() < 0
    assert printed.err.count("an apostrophe was put before") == 2


def test_parquet_holds_the_data_and_factors_that_fit_it(export):
    assert (
        export("--format", "parquet", "--table", "panel", "factors", "loadings", "-o", "a/b") == 0
    )
    panel, factors, loadings = (
        pd.read_parquet(f"a/b/test-{table}.parquet") for table in ("panel", "factors", "loadings")
    )
    given = awkward(gaining_a_factor()[-1].values)
    assert panel.pop("period_").tolist() == factors.pop("period").tolist()
    assert list(panel) == loadings["series"].tolist() == list(given)
    assert panel.to_numpy() == pytest.approx(given.to_numpy())
    for name in ("F1", "F2", "F3"):
        # The loadings are the correlations once turbulent periods are shrunk.
        assert np.corrcoef(panel.corrwith(factors[name]), loadings[name])[0, 1] > 0.95
    expected = fw.estimate(given, methods=["recommended_r"]).loadings.abs().to_numpy()
    assert loadings[["F1", "F2", "F3"]].abs().to_numpy() == pytest.approx(expected)


def test_xlsx_has_a_sheet_for_each_table_and_no_formula(export):
    assert export("-o", "tables.XLSX") == 0
    sheets = pd.read_excel("tables.XLSX", sheet_name=None, engine="calamine")
    assert list(sheets) == list(TABLES)
    assert set(FORMULAS) < set(sheets["loadings"]["series"]) & set(sheets["panel"])
    assert sheets["counts"]["recommended_r"].tolist() == [2, 2, 3, 3, 3, 3]
    assert sheets["factors"]["F1"].std() == pytest.approx(1)
    with zipfile.ZipFile("tables.XLSX") as book:
        assert not any(b"<f>" in book.read(part) for part in book.namelist())


def test_xlsx_takes_no_name_for_an_array_formula_or_a_link():
    names = ["{=SUM(A1)}", "https://example.org", "007"]
    with zipfile.ZipFile(io.BytesIO(to_xlsx({"t": pd.DataFrame({"series": names})}))) as book:
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert sheet.count('t="s"') == 4 and "hyperlink" not in sheet


def test_a_table_too_wide_for_a_sheet_is_refused():
    with pytest.raises(fw.FactorwatchError, match="16,385 columns"):
        to_xlsx({"panel": pd.DataFrame(np.zeros((1, 16_385)))})


def test_latex_is_the_newest_counts_with_their_sources(export):
    assert export("-o", "counts.tex") == 0
    lines = Path("counts.tex").read_text(encoding="utf-8").splitlines()
    assert r"\caption{The number of factors in test: vintage 2017-02, data to 2017-01}" in lines
    assert r"ic2 & Bai and Ng (2002) & 3 \\" in lines
    assert r"recommended\_r & factorwatch's own rule & 3 \\" in lines


def test_latex_escapes_the_panels_name():
    counts = pd.DataFrame({"vintage": ["2024"], "sample_end": ["2023"], "ic2": [1]})
    escaped = r"\textbackslash{}input\{x\} \$5\% \& \#a\_b\textasciicircum{}\textasciitilde{}"
    assert escaped in to_latex("\\input{x}\n\n$5% & #a_b^~", counts)


@given(st.lists(st.text("=+-@\t\r\n,\"'a1", min_size=1), min_size=1, unique=True), st.floats(-9, 9))
def test_no_text_in_a_csv_begins_like_a_formula_and_numbers_stay(names, number):
    text, guarded = to_csv(pd.DataFrame({"=name": names, "value": number}))
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    assert header == ["'=name", "value"]
    assert not any(name[0] in "=+-@\t\r" for name, _ in rows)
    assert [name for name, _ in rows] == ["'" * (name in guarded) + name for name in names]
    assert {float(value) for _, value in rows} == {number}


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["-o", "all.csv"], 2, "can hold one table"),
        (["-o", "all.json"], 2, "give --format"),
        (["-o", "all.csv", "--format", "xlsx"], 2, "named like csv"),
        (["--format", "latex", "--table", "factors"], 2, "counts alone"),
        (["--table", "other"], 2, "loadings"),
        (["-o", "no/all.xlsx"], 1, "its folder does not exist"),
    ],
)
def test_a_wrong_request_writes_nothing(export, capsys, options, status, message):
    assert export(*options) == status
    assert message in capsys.readouterr().err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("file_format", ["csv", "parquet", "xlsx", "latex"])
def test_a_panel_without_factors_whose_name_is_no_file_name(tmp_path, file_format):
    job = make_job(tmp_path, name="..: a*b")
    store_and_estimate(job, raw_panel(planted(n_factors=0)))
    written = export_tables(job.database, "..: a*b", None, file_format, tmp_path / "out")
    assert sorted(each.path for each in written) == sorted((tmp_path / "out").glob("a_b-*"))


def test_the_factors_are_the_established_ones_after_a_fall(tmp_path):
    job, values = make_job(tmp_path), gaining_a_factor(first_changed=0)[0].values
    store_and_estimate(job, raw_panel(values), raw_panel(planted(n_periods=81)))
    export_tables(job.database, "test", ["factors"], output=tmp_path / "factors.csv")
    assert list(pd.read_csv(tmp_path / "factors.csv")) == ["period", "F1", "F2", "F3"]


def test_neither_command_imports_prefect_or_pyplot(stored, tmp_path):
    script = """
import sys
from prefect_factorwatch.cli import main
assert main(["export", "test", "--database", sys.argv[1]]) == 0 and "matplotlib" not in sys.modules
assert main(["report", "test", "--database", sys.argv[1], "-o", "factorwatch-export"]) == 0
assert not {"prefect", "matplotlib.pyplot"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script, stored.file], cwd=tmp_path, check=True)
    assert (tmp_path / "factorwatch-export" / "factorwatch.html").is_file()
