from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.monitoring.holding import faults, first_faults
from prefect_factorwatch.monitoring.vintage_change import compare
from tests.monitoring.histories import levels, vintage

FULL = levels()
GOOD = vintage(FULL.iloc[:-1])
GDP = levels(1, "Q", 66, seed=3).set_axis(["GDP"], axis="columns")


def why(after, before=GOOD, asked=False):
    after = vintage(after, "2021-09") if isinstance(after, pd.DataFrame) else after
    return {event.kind: event for event in faults(compare(before, after), asked=asked)}


def revised(values, seed=0):
    """A new base, and revisions of a tenth of each period's movement."""
    return 0.9 * values * np.exp(np.random.default_rng(seed).normal(0, 0.0007, values.shape))


LOSSES = {
    "3 of the 20 series": ("dropped", FULL.iloc[:, 3:]),
    "17 of the 20 series": ("dropped", FULL.iloc[:, :3].reindex(columns=FULL.columns)),
    "2 periods earlier": ("cut-short", FULL.iloc[:-3]),
    "5 periods earlier": ("cut-short", FULL.iloc[:-6].reindex(FULL.index).assign(s0=FULL["s0"])),
    "1,000 of the 3,980 values": ("shortened", FULL.iloc[50:]),
    "600 of the 3,980 values": ("shortened", FULL.drop(FULL.index[50:80]).reindex(FULL.index)),
}


@pytest.mark.parametrize("words", LOSSES)
def test_a_loss_is_held_unless_the_settings_asked_for_it(words):
    kind, values = LOSSES[words]
    (event,) = why(values).values()
    assert (event.kind, words in event.text) == (kind, True)
    assert why(values, asked=True) == {}


@pytest.mark.parametrize(
    "values",
    [
        FULL,
        FULL.iloc[:, 2:].iloc[:-1].join(levels(30, seed=5).add_prefix("new")),
        FULL.iloc[:-2],
        FULL.iloc[:, ::-1],
        FULL.add_prefix("EA21 "),
        revised(FULL).add_prefix("EA21 "),
        revised(FULL),
        FULL.assign(s1=FULL["s2"]),
        FULL.assign(s1=FULL["s1"].shift()),
    ],
)
def test_what_a_publisher_may_do_is_not_held(values):
    assert why(values) == {}


@pytest.mark.parametrize(("length", "step", "jump"), [(60, 1, 1), (60, 40, 40), (36, 1, 12)])
def test_a_rolling_window_is_no_loss(length, step, jump):
    assert why(FULL.iloc[jump : length + step], vintage(FULL.iloc[:length])) == {}


def test_series_that_a_specification_leaves_out_are_not_lost():
    left_out = Finding("spec-left-out", "", tuple(FULL.columns[:5]))
    assert why(replace(vintage(FULL.iloc[:, 5:]), findings=(left_out,))) == {}


@given(st.integers(0, 16), st.booleans())
def test_a_name_lost_from_the_header_shifts_the_columns(lost, asked):
    names = [*FULL.columns.delete(lost), "column 21"]
    event = why(revised(FULL, lost).set_axis(names, axis="columns"), asked=asked)["shifted"]
    assert sorted(event.series) == sorted(FULL.columns[lost + 1 :])


def test_swapped_columns_are_held():
    event = why(FULL.assign(s3=FULL["s11"], s11=FULL["s3"]))["shifted"]
    assert "s3 has those of s11" in event.text


def test_a_nameless_column_is_held_until_a_good_vintage_has_it():
    found = Finding("nameless-column", "Complete the header.", ("column 21",), warning=True)
    nameless = replace(vintage(FULL), findings=(found,))
    (event,) = first_faults(nameless)
    assert why(nameless, asked=True) == {"nameless": event}
    assert (event.series, event.text) == (["column 21"], found.message)
    assert why(nameless, nameless) == {}
    assert first_faults(GOOD) == []


@given(st.sampled_from([-4, -1, 1, 2]), st.booleans())
def test_a_quarterly_series_whose_dates_shift_is_held(shift, also_revised):
    moved = (revised(GDP) if also_revised else GDP).set_axis(GDP.index + shift)
    before, after = (replace(GOOD, slower={"quarterly": frame}) for frame in (GDP, moved))
    (event,) = why(after, before, asked=True).values()
    assert (event.kind, event.series) == ("misdated", ["GDP"])
    assert f"GDP are dated {abs(shift)} quarter" in event.text
    assert ("later" if shift > 0 else "earlier") in event.text


def test_a_smooth_series_is_misdated_by_a_slip_and_not_by_large_revisions():
    rng = np.random.default_rng(0)
    growth = 0.01 + 0.008 * np.sin(np.arange(66) / 8)
    before, after = (
        replace(GOOD, slower={"quarterly": GDP * 0 + np.exp(path.cumsum())[:, None]})
        for path in growth + rng.normal(0, 0.001, (2, 66))
    )
    assert why(after, before) == {}
    smooth = GDP * 0 + np.exp(growth.cumsum())[:, None]
    before, slipped = (replace(GOOD, slower={"quarterly": smooth.shift(k)}) for k in (0, 1))
    assert why(before, before) == {}
    assert list(why(slipped, before)) == ["misdated"]


def test_a_whole_panel_whose_dates_shift_is_held():
    assert list(why(FULL.set_axis(FULL.index + 1))) == ["misdated"]


def test_a_vintage_with_nothing_left_is_held():
    assert list(why(vintage(FULL).without(FULL.columns))) == ["dropped"]


def slipped(values, names, multiple):
    values = values.copy()
    values.loc[values.index[-1], names] *= multiple
    return values


@pytest.mark.parametrize("multiple", [0, 0.1, 10, 1000])
def test_new_values_out_of_scale_are_held_in_many_series_or_a_slower_one(multiple):
    assert list(why(slipped(FULL, ["s0", "s1", "s2"], multiple))) == ["jumped"]
    one = compare(GOOD, vintage(slipped(FULL, ["s0"], multiple)))
    assert (list(one.jumped), faults(one, asked=False)) == (["s0"], [])
    before = replace(GOOD, slower={"quarterly": GDP[:-1]})
    after = replace(vintage(FULL), slower={"quarterly": slipped(GDP, ["GDP"], multiple)})
    assert why(after, before)["jumped"].series == ["GDP"]


def test_a_pandemic_is_not_held():
    assert why(slipped(FULL, FULL.columns, np.linspace(0.03, 0.9, 20))) == {}


def test_the_repair_of_a_slip_is_no_shift_between_near_copies():
    twins = FULL.assign(s2=revised(FULL["s0"]), s3=revised(FULL["s1"]))
    before = vintage(slipped(twins, ["s0", "s1"], 0.1))
    assert compare(before, vintage(twins)).shifted == {}


def test_a_mistyped_year_is_held_and_forecasts_are_not():
    later = pd.period_range(FULL.index[0], FULL.index[-1] + 12)
    mistyped = FULL.rename(index={FULL.index[-1]: later[-1]}).reindex(later)
    assert "for 2022-08, which is later than the vintage" in why(mistyped)["ahead"].text
    assert why(FULL.reindex(later).assign(s0=FULL["s0"].reindex(later).interpolate())) == {}
