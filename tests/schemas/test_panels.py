import numpy as np
import pandas as pd
import pytest
from pandera.config import config_context

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.schemas.prepared import check_prepared, parse_transformed
from prefect_factorwatch.schemas.raw import parse_raw
from tests.preparation.panels import dated, stationary


@pytest.fixture(autouse=True, params=[True, False], ids=["enabled", "disabled"])
def _whatever_the_environment_says(request):
    with config_context(validation_enabled=request.param):
        yield


def test_periods_names_and_values_are_coerced_and_put_in_order():
    frame = pd.DataFrame({"a": ["4.5", None, "1"], 7: [3, 2, 1]}, ["2000-Q4", "2000Q2", "2000-Q1"])
    parsed, findings = parse_raw(frame, {})
    expected = dated({"a": [1, np.nan, np.nan, 4.5], "7": [1, 2, np.nan, 3]}, "Q")
    pd.testing.assert_frame_equal(parsed, expected)
    assert not findings


def test_a_bad_cell_costs_its_series_and_no_more():
    clean = stationary(5)
    frame = clean.astype(object)
    frame.iloc[3, 1], frame.iloc[14, 4] = "see note", -np.inf
    parsed, (found,) = parse_raw(frame, {})
    pd.testing.assert_frame_equal(parsed, clean[["s00", "s02", "s03"]])
    assert (found.kind, found.series) == ("invalid-series", ("s01", "s04"))
    assert "s01 is 'see note' in 2000-04 and s04 is '-inf' in 2001-03" in found.message


@pytest.mark.parametrize(
    ("spoil", "codes", "message"),
    [
        (lambda f: f.iloc[[0, 1, 1]], {}, "period 2000-02 must appear only once"),
        (lambda f: f.iloc[:, [0, 1, 1]], {}, "series s01 must appear only once"),
        (lambda f: f, {"s02": 10}, r"code 10 \(s02\) must be a number from 1 to 9"),
        (lambda f: f.reset_index(drop=True), {}, "all months"),
        (lambda f: f.iloc[:2].set_axis(["2000-01", "2000-Q2"]), {}, "all months"),
        (lambda f: f.asfreq("D"), {}, "all months"),
        (lambda f: f.set_axis(f.index.where(f.index != f.index[3])), {}, "must not be missing"),
        (lambda f: f * np.nan, {}, "no value"),
        (lambda f: f.iloc[:0], {}, "no value"),
        (lambda f: f * np.inf, {}, "finite number"),
    ],
)
def test_a_refusal_is_short_and_names_the_place(spoil, codes, message):
    with pytest.raises(PanelError, match=message) as caught:
        parse_raw(spoil(stationary()), codes)
    assert len(str(caught.value)) < 400
    assert caught.value.__context__ is None


def test_the_parsers_apply_the_codes_to_a_copy():
    levels = dated({"a": [1, 3, 6]})
    assert parse_transformed(levels, {"a": 2})["a"].tolist()[1:] == [2, 3]
    assert levels["a"].tolist() == [1, 3, 6]


def test_an_overflow_is_refused():
    with pytest.raises(PanelError, match="too large"):
        parse_transformed(dated({"a": [1e308, -1e308]}), {"a": 2})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.mask(f > 3), "finite"),
        (lambda f: f.assign(flat=1.0), "vary"),
        (lambda f: f.drop(f.index[5]), "skip none"),
        (lambda f: f.iloc[:, [0, 1, 1]], "appear once"),
        (lambda f: f.iloc[:0], "hold a value"),
    ],
)
def test_an_unfit_prepared_panel_is_refused(spoil, message):
    check_prepared(stationary())
    with pytest.raises(PanelError, match=message):
        check_prepared(spoil(stationary()))
