"""The preparation of published panels, against McCracken and Ng's MATLAB code where it applies."""

import json

import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.estimation.estimating import estimate
from prefect_factorwatch.preparation.gaps import fill_gaps
from prefect_factorwatch.preparation.outliers import remove_outliers
from prefect_factorwatch.readers import read_file, to_panel
from tests.preparation.panels import finding, kinds, prepared

VINTAGES = {"2019-09": "fred-md/mccracken-ng/2019-09.csv", "2024-08": "fred-md/2024-08.csv"}


def read(path):
    return to_panel([read_file(path)], None, None)


def counts(panel):
    result = estimate(panel.values, methods=["recommended_r", "recommended_q"])
    return result.r, result.q


@pytest.fixture(scope="module")
def reference(data_dir):
    """The published values by name, each with its tolerance."""
    entries = json.loads((data_dir / "fred-md/reference-values.json").read_text("utf-8"))["values"]
    return {
        entry["id"]: pytest.approx(np.array(entry["value"]), abs=entry["tolerance"], rel=0)
        for entry in entries
        if entry["id"].startswith("mn_")
    }


@pytest.fixture(scope="module")
def every_series(data_dir):
    return {key: prepared(read(data_dir / path), min_observed=0) for key, path in VINTAGES.items()}


@pytest.fixture(scope="module")
def without_outliers(every_series):
    return {key: remove_outliers(panel.transformed, 10)[0] for key, panel in every_series.items()}


@pytest.mark.parametrize("vintage", VINTAGES)
def test_outliers(reference, every_series, vintage):
    found = finding(every_series[vintage].findings, "outliers")
    assert found.count == reference[f"mn_outliers_{vintage}"]


@pytest.mark.parametrize("case", ["2024-08_ic2", "2019-09_ic1", "2019-09_ic2"])
def test_em(reference, without_outliers, case):
    vintage, criterion = case.split("_")
    filled = fill_gaps(without_outliers[vintage], criterion)
    assert filled.n_factors == reference[f"mn_r_{case}"]
    # Pinned: no outside program confirms the refills, nor the fit on 2019-09.
    assert filled.r_squared == reference[f"mn_r2_{case}"]
    assert filled.refills == reference[f"mn_refills_{case}"]


def test_the_transformed_panel_equals_matlabs(data_dir, reference, without_outliers):
    saved = pd.read_csv(data_dir / "fred-md/mccracken-ng/dataMATLAB.csv", header=None)
    ours = without_outliers["2019-09"]
    assert ours.isna().to_numpy().sum() == reference["mn_gaps_2019-09"]
    # MATLAB saved five digits, and its rounding error where we give zero.
    np.testing.assert_allclose(ours, saved, rtol=5e-5, atol=1e-14)


def test_the_factors_equal_matlabs(data_dir, reference, without_outliers):
    saved = np.loadtxt(data_dir / "fred-md/mccracken-ng/FhatMATLAB.csv", delimiter=",")
    filled = fill_gaps(without_outliers["2019-09"], "ic1")
    signs = np.sign((filled.factors * saved).sum(axis=0))
    np.testing.assert_allclose(filled.factors * signs, saved, atol=1e-4, rtol=0)
    assert np.abs(filled.factors[[0, -1]]) == reference["mn_factors_2019-09"]
    # Pinned: no outside program confirms this.
    assert filled.values["CMRMTSPLx"].iloc[-1] == reference["mn_filled_2019-09"]


def test_fred_md_under_the_defaults(data_dir):
    panel = prepared(read(data_dir / VINTAGES["2024-08"]))
    assert panel.values.shape == (785, 122)
    assert "seasonal" not in kinds(panel.findings)
    assert counts(panel) == (6, 3)


def test_a_transformed_panel_is_taken_as_given(data_dir):
    raw = read(data_dir / "fred-md/balanced.csv")
    pd.testing.assert_frame_equal(prepared(raw).transformed, raw.values)


def test_unadjusted_prices_pass_for_a_factor_until_they_are_adjusted(data_dir):
    files = {
        "rate ": "une_rt_m-labels.csv.gz",
        "price ": "prc_hicp_midx-labels.csv.gz",
        "yield ": "irt_lt_mcby_m.tsv",
    }
    tables = [read(data_dir / "eurostat" / file).values.add_prefix(k) for k, file in files.items()]
    levels = pd.concat(tables, axis=1).sort_index().loc["2005":"2024"].dropna(axis=1)
    levels = levels.loc[:, ~levels.columns.str.contains("Thousand")]
    assert levels.shape == (240, 92)
    codes = {name: 5 if name.startswith("price") else 2 for name in levels}
    for seasonal, expected in (("none", 4), ("auto", 3)):
        panel = prepared(RawPanel(levels, codes), seasonal=seasonal)
        result = estimate(panel.values, methods=["ic2", "ed", "recommended_r"])
        assert result.counts["ic2"] == result.counts["ed"] == expected
    assert result.r == 3

    chosen = prepared(levels)
    prices = {name for name in levels if name.startswith("price")}
    assert {chosen.codes[name] for name in prices} == {5}
    assert prices <= set(finding(chosen.findings, "seasonal").series)
