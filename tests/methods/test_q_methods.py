"""What every method of q must do, and the options of the smaller ones."""

import json
import math
from contextlib import suppress
from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prefect_factorwatch import methods
from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods.gdfm import gdfm_diagnostics
from prefect_factorwatch.methods.onatski_2009_table import p_value
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation.dynamic import forni_panel, hallin_liska_panel

COUNTS = {
    "recommended_q": methods.recommended_q,
    "hallin_liska": methods.hallin_liska,
    "hallin_liska_periodogram": partial(methods.hallin_liska, spectrum="periodogram"),
    "variance_share": methods.variance_share,
    "bai_ng_2007": methods.bai_ng_2007,
    "amengual_watson": methods.amengual_watson,
    "onatski_2009": methods.onatski_2009,
    **{
        name: partial(methods.dynamic_eigenvalue_ratio, criterion=name)
        for name in ("der", "dgr", "ddr")
    },
}


def noise(n_periods, n_series):
    return np.random.default_rng(0).standard_normal((n_periods, n_series))


AWKWARD = {
    "wide": forni_panel("M3", 90, 45).values,
    "two series": noise(60, 2),
    "three series": forni_panel("M1", 3, 60).values,
    "four series": forni_panel("M1", 4, 60).values,
    "24 periods": forni_panel("M3", 30, 24).values,
    "8 periods": forni_panel("M1", 20, 8).values,
    "5 periods": noise(5, 20),
    "noise": noise(60, 20),
    "collinear": noise(60, 6) @ noise(6, 20),
    "copies": noise(60, 1) * np.arange(1, 13),
    "no noise": forni_panel("M3", 20, 60).common,
    "waves": np.sin(2 * np.pi * np.arange(60)[:, None] / 12 + np.arange(10)),
    "trends": np.outer(np.arange(60.0), np.arange(1, 9)),
    "spikes": np.eye(60)[:, :12],
}


@pytest.fixture(scope="module")
def two_shocks():
    return as_panel(hallin_liska_panel("AR", 2, 80, 300).values)


@pytest.mark.parametrize("name", COUNTS)
def test_finds_the_planted_count_within_its_bound(two_shocks, name):
    count = COUNTS[name](two_shocks)
    assert (count.method, count.n_factors, count.at_upper_bound) == (name, 2, False)
    assert len(json.dumps(count.curves)) < 6000
    bounded = COUNTS[name](two_shocks, max_factors=1)
    assert (bounded.n_factors, bounded.at_upper_bound) == (1, True)


@settings(max_examples=8)
@given(seed=st.integers(0, 2**32 - 1), n_series=st.sampled_from([14, 50]), named=st.booleans())
def test_order_units_and_signs_do_not_matter(seed, n_series, named):
    rng = np.random.default_rng(seed)
    # Noisy enough that the counts are close calls.
    frame = pd.DataFrame(forni_panel("M3", n_series, 44, seed).values).add_prefix("s")
    units = rng.choice([-1, 1], n_series) * 10 ** rng.uniform(-6, 6, n_series)
    changed = ((frame + rng.normal(0, 10, n_series)) * units).iloc[:, rng.permutation(n_series)]
    one, other = (as_panel(each if named else each.to_numpy()) for each in (frame, changed))
    for name, method in COUNTS.items():
        assert method(one).summary() == method(other).summary(), name


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("max_factors", [None, 50])
@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_panel_gives_a_count_or_a_reason(name, max_factors):
    panel = as_panel(AWKWARD[name])
    results = [methods.recommended_q(panel, max_factors=max_factors)]
    for method in COUNTS.values():
        with suppress(MethodError):
            results.append(method(panel, max_factors=max_factors))
    assert all(0 <= count.n_factors <= count.max_factors for count in results)
    groups = dict.fromkeys(panel.labels, "all")
    results += gdfm_diagnostics(panel, q=2, r=2, groups=groups, indicator={"0": 1})
    json.dumps([asdict(result) for result in results], allow_nan=False)


@pytest.mark.parametrize("name", [name for name in COUNTS if name != "variance_share"])
def test_without_noise_the_count_is_the_rank(name):
    assert COUNTS[name](forni_panel("M1", 30, 100).common).n_factors == 2


@pytest.mark.parametrize("method", [methods.bai_ng_2007, methods.amengual_watson])
def test_methods_that_start_from_r(two_shocks, method):
    assert method(two_shocks, r=0).n_factors == 0
    with pytest.raises(MethodError, match="rank is 80"):
        method(two_shocks, r=81)
    with pytest.raises(MethodError, match="periods for 80 lags"):
        method(two_shocks, r=4, lags=80)
    with pytest.raises(ConfigError, match="r must be"):
        method(two_shocks, r=-1)


def test_a_band_counts_only_the_shocks_that_act_in_it():
    rng = np.random.default_rng(0)
    shocks = np.fft.rfft(rng.standard_normal((480, 3)), axis=0)
    shocks[:100, 1:] = 0  # Two of the three have no cycle longer than 4.8 periods.
    values = np.fft.irfft(shocks, axis=0) @ rng.standard_normal((3, 60)) + noise(480, 60)
    count = partial(methods.dynamic_eigenvalue_ratio, as_panel(values))
    assert count(band=(18, math.inf)).n_factors == 1
    assert count(band=[2, 4]).n_factors == 3


def test_a_band_is_closed_and_may_not_be_empty(two_shocks):
    assert methods.dynamic_eigenvalue_ratio(two_shocks, band=(12, 12)).n_factors == 2
    with pytest.raises(MethodError, match="widen the band"):
        methods.dynamic_eigenvalue_ratio(two_shocks, band=(160, 290))


@pytest.mark.parametrize("band", [(96, 18), (1, 8), (6,), "18-96", 18, (math.nan, 8)])
def test_wrong_bands(two_shocks, band):
    with pytest.raises(ConfigError, match=r"band (must|cannot) be"):
        methods.dynamic_eigenvalue_ratio(two_shocks, band=band)


# The critical values of Onatski (2009); both tables are simulated, hence a tolerance of 15%.
@pytest.mark.parametrize(
    ("level", "critical_values"),
    [
        (0.1, (3.33, 4.31, 4.91, 5.40, 5.77, 6.13, 6.42, 6.66)),
        (0.05, (4.52, 5.73, 6.46, 7.01, 7.50, 7.95, 8.29, 8.59)),
        (0.01, (8.74, 10.52, 11.67, 12.56, 13.42, 14.26, 14.88, 15.25)),
    ],
)
def test_onatskis_critical_values(level, critical_values):
    found = [p_value(value, k) for k, value in enumerate(critical_values, start=1)]
    assert found == pytest.approx([level] * 8, rel=0.15)


def test_onatskis_test_at_one_frequency(two_shocks):
    p_values = methods.onatski_2009(two_shocks, frequency=0.5, n_ordinates=40).curves["p_value"]
    assert max(p_values[:2]) < 0.01 < p_values[2]
    with pytest.raises(MethodError, match="at most"):
        methods.onatski_2009(two_shocks, frequency=3.0)
