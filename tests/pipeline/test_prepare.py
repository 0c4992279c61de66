import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.methods.bai_ng import bai_ng
from prefect_factorwatch.methods.recommended_r import recommended_r
from prefect_factorwatch.pipeline.prepare import choose, prepare
from prefect_factorwatch.preparation.choices import Choices
from tests.preparation.panels import finding, indexes, kinds, prepared, stationary

DEFAULTS = PreparationSettings()


def bounds(panel):
    return str(panel.values.index[0]), str(panel.values.index[-1])


def unadjusted(seed=0):
    """Indexes of which half are seasonal."""
    levels = indexes(40, 180, seed)
    levels.iloc[:, :20] *= np.exp(0.08 * np.cos(np.pi / 6 * np.arange(180)))[:, None]
    return levels


def untidy(seed=0):
    levels = unadjusted(seed)
    levels.iloc[:6, 5:] = np.nan
    levels.iloc[100, 3] = np.nan
    levels.iloc[120:, 4] *= 3
    levels.iloc[150, 6] = -1
    levels.iloc[-1, 10:] = np.nan
    return levels


def test_stationary_data_are_taken_as_given_and_lose_no_period():
    frame = stationary().assign(trend=np.arange(120.0))
    panel = prepared(frame)
    pd.testing.assert_frame_equal(panel.values, frame)
    assert finding(panel.findings, "taken-as-given").count == 21
    assert "trend (code 2)" in finding(panel.findings, "non-stationary").message


@pytest.mark.parametrize(("n_trending", "code"), [(4, 1), (5, 5)])
def test_codes_are_chosen_once_a_quarter_of_the_series_trend(n_trending, code):
    frame = stationary()
    frame.iloc[:, :n_trending] = indexes().iloc[:, :n_trending]
    assert list(prepared(frame).codes.values()) == [code] * n_trending + [1] * (20 - n_trending)


def test_levels_give_back_the_planted_panel():
    panel = prepared(indexes())
    np.testing.assert_allclose(panel.values, 0.01 * stationary().iloc[2:] + 0.01, atol=1e-12)
    assert finding(panel.findings, "codes-chosen").count == 20
    assert finding(panel.findings, "first-periods").count == 2


@pytest.mark.parametrize(
    ("transform", "expected"), [("auto", [3, 6, 5]), (2, [3, 2, 2]), ("none", [3, 1, 1])]
)
def test_the_users_codes_win_over_the_sources_and_those_over_chosen_ones(transform, expected):
    raw = RawPanel(indexes(3), codes={"s00": 6, "s01": 6})
    assert list(prepared(raw, codes={"s00": 3}, transform=transform).codes.values()) == expected


def test_a_seasonal_pattern_passes_for_a_factor_unless_it_is_removed():
    adjusted = prepared(unadjusted())
    assert finding(adjusted.findings, "seasonal").series[:20] == tuple(unadjusted().columns[:20])
    assert bai_ng(adjusted.values).n_factors == 2
    assert bai_ng(prepared(unadjusted(), seasonal="none").values).n_factors == 3
    listed = prepared(unadjusted(), seasonal=["s30"])
    assert finding(listed.findings, "seasonal").series == ("s30",)


def test_earlier_choices_stand_and_only_new_series_get_one():
    earlier = Choices("2003-01", False, {"s00": 2, "gone": 6}, {"s00": False})
    raw = RawPanel(unadjusted())
    choices = choose(raw, DEFAULTS, earlier)
    assert choices.start == "2003-01"
    assert [choices.codes[name] for name in ("s00", "gone", "s01")] == [2, 6, 5]
    assert [choices.seasonal[name] for name in ("s00", "s01")] == [False, True]
    assert choose(RawPanel(stationary(40, 180)), DEFAULTS, choices) == choices


def test_a_panel_taken_as_given_stays_so():
    earlier = choose(RawPanel(stationary(4)), DEFAULTS)
    raw = RawPanel(stationary(4).join(indexes().add_prefix("new ")))
    panel = prepare(raw, DEFAULTS, choose(raw, DEFAULTS, earlier))
    assert set(panel.codes.values()) == {1}
    assert finding(panel.findings, "non-stationary").count == 20


def test_the_choice_for_a_young_series_waits():
    levels = indexes()
    levels.iloc[:-12, 0] = np.nan
    choices = choose(RawPanel(levels), DEFAULTS)
    assert "s00" not in choices.codes
    assert "s00" not in choices.seasonal


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_order_and_units_change_nothing(seed):
    rng, levels = np.random.default_rng(seed), untidy(seed)
    other = prepared((levels * 10.0 ** rng.integers(-9, 9, 40)).iloc[:, rng.permutation(40)])
    panel = prepared(levels)
    assert other.codes == panel.codes
    standard = [(p.values - p.values.mean()) / p.values.std() for p in (panel, other)]
    pd.testing.assert_frame_equal(*standard, check_like=True, atol=1e-6)


def test_every_change_is_reported_and_the_input_is_untouched():
    levels = untidy()
    panel = prepared(levels, transform=5, seasonal=levels.columns[:20].tolist())
    assert levels.equals(untidy())
    assert bounds(panel) == ("2000-09", "2014-11")
    assert {found.kind: found.count for found in panel.findings} == {
        "codes-applied": 39,
        "start-chosen": 6,
        "first-periods": 2,
        "ragged-edge": 1,
        "invalid-series": 1,
        "seasonal": 19,
        "outliers": 1,
        "gaps-filled": 3,
    }
    assert panel.transformed.isna().to_numpy().sum() == 2


def test_the_outlier_rule_can_be_switched_off():
    panel = prepared(untidy(), transform=5, outlier_iqr="none")
    assert "outliers" not in kinds(panel.findings)
    assert panel.values["s04"].max() > 1


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"start": 2003, "end": 2007}, ("2003-01", "2007-12")),
        ({"start": "1990-01", "end": "2050-Q1"}, ("2000-03", "2009-12")),
        ({"window": 36}, ("2007-01", "2009-12")),
        ({"window": 36, "end": "2005-Q2"}, ("2002-07", "2005-06")),
        ({"window": 500}, ("2000-03", "2009-12")),
    ],
)
def test_the_sample_is_cut_after_the_transformation(keys, expected):
    panel = prepared(indexes(), transform=6, **keys)
    assert bounds(panel) == expected
    assert "gaps-filled" not in kinds(panel.findings)


@pytest.mark.parametrize(
    ("period", "invalid"), [("2002-11", ()), ("2002-12", ("s01",)), ("2008-01", ())]
)
def test_a_non_positive_value_costs_its_series_only_if_the_sample_reads_it(period, invalid):
    levels = indexes()
    levels.loc[period, "s01"] = -2.5
    keys = PreparationSettings(transform=5, start=2003, end=2007)
    panel = prepare(RawPanel(levels), keys, Choices())
    assert panel.invalid == invalid
    assert panel.values.shape == (60, 20 - len(invalid))
    if invalid:
        found = finding(panel.findings, "invalid-series")
        assert "s01 is -2.5 in 2002-12 (code 5)" in found.message


def test_a_copy_in_levels_is_dropped_whatever_code_it_would_get():
    levels = indexes()
    panel = prepared(levels.assign(mirror=5 - levels["s00"], flat=3.0, empty=np.nan))
    assert panel.values.columns.equals(levels.columns)
    assert finding(panel.findings, "duplicate-series").series == ("mirror",)
    assert {"constant-series", "empty-series"} <= kinds(panel.findings)


def test_dates_without_values_at_the_end_are_no_ragged_edge():
    panel = prepared(indexes().reindex(pd.period_range("2000-01", "2010-12", freq="M")))
    assert finding(panel.findings, "empty-edge").count == 12
    assert not any(found.warning or found.kind == "ragged-edge" for found in panel.findings)


def test_a_missing_row_keeps_its_place():
    panel = prepared(indexes().drop(pd.Period("2004-05")))
    assert len(panel.values) == 118
    assert "2004-05 and 2004-06" in finding(panel.findings, "empty-periods").message


@pytest.mark.parametrize(
    "keys", [{"codes": {"unrat": 2}}, {"exclude": "unrat"}, {"seasonal": ["unrat"]}]
)
def test_an_unknown_name_gets_the_nearest(keys):
    panel = prepared(stationary().rename(columns={"s00": "UNRATE"}), **keys)
    assert "unrat (did you mean UNRATE?)" in finding(panel.findings, "unknown-series").message


def test_excluded_series_are_left_out():
    panel = prepared(stationary(), exclude=["s03"])
    assert "s03" not in panel.values
    assert finding(panel.findings, "excluded-series").series == ("s03",)


@pytest.mark.parametrize(("frequency", "needed"), [("M", 24), ("Q", 24), ("Y", 15)])
def test_the_smallest_panel(frequency, needed):
    frame = stationary(3, needed, frequency=frequency)
    assert prepared(frame, transform="none").values.shape == (needed, 3)
    with pytest.raises(PanelError, match=f"has {needed - 1}, and at least {needed}"):
        prepared(frame.iloc[1:], transform="none")


@pytest.mark.parametrize(
    ("frame", "keys", "message"),
    [
        (stationary(2), {}, "too few series: 2 of 2"),
        (stationary(3).assign(s00=1.0), {}, "2 of 3.*one value throughout: s00"),
        (stationary(3), {"exclude": ["s00", "s01", "s02"]}, "0 of 3.*`exclude`"),
        (stationary(), {"transform": 5}, "0 of 20.*invalid series.*`codes`"),
        (indexes(), {"start": 2030}, "has 0.*2000-01 to 2009-12.*`start`"),
        (indexes(), {"end": 1980}, "has 0.*`end`"),
        (indexes(), {"window": 12}, "has 12.*`window`"),
        (indexes(5, 1), {}, "too few periods"),
        (indexes().iloc[::3], {}, "check that the data are monthly"),
    ],
)
def test_a_refusal_names_the_cause(frame, keys, message):
    with pytest.raises(PanelError, match=message):
        prepared(frame, **keys)


@settings(max_examples=30)
@given(st.integers(0, 10_000), st.sampled_from(["auto", "auto", 2, 5, 7]), st.floats(0, 1))
def test_any_patchy_panel_is_prepared_or_refused(seed, transform, min_observed):
    rng = np.random.default_rng(seed)
    frame = indexes(rng.integers(3, 9), rng.integers(20, 70), seed, rng.choice(list("MQY")))
    frame = frame.round(rng.integers(-2, 2)).mask(rng.random(frame.shape) < rng.random() ** 3)
    frame.iloc[: rng.integers(40), :2] = rng.choice([np.nan, 0, -1])
    try:
        panel = prepared(frame, transform=transform, min_observed=min_observed)
    except PanelError as error:
        assert "fit for estimation" not in str(error)
        assert "cannot fill" not in str(error)
    else:
        assert np.isfinite(panel.values).all(axis=None)
        assert panel.transformed.index.equals(panel.values.index)


def planted_r(panel):
    return recommended_r(panel.values, perturbations=0).n_factors


def patterns(frame, size, seed):
    """A calendar pattern of its own for each series."""
    means = np.random.default_rng(seed).normal(scale=size, size=(12, frame.shape[1]))
    return means[frame.index.month - 1]


@pytest.mark.parametrize("seed", range(3))
def test_seasonal_swings_do_not_hide_that_indexes_need_log_differences(seed):
    levels = indexes(40, 120, seed)
    panel = prepared(levels * np.exp(patterns(levels, 0.3, seed)))
    assert set(panel.codes.values()) == {5}
    assert planted_r(panel) == 2


@pytest.mark.parametrize("seed", range(3))
def test_adjusting_half_of_the_series_adds_no_factor(seed):
    frame = stationary(40, 80, seed, noise=0.4)
    frame.iloc[:, :20] += patterns(frame, 3, seed)[:, :20]
    panel = prepared(frame)
    assert finding(panel.findings, "seasonal").message.startswith(
        "Removed the monthly means of all 40 series, to treat them like the 2"
    )
    assert planted_r(panel) == 2


def test_a_few_seasonal_series_are_adjusted_alone():
    frame = stationary(40)
    frame.iloc[:, :2] += patterns(frame, 3, 0)[:, :2]
    assert finding(prepared(frame).findings, "seasonal").series == ("s00", "s01")


@pytest.mark.parametrize("seed", range(3))
def test_a_shared_pattern_too_faint_for_single_series_adds_no_factor(seed):
    frame = stationary(40, 120, seed, noise=0.7)
    frame += 0.5 * np.outer(np.cos(np.pi / 6 * np.arange(120)), np.resize([1, -1], 40))
    assert planted_r(prepared(frame, seasonal="none")) == 3
    assert planted_r(prepared(frame)) == 2


def test_a_crash_and_rebound_do_not_hide_random_walks():
    levels = 100 + stationary(40, 80).cumsum()
    levels.iloc[60:62] -= np.array([[70], [30]])
    assert sum(code == 1 for code in prepared(levels).codes.values()) <= 1


def test_gaps_scattered_over_the_panel_do_not_drop_it():
    levels = indexes(40, 240)
    levels = levels.mask(np.random.default_rng(0).random(levels.shape) < 0.06)
    levels.iloc[:100, 0] = np.nan
    panel = prepared(levels)
    assert finding(panel.findings, "sparse-series").series == ("s00",)
    assert planted_r(panel) == 2
    with pytest.raises(PanelError, match="too few series"):
        prepared(levels, min_observed=1)
