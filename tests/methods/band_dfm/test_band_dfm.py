import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods.band_dfm import band_diagnostics, band_lr, band_tests
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation.bands import small_block

PRODUCTION = ["IPDCONGD", "IPNCONGD", "IPBUSEQ", "IPDMAT", "IPNMAT", "IPFUELS"]
RATES = ["FEDFUNDS", "TB3MS", "TB6MS", "GS1", "GS5", "GS10", "AAA", "BAA"]


@pytest.fixture(scope="module")
def fred_md(data_dir):
    """Pinned: no outside program confirms the values expected on this panel."""
    return pd.read_csv(data_dir / "fred-md" / "balanced.csv", index_col=0)


def test_count_of_industrial_production(fred_md):
    count = band_lr(fred_md[PRODUCTION])
    assert (count.n_factors, count.values["n_bands"], count.values["heywood_cases"]) == (2, 8, 5)
    assert count.values["p_value"] == pytest.approx(0.507, abs=0.0005)
    to_the_bound = band_lr(fred_md[PRODUCTION], alpha=0.999).curves
    assert to_the_bound["statistic"] == pytest.approx([1308.98, 257.65, 79.12, 16.72], abs=0.05)
    assert to_the_bound["degrees_of_freedom"] == [240, 152, 80, 24]
    unscaled = band_lr(fred_md[PRODUCTION], rescale=False)
    assert unscaled.curves["statistic"][2] == pytest.approx(100.73, abs=0.05)


def test_tests_of_industrial_production(fred_md):
    result = band_tests(fred_md[PRODUCTION])
    assert result.own.rejected == ("IPNCONGD", "IPBUSEQ")
    assert result.common.rejected == ("IPBUSEQ", "IPDMAT", "IPNMAT")
    # The digits depend on where each optimiser stops, so the tolerance is wide.
    own, common = [0.34, 0.0001, 0.0005, 0.34, 0.088, 0.059], [0.55, 0.55, 0, 0, 0.0002, 0.053]
    assert result.own.adjusted_p_values == pytest.approx(own, rel=0.1, abs=0.0001)
    assert result.common.adjusted_p_values == pytest.approx(common, rel=0.1, abs=0.0001)


def test_count_of_interest_rates(fred_md):
    count = band_lr(fred_md[RATES])
    assert (count.n_factors, count.values["degrees_of_freedom"]) == (4, 64)
    assert count.values["statistic"] == pytest.approx(69.06, abs=0.05)
    unscaled = band_lr(fred_md[RATES], rescale=False)
    assert unscaled.n_factors is None
    assert unscaled.reason == "no exact model fits with at most 5 factors"


def test_level_of_the_count():
    # Uniform p-values have a mean of 0.5, give or take 0.03.
    counts = [band_lr(small_block(seed=seed), max_factors=1) for seed in range(100)]
    assert np.mean([count.values["p_value"] for count in counts]) == pytest.approx(0.5, abs=0.09)


def test_two_factors_are_counted_under_serial_correlation():
    blocks = [small_block((4, 4), factor_ar=0.5, own_ar=0.3, seed=seed) for seed in range(15)]
    assert sum(band_lr(block).n_factors == 2 for block in blocks) >= 12


def test_a_lag_is_no_second_factor():
    blocks = [small_block(n_periods=721, seed=seed) for seed in range(10)]
    lagged = [np.hstack([block[1:, :3], block[:-1, 3:]]) for block in blocks]
    assert sum(band_lr(block).n_factors == 1 for block in lagged) >= 8


def test_a_fall_in_volatility_is_no_factor_once_rescaled():
    blocks = [small_block(early_volatility=2.0, seed=seed) for seed in range(20)]
    assert sum(band_lr(block, max_factors=1).n_factors == 1 for block in blocks) >= 17
    assert sum(band_lr(b, max_factors=1, rescale=False).n_factors == 1 for b in blocks) <= 5


@pytest.mark.parametrize("form", ["lr", "wald", "bootstrap"])
@pytest.mark.parametrize(
    ("design", "coloured", "white"),
    [({"own_ar": 0.3}, "own", "common"), ({"factor_ar": 0.4}, "common", "own")],
)
def test_the_autocorrelated_part_is_found(form, design, coloured, white):
    results = [band_tests(small_block(**design, seed=s), n_factors=1, form=form) for s in range(15)]
    rejected = pd.concat([result.to_frame()["rejected"] for result in results], axis=1)
    assert rejected.loc[coloured].mean(axis=None) > 0.85
    assert rejected.loc[white].any().sum() <= 4


def test_the_one_autocorrelated_series_is_named():
    frame = pd.DataFrame(small_block(), columns=list("abcdef"))
    frame["d"] += small_block((1,), own_ar=0.7, seed=1)[:, 0]
    result = band_tests(frame, n_factors=1, alpha=0.001)
    assert (result.own.rejected, result.common.rejected) == (("d",), ())
    assert "autocorrelated in 1 of 6 series, at a family-wise level of 0.1%: d." in result.summary()
    assert result.own.spectra[3][0] > 2 * result.own.spectra[3][-1]


def test_adjusted_p_values_are_hommels():
    test = band_tests(small_block(own_ar=0.1), n_factors=1, form="wald").own
    ordered = np.sort(test.p_values)
    simes = {j: min(j * ordered[-j:] / np.arange(1, j + 1)) for j in range(1, 7)}
    expected = [max(min(j * p_value, simes[j]) for j in simes) for p_value in test.p_values]
    assert test.adjusted_p_values == pytest.approx(expected)


@settings(max_examples=10)
@given(
    st.integers(0, 10_000),
    st.sampled_from(["lr", "wald", "bootstrap"]),
    st.sampled_from(["equal", "whittle"]),
)
def test_order_units_and_signs_do_not_matter(seed, form, bands):
    rng = np.random.default_rng(seed)
    block, order = small_block((3, 3), 360, own_ar=0.2, seed=seed), rng.permutation(6)
    changed = ((block + 5) * rng.choice([-1, 1], 6) * 10 ** rng.uniform(-6, 6, 6))[:, order]
    options = {"form": form, "bands": bands, "n_bands": 3}
    assert band_lr(changed, **options).values == pytest.approx(band_lr(block, **options).values)
    first, second = (band_tests(data, n_factors=2, **options) for data in (block, changed))
    for one, other in [(first.own, second.own), (first.common, second.common)]:
        expected = np.array(one.adjusted_p_values)[order]
        np.testing.assert_allclose(other.adjusted_p_values, expected, atol=1e-4)


def test_diagnostics_carry_the_block_and_obey_the_options():
    frame = pd.DataFrame(small_block(factor_ar=0.5), columns=list("abcdef"))
    options = {"form": "wald", "n_bands": 4, "alpha": 0.001}
    count, own, common = diagnostics = band_diagnostics(
        as_panel(frame), block="ip", options=options
    )
    assert [(d.name, d.block) for d in diagnostics] == [
        ("band_lr", "ip"),
        ("band_own", "ip"),
        ("band_common", "ip"),
    ]
    assert (count.values["n_factors"], count.values["n_bands"]) == (1, 4)
    assert (own.values["n_rejected"], common.values["n_rejected"]) == (0, 6)
    expected = band_tests(frame, **options).common.to_frame().drop(columns="rejected")
    pd.testing.assert_frame_equal(common.to_frame(), expected, check_names=False)
    assert len(json.dumps([diagnostic.curves for diagnostic in diagnostics])) < 3000


def awkward_blocks():
    rng = np.random.default_rng(0)
    base = small_block((4,), 200)
    cycle = np.cos(2 * np.pi * 10 * np.arange(200) / 200)
    return {
        "wide": small_block((20,), 15),
        "24 periods": small_block((4,), 24),
        "two series": base[:, :2],
        "21 series": small_block((21,)),
        "three series": base[:, :3],
        "noise": rng.standard_normal((200, 4)),
        "collinear": np.column_stack([base, base.sum(axis=1)]),
        "almost collinear": np.column_stack([base, base[:, 0] + 1e-3 * rng.standard_normal(200)]),
        "no noise": np.outer(base[:, 0], [1, 2, 3, 4]),
        "standstill": np.vstack([base, np.zeros((40, 4))]),
        "pure cycle": np.column_stack([base, cycle]),
        "spike": np.column_stack([base, np.arange(200) == 50]),
        "random walks": base.cumsum(axis=0),
    }


@pytest.mark.parametrize(
    "options", [{}, {"rescale": False, "bands": "whittle", "form": "bootstrap"}]
)
@pytest.mark.parametrize("name", awkward_blocks())
def test_awkward_blocks_give_a_result_or_a_reason(name, options):
    for diagnostic in band_diagnostics(as_panel(awkward_blocks()[name]), block="", options=options):
        json.dumps(asdict(diagnostic), allow_nan=False)
        assert bool(diagnostic.values) != ("did not run" in diagnostic.summary)


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("24 periods", {}, "at least 81 periods for 4 series, not 24"),
        ("noise", {"n_bands": 5}, "at least 201 periods for 4 series in 5 bands"),
        ("two series", {}, "3 to 20 series"),
        ("21 series", {}, "3 to 20 series"),
        ("collinear", {}, "not collinear"),
        ("collinear", {"rescale": False}, "not collinear"),
        ("standstill", {}, "set rescale to false"),
        ("pure cycle", {"rescale": False}, "every frequency band"),
        ("noise", {"alpha": 0.001}, "share no factor"),
        ("three series", {"n_factors": 2}, "at most 1 factor in 3 series"),
        ("three series", {"n_bands": 1}, "at least 2 bands"),
    ],
)
def test_reasons(name, options, reason):
    with pytest.raises(MethodError, match=reason):
        band_tests(awkward_blocks()[name], **options)


def test_the_bound_gives_no_number_where_it_is_too_low():
    block = small_block((3, 3))
    count = band_lr(block, max_factors=1)
    assert (count.n_factors, count.reason) == (None, "no exact model fits with at most 1 factor")
    assert band_lr(block, max_factors=50).max_factors == 3
    with pytest.raises(MethodError, match="no exact model fits"):
        band_tests(block, max_factors=1)


def test_cautions():
    block = small_block((3, 3), factor_ar=0.9)
    notes = band_tests(block, n_factors=1, form="wald", bands="whittle", n_bands=2).summary()
    for caution in ["cut from the data", "only 2 bands", "above 0.7", "Wald", "data reject"]:
        assert caution in notes
    assert "Heywood" in band_lr(awkward_blocks()["almost collinear"]).summary()
    assert band_tests(small_block(), n_factors=1, alpha=0.001).notes == ()


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 5},
        {"bands": 4},
        {"form": "score"},
        {"n_bands": 0},
        {"max_factors": 1.5},
        {"rescale": "perhaps"},
    ],
)
def test_wrong_options_are_refused_whatever_the_data(options):
    with pytest.raises(ConfigError, match=next(iter(options))):
        band_diagnostics(as_panel(small_block(n_periods=24)), block="", options=options)
