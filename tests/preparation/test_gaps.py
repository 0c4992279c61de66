import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.preparation import gaps
from prefect_factorwatch.preparation.gaps import fill_gaps
from tests.preparation.panels import finding, kinds, stationary


def with_gaps(frame, share=0.05, seed=1):
    holes = np.random.default_rng(seed).random(frame.shape) < share
    holes[:2] = False
    holes[2, 0] = True
    return frame.mask(holes)


@pytest.mark.parametrize("shape", [(60, 150), (200, 60)], ids=["tall", "wide"])
def test_gaps_get_the_planted_common_component(shape):
    truth, patchy = stationary(*shape, noise=0), with_gaps(stationary(*shape, noise=0.5))
    filled = fill_gaps(patchy)
    holes = patchy.isna().to_numpy()
    assert filled.n_factors == 2
    # The mean would miss by √2, the standard deviation of the common component.
    assert (filled.values - truth).to_numpy()[holes].std() < 0.25
    pd.testing.assert_frame_equal(filled.values.mask(holes), patchy, check_exact=True)
    assert finding(filled.findings, "gaps-filled").count == holes.sum()


@given(st.integers(0, 1000))
def test_the_fill_ignores_units_and_order(seed):
    rng = np.random.default_rng(seed)
    patchy = with_gaps(stationary(20, 60, seed), seed=seed)
    units = rng.choice([-1, 1], 20) * 10.0 ** rng.integers(-200, 200, 20)
    other = fill_gaps((patchy * units).iloc[:, rng.permutation(20)]).values[patchy.columns]
    np.testing.assert_allclose(other / units, fill_gaps(patchy).values, atol=1e-8)


@given(st.integers(1, 12), st.integers(3, 12), st.sampled_from([0.0, 1.0]))
def test_tiny_and_noiseless_panels_are_filled(n_series, n_periods, noise):
    filled = fill_gaps(with_gaps(stationary(n_series, n_periods, noise=noise), 0.2))
    assert np.isfinite(filled.values).all(axis=None)
    assert 0 <= filled.r_squared <= 1 + 1e-9


def test_without_factors_the_mean_fills():
    patchy = with_gaps(pd.DataFrame(np.random.default_rng(0).normal(size=(100, 50))))
    filled = fill_gaps(patchy)
    assert (filled.n_factors, filled.refills) == (0, 0)
    pd.testing.assert_frame_equal(filled.values, patchy.fillna(patchy.mean()))


def test_a_complete_panel_is_left_alone():
    frame = stationary()
    filled = fill_gaps(frame)
    assert filled.values.equals(frame)
    assert not filled.findings


def test_an_empty_period_keeps_the_means_and_warns():
    frame = stationary()
    frame.iloc[14] = np.nan
    filled = fill_gaps(frame)
    np.testing.assert_allclose(filled.values.iloc[14], frame.mean())
    assert "2001-03" in finding(filled.findings, "empty-periods").message


def test_many_gaps_and_an_unsettled_fill_warn(monkeypatch):
    monkeypatch.setattr(gaps, "_MAX_REFILLS", 2)
    filled = fill_gaps(with_gaps(stationary(), 0.3))
    assert filled.refills == 2
    assert kinds(found for found in filled.findings if found.warning) == {
        "gaps-filled",
        "fill-unsettled",
    }


@pytest.mark.parametrize("value", [np.nan, 1.0, np.inf])
def test_a_series_that_cannot_be_standardised_is_named(value):
    with pytest.raises(PanelError, match="broken"):
        fill_gaps(with_gaps(stationary()).assign(broken=value))
