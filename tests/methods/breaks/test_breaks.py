import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods.breaks import break_diagnostics, panel_break, series_breaks
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation.breaks import loading_break_panel

PERSISTENT = {"factor_ar": 0.7, "error_ar": 0.5}


@pytest.fixture(scope="module")
def fred_md(data_dir):
    frame = pd.read_csv(data_dir / "fred-md" / "balanced.csv", index_col=0)
    return as_panel(frame.set_axis(pd.PeriodIndex(frame.index, freq="M")))


@pytest.fixture(scope="module")
def reference(data_dir):
    """Pinned: no outside program confirms the break tests' values on FRED-MD."""
    text = (data_dir / "fred-md" / "reference-values.json").read_text(encoding="utf-8")
    return {entry["id"]: entry for entry in json.loads(text)["values"]}


@pytest.mark.parametrize(("test", "simulated_p_value"), [("cdg", 0.01), ("han_inoue", 0.02)])
def test_panel_reference_values(fred_md, reference, test, simulated_p_value):
    entry = reference[f"break_{test}"]
    expected, result = entry["value"], panel_break(fred_md, test=test)
    assert (result.n_factors, result.degrees_of_freedom) == (entry["settings"]["r"], expected["d"])
    assert result.statistic == pytest.approx(expected["statistic"], abs=entry["tolerance"])
    assert result.bandwidth == pytest.approx(expected["bandwidth"], abs=entry["tolerance"])
    assert f"{result.date}-01" == expected["last_date_of_old_regime"]
    assert round(result.p_value, 2) == simulated_p_value


@pytest.mark.parametrize("series", ["INDPRO", "PAYEMS", "CPIAUCSL"])
def test_series_reference_values(fred_md, reference, series):
    entry = reference[f"break_series_{series}"]
    expected, row = entry["value"], series_breaks(fred_md).to_frame().loc[series]
    assert row.statistic == pytest.approx(expected["statistic"], abs=entry["tolerance"])
    assert row.ar_order == expected["ar_order"]
    assert f"{row.date}-01" == expected["last_date_of_old_regime"]


def test_share_of_fred_md_that_breaks(fred_md):
    # Pinned: about 55 with simulated p-values, which move a few series across the level.
    assert len(series_breaks(fred_md).rejected) == pytest.approx(55, abs=3)


def test_han_inoue_with_one_factor_against_a_plain_computation():
    values = loading_break_panel(10, 100, 1, factor_ar=0.7)
    result = panel_break(values, test="han_inoue", n_factors=1)
    moments = 100 * np.linalg.svd(as_panel(values).values)[0][:, 0] ** 2 - 1
    distances = np.abs(np.subtract.outer(range(100), range(100)))
    variance = moments @ np.maximum(1 - distances / result.bandwidth, 0) @ moments / 100
    expected = [moments[:k].sum() ** 2 / variance / (k * (1 - k / 100)) for k in range(15, 86)]
    assert result.bandwidth > 2
    np.testing.assert_allclose(result.to_frame()["lm"], expected)
    assert result.date == str(14 + np.argmax(expected))


def test_series_against_plain_regressions():
    values = as_panel(loading_break_panel(12, 120, 2, error_ar=0.3)).values
    table = series_breaks(values, n_factors=2).to_frame()
    factors = np.linalg.svd(values)[0][:, :2]
    assert table.ar_order.nunique() > 1

    def regress(target, regressors):
        slopes = np.linalg.lstsq(regressors, target)[0]
        return slopes, target - regressors @ slopes

    for series, row in zip(values.T, table.itertuples(), strict=True):
        residual = regress(series, factors)[1]
        lags = np.column_stack([residual[4 - lag : 120 - lag] for lag in range(1, 5)])
        fits = [regress(residual[4:], lags[:, :order]) for order in range(5)]
        order = np.argmin([116 * np.log(e @ e) + len(ar) * np.log(116) for ar, e in fits])
        columns = np.column_stack([series, factors]).T
        filtered = np.array([np.convolve(c, [1, *-fits[order][0]], "valid") for c in columns]).T
        moments = filtered[:, 1:] * regress(filtered[:, 0], filtered[:, 1:])[1][:, None]
        length, inverse = 120 - order, np.linalg.inv(moments.T @ moments)
        sums = {k: moments[:k].sum(axis=0) for k in range(18, length - 17)}
        path = {k: s @ inverse @ s * length**2 / (k * (length - k)) for k, s in sums.items()}
        assert (row.ar_order, row.date) == (order, str(max(path, key=path.get) + order - 1))
        assert row.statistic == pytest.approx(max(path.values()))


def test_size_with_serial_correlation():
    # These designs need the long-run variance and the GLS step to keep the level.
    panels = [as_panel(loading_break_panel(40, **PERSISTENT, seed=seed)) for seed in range(100)]
    for test in ("cdg", "han_inoue"):
        p_values = [panel_break(panel, test=test, n_factors=3).p_value for panel in panels]
        assert np.mean(np.less(p_values, 0.05)) <= 0.1
    shares = [len(series_breaks(panel, n_factors=3).rejected) / 40 for panel in panels]
    assert 0.02 <= np.mean(shares) <= 0.07


@pytest.mark.parametrize("test", ["cdg", "han_inoue"])
def test_a_large_break_is_found_and_dated(test):
    panels = [loading_break_panel(n_periods=400, break_size=1.0, seed=seed) for seed in range(20)]
    results = [panel_break(panel, test=test) for panel in panels]
    assert sum(result.p_value < 0.05 for result in results) >= 18
    assert np.median([int(result.date) for result in results]) == pytest.approx(199, abs=2)


def test_the_series_that_break_are_found():
    design = {"n_periods": 400, "break_size": 1.0, "share_breaking": 0.1, **PERSISTENT}
    results = [series_breaks(loading_break_panel(**design, seed=s), n_factors=3) for s in range(10)]
    rejected = np.array([result.p_values for result in results]) <= 0.05
    assert rejected[:, :10].mean() > 0.8
    assert rejected[:, 10:].mean() < 0.08


@given(st.integers(0, 10_000), st.sampled_from([(20, 120), (130, 100)]))
def test_order_units_and_signs_do_not_matter(seed, shape):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(loading_break_panel(*shape, **PERSISTENT, seed=seed)).add_prefix("x")
    units = rng.choice([-1, 1], shape[0]) * 10 ** rng.uniform(-6, 6, shape[0])
    changed = ((frame + 5) * units).iloc[:, rng.permutation(shape[0])]
    first, second = (break_diagnostics(as_panel(data)) for data in (frame, changed))
    for one, other in zip(first, second, strict=True):
        assert other.summary == one.summary
        assert other.values == pytest.approx(one.values)
    pd.testing.assert_frame_equal(first[2].to_frame(), second[2].to_frame(), check_like=True)


def test_diagnostics_name_quarters_and_keep_the_peak_in_a_short_curve():
    periods = pd.period_range("1800Q1", periods=900, freq="Q")
    frame = pd.DataFrame(loading_break_panel(60, 900, 2, break_size=2.0), index=periods)
    cdg, han_inoue, series = break_diagnostics(as_panel(frame))
    assert [cdg.name, han_inoue.name, series.name] == [
        "break_cdg",
        "break_han_inoue",
        "break_series",
    ]
    date = periods[int(panel_break(frame.to_numpy()).date)].strftime("%Y-Q%q")
    assert cdg.curves["date"] == [date]
    assert f"after {date}" in cdg.summary
    assert cdg.curves["periods"][np.argmax(cdg.curves["lm"])] == date
    assert max(cdg.curves["lm"]) == pytest.approx(cdg.values["statistic"], abs=0.005)
    assert len(json.dumps(cdg.curves)) < 5000


def awkward_panels():
    rng = np.random.default_rng(0)
    base = loading_break_panel(30, 120)
    yield "wide", loading_break_panel(200, 60)
    yield "three series", loading_break_panel(3, 120, 1)
    yield "24 periods", loading_break_panel(30, 24, 2)
    yield "4 periods", loading_break_panel(30, 4, 1)
    yield "noise", rng.standard_normal((120, 30))
    yield "collinear", np.hstack([base, base[:, :5], base[:, :2].sum(axis=1, keepdims=True)])
    yield "no noise", rng.standard_normal((120, 3)) @ rng.standard_normal((3, 30))
    yield "constant moments", np.outer(np.resize([1.0, -1.0], 120), np.arange(1, 31))
    yield "trend and spike", np.column_stack([base, np.arange(120), np.arange(120) == 60])


@pytest.mark.parametrize("values", [pytest.param(v, id=name) for name, v in awkward_panels()])
def test_awkward_panels_give_a_result_or_a_reason(values):
    for diagnostic in break_diagnostics(as_panel(values)):
        json.dumps(asdict(diagnostic), allow_nan=False)
        assert bool(diagnostic.values) != ("did not run. It needs" in diagnostic.summary)


@pytest.mark.parametrize(
    ("function", "panel", "options", "reason"),
    [
        (panel_break, "noise", {}, "IC2 finds none"),
        (panel_break, "wide", {"n_factors": 1}, "at least 2 factors"),
        (panel_break, "24 periods", {"test": "han_inoue", "n_factors": 3}, "6 moments.*4 periods"),
        (panel_break, "no noise", {"n_factors": 4}, "rank 3"),
        (panel_break, "constant moments", {"test": "han_inoue"}, "products of the factors"),
        (series_breaks, "no noise", {}, "no residual"),
    ],
)
def test_reasons(function, panel, options, reason):
    with pytest.raises(MethodError, match=reason):
        function(dict(awkward_panels())[panel], **options)


def test_a_series_without_residual_is_skipped_and_named():
    values = as_panel(loading_break_panel(20)).values
    result = series_breaks(np.column_stack([values, np.linalg.svd(values)[0][:, 0]]), n_factors=3)
    assert (result.untested, len(result.series)) == (("20",), 20)
    assert "skips 1 series" in result.summary()


@pytest.mark.parametrize("options", [{"test": "wald"}, {"trim": 0.5}, {"n_factors": 0}])
def test_wrong_options(options):
    with pytest.raises(ConfigError, match=next(iter(options))):
        panel_break(loading_break_panel(20), **options)
