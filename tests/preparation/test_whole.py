from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline.prepare import choose, prepare, validate
from prefect_factorwatch.preparation.choices import Choices
from tests.preparation.panels import dated, finding, indexes, kinds, prepared, stationary

DEFAULTS = PreparationSettings()
GROWTH = 0.006 + 0.005 * np.random.default_rng(0).normal(size=40)
GDP = dated({"GDP": 100 * np.exp(GROWTH.cumsum())}, "Q")


def mixed(monthly, quarterly=GDP):
    return RawPanel(monthly, slower={"quarterly": quarterly})


def ragged():
    levels = indexes()
    levels.iloc[:60, 0] = np.nan
    levels.iloc[-1, 5:] = np.nan
    levels.iloc[80:, 1] *= 3
    return levels


def test_the_whole_panel_keeps_late_starters_slower_series_outliers_and_the_edge():
    panel = prepared(mixed(ragged()), transform=5)
    assert list(panel.whole) == ["monthly", "quarterly"]
    expected = np.log(ragged()).diff().iloc[2:]
    pd.testing.assert_frame_equal(panel.whole["monthly"], expected)
    np.testing.assert_allclose(panel.whole["quarterly"]["GDP"], [np.nan, *GROWTH[1:]])
    assert panel.values.shape == (117, 19)
    assert list(panel.codes) == [*ragged(), "GDP"]
    assert finding(panel.findings, "attached-series").series == ("s00", "GDP")
    assert not any("ropped" in found.message for found in panel.findings)


def test_slower_series_change_neither_the_counted_panel_nor_its_choices():
    seasonal = GDP["GDP"] * np.tile([1.1, 1, 0.9, 1], 10)
    quarterly = pd.DataFrame({f"q{number}": seasonal + number for number in range(12)})
    raw = mixed(stationary(), quarterly)
    alone, choices = choose(RawPanel(stationary()), DEFAULTS), choose(raw, DEFAULTS)
    assert all(choices.slower_seasonal.values())
    assert replace(choices, slower_codes={}, slower_seasonal={}) == alone
    pd.testing.assert_frame_equal(prepared(raw).values, stationary())


def test_attached_levels_get_a_code_of_their_own_beside_stationary_series():
    monthly = stationary().assign(late=indexes()["s00"].iloc[60:])
    panel = prepared(mixed(monthly, GDP.assign(growth=100 * GROWTH)))
    assert [panel.codes[name] for name in ("s00", "late", "GDP", "growth")] == [1, 5, 5, 1]
    assert finding(panel.findings, "taken-as-given").count == 20
    assert "non-stationary" not in kinds(panel.findings)


def test_a_slower_series_that_grows_is_read_as_growth_and_a_rate_as_changes():
    steps = np.random.default_rng(1).normal(size=40)
    quarterly = dated(
        {
            "output": 100 + (steps + 2).cumsum(),
            "rate": 6 + 3 * np.cos(np.arange(40) / 9) + 0.1 * steps,
        },
        "Q",
    )
    assert choose(mixed(indexes(), quarterly), DEFAULTS).slower_codes == {"output": 5, "rate": 2}


def test_a_young_series_gets_a_code_for_the_time_being_or_waits():
    raw = mixed(indexes(), GDP.iloc[-16:].assign(infant=GDP["GDP"].iloc[-4:]))
    assert choose(raw, DEFAULTS).slower_codes == {}
    panel = prepared(raw)
    assert panel.codes["GDP"] == 5
    assert finding(panel.findings, "short-series").series == ("infant",)
    assert prepared(raw, codes={"infant": 5}).whole["quarterly"]["infant"].count() == 3


def test_seasons_go_as_in_the_counts_but_a_series_keeps_its_mean():
    levels = ragged() * np.exp(0.1 * np.cos(np.pi / 6 * np.arange(120)))[:, None]
    panel = prepared(mixed(levels, GDP.mul(np.tile([1.1, 1, 0.9, 1], 10), axis=0)), transform=5)
    monthly, gdp = panel.whole["monthly"], panel.whole["quarterly"]["GDP"]
    assert (monthly - panel.transformed).std().max() < 1e-12
    assert monthly["s00"].corr(stationary()["s00"]) > 0.8
    assert gdp.mean() == pytest.approx(GROWTH.mean(), abs=5e-4)
    assert np.corrcoef(gdp[1:], GROWTH[1:])[0, 1] > 0.9


@pytest.mark.parametrize(
    ("keys", "first", "last"),
    [
        ({"start": "2003-05", "end": "2007-08"}, "2003Q2", "2007Q2"),
        ({"window": 36}, "2007Q1", "2009Q4"),
    ],
)
def test_slower_series_follow_the_sample(keys, first, last):
    quarterly = prepared(mixed(indexes()), **keys).whole["quarterly"]
    assert quarterly.dropna().index.equals(pd.period_range(first, last, freq="Q"))


def test_the_settings_name_slower_series_too():
    panel = prepared(
        mixed(indexes(), GDP.assign(other=GDP["GDP"])), exclude="other", codes={"GDP": 9}
    )
    assert "unknown-series" not in kinds(panel.findings)
    assert list(panel.whole["quarterly"]) == ["GDP"]
    assert panel.whole["quarterly"]["GDP"].iloc[-1] == pytest.approx(GROWTH[-4:].sum())


def test_a_code_on_the_year_costs_the_first_year_and_fills_nothing():
    panel = prepared(indexes(), codes={"s00": 9})
    assert str(panel.values.index[0]) == "2001-01"
    assert "gaps-filled" not in kinds(panel.findings)


def test_unusable_slower_series_are_named_and_do_not_stop_the_counts():
    quarterly = GDP.assign(GDP=-GDP["GDP"], flat=1.0, empty=np.nan, text="n/a")
    raw = validate(mixed(indexes(), quarterly))
    assert finding(raw.findings, "invalid-series").series == ("text",)
    panel = prepared(raw, transform=5)
    assert (list(panel.whole), panel.invalid) == (["monthly"], ())
    named = {found.kind: found.series for found in panel.findings if found.warning}
    assert named == {
        "invalid-series": ("GDP",),
        "constant-series": ("flat",),
        "empty-series": ("empty",),
    }
    assert validate(mixed(indexes(), quarterly[["text"]])).slower == {}


def test_an_invalid_value_in_the_ragged_edge_is_a_reported_gap():
    levels = ragged()
    levels.iloc[-1, 2] = -1
    panel = prepared(levels, transform=5)
    assert np.isnan(panel.whole["monthly"]["s02"].iloc[-1])
    assert "s02 is -1 in 2009-12" in finding(panel.findings, "invalid-values").message


def test_a_name_cannot_have_two_frequencies():
    with pytest.raises(PanelError, match="s01 must have one frequency"):
        validate(mixed(indexes(), GDP.set_axis(["s01"], axis="columns")))


@pytest.mark.parametrize("frame", [indexes(20, 20), indexes(2), indexes(5, 1)])
def test_a_panel_too_small_to_count_on_binds_no_later_vintage(frame):
    earlier = choose(mixed(frame), DEFAULTS)
    assert earlier == Choices()
    assert choose(mixed(ragged()), DEFAULTS, earlier) == choose(mixed(ragged()), DEFAULTS)


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.sampled_from(["auto", "auto", 7, 9]))
def test_any_mixed_panel_gets_choices_and_is_prepared_or_refused(seed, transform):
    rng = np.random.default_rng(seed)

    def patchy(frame):
        frame = frame.round(rng.integers(-2, 2)).mask(rng.random(frame.shape) < rng.random() ** 4)
        frame.iloc[: rng.integers(40), :1] = rng.choice([np.nan, 0, -1, 1e308])
        return frame

    slower = {
        name: patchy(indexes(2, rng.integers(1, 40), seed, letter)).add_prefix(letter)
        for name, letter in (("quarterly", "Q"), ("annual", "Y"))
    }
    raw = RawPanel(patchy(indexes(rng.integers(1, 12), rng.integers(1, 120), seed)), slower=slower)
    keys = PreparationSettings(transform=transform, start=rng.choice([None, None, 2003, 2050]))
    choices = choose(raw, keys)
    assert choose(raw, keys, choices) == choices
    try:
        with np.errstate(all="ignore"):
            panel = prepare(raw, keys, choices)
    except PanelError:
        return
    assert list(panel.codes) == [name for frame in panel.whole.values() for name in frame]
    assert not any(np.isinf(frame).any(axis=None) for frame in panel.whole.values())
