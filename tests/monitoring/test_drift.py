import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.monitoring import alerts_of, count_history, drift_history
from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.estimation.estimating import estimate
from prefect_factorwatch.monitoring.drift import drift, drift_of
from prefect_factorwatch.monitoring.fading import _chance_of_fall
from prefect_factorwatch.monitoring.records import Point
from prefect_factorwatch.monitoring.reference import Reference, unit_rows
from prefect_factorwatch.pipeline.prepare import prepare
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.simulation.monitoring import monitoring_panel

STABLE = monitoring_panel("normal", 0, n_series=60, n_periods=200)


def with_new_factor(frame, n_series=15, n_periods=12):
    frame = frame.copy()
    frame.iloc[-n_periods:, :n_series] += 2.5 * np.resize([1, 1, -1, -1], (n_periods, 1))
    return frame


def test_a_new_factor_passes_the_threshold_and_its_series_are_named():
    assert drift(STABLE).values["score"] < 3
    found = drift(with_new_factor(STABLE))
    assert found.values["score"] > 3
    assert set(list(found.by_series["share"])[:8]) <= set(STABLE.columns[:15])
    json.dumps(asdict(found), allow_nan=False)


def test_a_vanished_factor_fades_and_its_series_are_named():
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(200, 2))
    factors[-24:, 0] = 0
    frame = pd.DataFrame(1.5 * np.repeat(factors, 30, axis=1) + rng.normal(size=(200, 60)))
    found = drift(frame, path_length=30)
    assert found.values["fade_score"] > 3
    assert found.curves["fade_score"][0] == 0
    assert {int(name) for name in found.by_series["fade_share"]} <= set(range(30))
    # The factor and its series' noise are (30·2.25 + 1)/3.25 of 60 unit variances.
    assert found.values["fade_share_before"] == pytest.approx(0.35, abs=0.05)


@pytest.mark.parametrize("n_factors", [1, 3, 6])
def test_the_chance_of_a_fall_bounds_a_simulation_closely(n_factors):
    draws = np.random.default_rng(0).normal(size=(10_000, 24, n_factors))
    smallest = np.linalg.eigvalsh(draws.transpose(0, 2, 1) @ draws / 24)[:, 0]
    # The 2% quantile of 10,000 draws is known to within 7% of its probability.
    assert 0.016 < _chance_of_fall(np.quantile(smallest, 0.02), n_factors, 24) < 0.1


@pytest.mark.parametrize("n_series", [20, 150])
def test_whitening_is_the_inverse_square_root_also_for_wide_panels(n_series):
    values = monitoring_panel("normal", 0, n_series=n_series, n_periods=100).to_numpy()
    reference = Reference(values[:90])
    inside = reference.surprises(values, 2, 90)
    covariance = reference.eigenvectors * reference.eigenvalues @ reference.eigenvectors.T
    np.testing.assert_allclose(covariance, inside.T @ inside / 88, atol=0.02)
    sizes, vectors = np.linalg.eigh(covariance + 0.2 * np.eye(n_series))
    later = reference.surprises(values, 90, 100)
    expected = unit_rows(np.clip(later @ (vectors * sizes**-0.5 @ vectors.T), -3, 3))
    np.testing.assert_allclose(reference.unexplained(later), expected, atol=1e-9)


@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(1, 30), st.sampled_from("MQY"))
def test_a_score_ignores_later_periods_order_units_and_signs(seed, cut, frequency):
    rng = np.random.default_rng(seed)
    frame = monitoring_panel("heavy-tails", seed, n_series=30, n_periods=120, frequency=frequency)
    frame = frame.mask(rng.random(frame.shape) < 0.02)
    whole = drift(frame, path_length=31).curves
    units = rng.choice([-1, 1], 30) * 10.0 ** rng.integers(-6, 7, 30)
    part = drift((frame * units).iloc[:-cut, ::-1], path_length=1).curves
    for measure in ("period", "score", "fade_score"):
        assert part[measure][-1] == pytest.approx(whole[measure][-1 - cut], abs=1e-5)


def test_faults_in_a_few_series_are_no_drift():
    frame = STABLE.copy()
    frame.iloc[-12:, 0] *= 1000
    frame.iloc[-10:, 1:12] = np.nan
    frame.iloc[-5] = np.nan
    frame.iloc[:-12, 12] = np.resize([0, 0, 0, 1e-9, 0, 0, 1], 188)
    frame.iloc[:-3, 13] = 1.0
    frame.iloc[:150, 14] = np.nan
    frame.iloc[:, 15] = np.arange(200.0)
    frame.iloc[50, 16] = np.inf
    assert drift(frame).values["score"] < 3


@pytest.mark.parametrize(("frequency", "needed"), [("M", 83), ("Q", 55), ("Y", 39)])
def test_the_shortest_panel(frequency, needed):
    frame = monitoring_panel("normal", 0, n_series=20, n_periods=needed, frequency=frequency)
    assert "score" in drift(frame).values
    short = drift(frame.iloc[1:])
    assert not short.values
    assert f"needs {needed} periods, and the sample has {needed - 1}" in short.summary


@pytest.mark.parametrize("frame", [STABLE.iloc[:, :4], STABLE * 0, STABLE * np.nan])
def test_too_few_usable_series(frame):
    assert "needs 5 series" in drift(frame).summary


def test_the_short_cuts_of_the_benchmark_equal_a_run_at_each_point():
    frame = with_new_factor(monitoring_panel("normal", 1, n_series=40, n_periods=130), 20, 14)
    frame.iloc[50, 3] = 100
    preparation = PreparationSettings(transform="none", seasonal="none")
    points = []
    for place, short_cut in enumerate(drift_history(frame, 19)):
        prepared = prepare(RawPanel(frame.loc[: short_cut.sample_end]), preparation, Choices())
        result = estimate(prepared.values, methods=["recommended_r"])
        found = drift(prepared.transformed)
        assert drift_of(short_cut).values["score"] == pytest.approx(found.values["score"])
        result = replace(result, diagnostics=(found,))
        points.append(Point(place, "", result.end, True, result, result.loadings))
    counted = count_history(frame, 19)
    assert len(counted) < 19
    assert all(point.estimate.r == points[point.run_id].estimate.r for point in counted)
    quick = alerts_of(drift_history(frame, 19)) + alerts_of(counted)
    assert len(quick) == 2
    assert {(a.episode, a.run_id) for a in quick} == {
        (a.episode, a.run_id) for a in alerts_of(points)
    }
