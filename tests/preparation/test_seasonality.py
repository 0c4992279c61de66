import numpy as np
import pytest
from scipy.signal import lfilter

from prefect_factorwatch.preparation.seasonality import detect_seasonal, remove_seasonal
from tests.preparation.panels import dated, stationary

APRIL = 63


def noise(n_series, n_periods, frequency="M", seed=0):
    return dated(np.random.default_rng(seed).normal(size=(n_periods, n_series)), frequency)


def wave(n_periods, n_seasons=12):
    return np.cos(2 * np.pi * np.arange(n_periods) / n_seasons)[:, None]


def found(frame):
    return [name for name, seasonal in detect_seasonal(frame).items() if seasonal]


@pytest.mark.parametrize(("frequency", "n_seasons"), [("M", 12), ("Q", 4)])
def test_planted_patterns_are_found_despite_a_crash_and_gaps(frequency, n_seasons):
    frame = noise(40, 120, frequency)
    frame.iloc[:, :10] += 1.5 * wave(120, n_seasons)
    frame.iloc[APRIL] -= 100
    frame.iloc[APRIL + 1] += 80
    frame.iloc[5:9, ::2] = np.nan
    assert found(frame)[:10] == frame.columns[:10].tolist()
    # One discovery in a hundred may be false.
    assert len(found(frame)) <= 11


@pytest.mark.parametrize("persistence", [-0.6, 0, 0.9])
def test_panels_without_seasons_are_left_alone(persistence):
    panels = (lfilter([1], [1, -persistence], stationary(50, 120, s), axis=0) for s in range(100))
    # The rule allows 1 in 100; more than 3 has a chance under 2%.
    assert sum(bool(found(dated(panel))) for panel in panels) <= 3


def test_a_faint_pattern_counts_only_where_many_series_share_it():
    frame = noise(40, 600)
    alone, shared = frame.copy(), frame + 0.6 * wave(600)
    alone.iloc[:, :1] += 0.6 * wave(600)
    assert found(alone) == []
    assert len(found(shared)) == 40


def test_a_price_that_changes_only_in_january_is_seasonal():
    frame = noise(3, 120).abs()
    frame.loc[frame.index.month != 1, "s00"] = 0
    assert found(frame.assign(flat=1.0)) == ["s00"]


def test_under_three_years_are_not_judged():
    assert detect_seasonal(noise(3, 35) + 10 * wave(35)) == {}


def test_calendar_means_are_removed_from_the_named_series_alone():
    frame = (noise(3, 240).clip(-2, 2) + 3 * wave(240)).iloc[5:]
    adjusted = remove_seasonal(frame, ["s01"])
    expected = frame["s01"] - frame["s01"].groupby(frame.index.month).transform("mean")
    np.testing.assert_allclose(adjusted["s01"], expected)
    assert adjusted[["s00", "s02"]].equals(frame[["s00", "s02"]])


def test_a_crash_leaves_no_dent_in_the_same_month_of_other_years():
    calm = noise(1, 240) + 3 * wave(240)
    crashed = calm.copy()
    crashed.iloc[APRIL] -= 100
    shift = (remove_seasonal(crashed, ["s00"]) - remove_seasonal(calm, ["s00"]))["s00"]
    # A plain mean would move the other Aprils by 100 / 20.
    assert shift.drop(shift.index[APRIL]).abs().max() < 0.5
    assert shift.iloc[APRIL] < -99


def test_a_purely_seasonal_series_becomes_zero():
    assert (remove_seasonal(dated(wave(120)), ["s00"]) == 0).all(axis=None)
