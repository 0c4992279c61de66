import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import WLS

from prefect_factorwatch.estimation.components import principal_components
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.nowcasting import nowcast, wild_periods
from tests.nowcasting.economy import Economy


def served(result, r=2, target="gdp"):
    return result.table.query("r == @r and target == @target").set_index("period")


def test_every_r_and_the_autoregression_cover_each_open_period():
    table = Economy().nowcast(["gdp", "x0", "income"], bound=3).table
    assert list(table) == ["target", "period", "value", "standard_error", "r"]
    periods = table.groupby("target")["period"].unique().map(list).to_dict()
    assert periods == {
        "gdp": ["2019-Q3", "2019-Q4"],
        "x0": ["2019-07", "2019-08", "2019-09"],
        "income": ["2019", "2020"],
    }
    assert all(list(r) == [0, 1, 2, 3] for _, r in table.groupby(["target", "period"])["r"])
    assert (table["standard_error"] > 0).all()


def test_intervals_cover_and_the_factors_beat_the_autoregression():
    errors = []
    for seed in range(150):
        economy = Economy(seed)
        table = economy.nowcast(["gdp", "x0"]).table
        truth = [economy.truth(row.target, row.period) for row in table.itertuples()]
        errors.append(table.assign(error=table["value"] - truth))
    errors = pd.concat(errors)
    covered = errors["error"].abs() <= 1.645 * errors["standard_error"]
    assert covered.groupby([errors["target"], errors["r"]]).mean().between(0.85, 0.95).all()
    sizes = errors.query("period == '2019-Q3'").groupby("r")["error"].std()
    assert sizes[2] < 0.6 * sizes[0]
    assert sizes[2] < sizes[1]


def test_the_autoregression_is_a_discounted_ar2():
    economy = Economy()
    # The first quarter's weights reach before the sample.
    gdp = economy.whole["quarterly"]["gdp"].iloc[1:].to_numpy()
    lagged = np.column_stack([np.ones(len(gdp) - 2), gdp[1:-1], gdp[:-2]])
    slopes = WLS(gdp[2:], lagged, 2 ** (np.arange(len(lagged)) / 40)).fit().params
    first = slopes @ [1, gdp[-1], gdp[-2]]
    expected = [first, slopes @ [1, first, gdp[-1]]]
    assert served(economy.nowcast(), r=0)["value"].tolist() == pytest.approx(expected)


def test_the_edge_continues_the_principal_components():
    economy = Economy()
    complete, _ = principal_components(as_panel(economy.monthly.loc[:"2019-08"]), 2)
    components = 3 - 2 * complete.loc[:"2019-06"]
    edge = nowcast(economy.whole, economy.codes, [], 2, components).edge
    assert edge.groupby("r")["factor"].unique().map(list).to_dict() == {1: ["F1"], 2: ["F1", "F2"]}
    continued = edge.query("r == 2").pivot(index="period", columns="factor", values="value")
    assert list(continued.index) == ["2019-07", "2019-08"]
    assert ((3 - continued) / 2).to_numpy() == pytest.approx(complete[-2:].to_numpy(), abs=0.4)


def test_releases_are_the_last_published_values():
    economy = Economy()
    releases = economy.nowcast().releases
    assert releases.iloc[-1].tolist() == ["gdp", "2019-Q2", economy.truth("gdp", "2019-Q2"), 5]


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_units_and_the_order_of_the_series_do_not_matter(unit):
    economy = Economy()
    before = economy.nowcast().table
    economy.whole = {
        name: unit * (5 + frame.iloc[:, ::-1]) for name, frame in economy.whole.items()
    }
    after = economy.nowcast().table
    assert (after["value"] / unit - 5).to_numpy() == pytest.approx(before["value"])
    assert (after["standard_error"] / unit).to_numpy() == pytest.approx(before["standard_error"])


def test_a_pandemic_at_the_edge_is_news_and_a_past_one_leaves_no_mark():
    usual = served(Economy().nowcast()).iloc[0]
    now = Economy(shocks={"2019-07": -25})
    assert served(now.nowcast())["value"].iloc[0] == pytest.approx(now.truth("gdp", "2019-Q3"), 0.2)

    past = Economy(shocks={"2015-04": -40, "2015-05": 45})
    assert {"2015-04", "2015-05"} <= set(map(str, wild_periods(past.whole["monthly"])))
    after = served(past.nowcast()).iloc[0]
    assert after["value"] == pytest.approx(usual["value"], abs=0.3 * usual["standard_error"])
    assert after["standard_error"] == pytest.approx(usual["standard_error"], rel=0.1)


@pytest.mark.parametrize(
    ("frequency", "period", "name"), [("monthly", "2019-07", "x19"), ("quarterly", "2018Q1", "gdp")]
)
def test_a_misprint_does_not_carry_the_nowcast_away(frequency, period, name):
    economy = Economy()
    usual = served(economy.nowcast()).iloc[0]
    economy.whole[frequency].loc[period, name] = 1e4
    moved = served(economy.nowcast())["value"].iloc[0] - usual["value"]
    assert abs(moved) < 3 * usual["standard_error"]


def test_a_lasting_change_of_trend_growth_is_followed():
    def response(economy):
        usual = served(economy.nowcast())["value"].iloc[0]
        economy.whole["quarterly"].loc["2010Q1":] += 1
        return served(economy.nowcast())["value"].iloc[0] - usual

    # The 38 quarters since then have 89% of the weight, and the whole sample's mean gives them 39%.
    assert np.mean([response(Economy(seed)) for seed in range(10)]) == pytest.approx(0.89, abs=0.1)


def test_a_persistent_target_starts_from_its_last_value():
    economy = Economy()
    rate = economy.whole["quarterly"]["rate"] = 0.1 * economy.whole["quarterly"]["gdp"].cumsum()
    economy.codes["rate"] = 1
    first = served(economy.nowcast(["rate"]), target="rate").iloc[0]
    assert first["standard_error"] < 0.6 * rate.std()
    assert first["value"] == pytest.approx(rate.iloc[-1], abs=2 * first["standard_error"])


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda gdp: gdp.rename("GDP"), "did you mean GDP?"),
        (lambda gdp: gdp * np.nan, "it has 0 values"),
        (lambda gdp: gdp * np.inf, "it has 0 values"),
        (lambda gdp: gdp[-6:], "it has 6 values"),
        (lambda gdp: gdp.set_axis(gdp.index - 200), "it has 0 values"),
        (lambda gdp: gdp * 0, "does not vary"),
        (lambda gdp: gdp.set_axis(gdp.index + 8), "run beyond the panel's newest data, of 2019-08"),
    ],
)
def test_a_target_without_a_nowcast_gets_a_reason_and_the_others_go_on(spoil, reason):
    economy = Economy()
    economy.whole["quarterly"] = spoil(economy.whole["quarterly"]["gdp"]).to_frame()
    result = economy.nowcast(["gdp", "x0"])
    (finding,) = (each for each in result.findings if each.warning)
    assert (finding.kind, finding.series) == ("no-nowcast", ("gdp",))
    assert reason in finding.message
    assert set(result.table["target"]) == {"x0"}


def test_a_short_target_gets_the_factors_that_it_can_bear():
    economy = Economy()
    economy.whole["quarterly"] = economy.whole["quarterly"][-12:]
    result = economy.nowcast(bound=4)
    assert set(result.table["r"]) == {0, 1, 2}
    assert "at most 2 factors" in result.findings[0].message


@pytest.mark.parametrize("seed", range(25))
def test_broken_panels_give_finite_numbers_or_a_reason(seed):
    rng, economy = np.random.default_rng(seed), Economy(seed)
    economy.counted = economy.counted.iloc[-rng.integers(24, 200) :]
    for frame in economy.whole.values():
        frame[rng.random(frame.shape) < rng.choice([0, 0.3, 0.6, 0.9, 1])] = np.nan
        frame.iloc[rng.integers(len(frame)), 0] = rng.choice([np.inf, 1e30, 0])
    economy.whole["monthly"]["x1"] = rng.choice(
        [0, 1], p=[0.99, 0.01], size=len(economy.whole["monthly"])
    )
    targets = ["gdp", "income", "x0", "x1"]
    result = economy.nowcast(targets, bound=int(rng.integers(0, 9)))
    assert np.isfinite(result.table[["value", "standard_error"]]).all(axis=None)
    assert np.isfinite(result.edge["value"]).all()
    explained = {name for each in result.findings if each.warning for name in each.series}
    assert explained | set(result.table["target"]) == set(targets)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("n_periods", [15, 24])
def test_nearly_as_many_factors_as_periods_can_be_smoothed(n_periods, seed):
    economy = Economy(seed)
    components, _ = principal_components(as_panel(economy.counted[-n_periods:]), 12)
    edge = nowcast(economy.whole, economy.codes, [], 12, components).edge
    assert edge["r"].max() == 12
    assert np.isfinite(edge["value"]).all()


def test_each_target_is_told_with_its_transformation():
    economy = Economy()
    economy.codes["gdp"] = 2
    units = [each.message for each in economy.nowcast(["gdp", "x0"]).findings]
    assert "gdp is its difference (code 2)" in units[0]
    assert "x0 is its log difference (code 5)" in units[1]


def test_a_slip_in_the_targets_last_value_is_not_carried_on():
    economy = Economy()
    clean = economy.nowcast().table
    economy.whole["quarterly"].iloc[-1] -= 500
    slipped = economy.nowcast()
    assert ((slipped.table["value"] - clean["value"]).abs() < clean["standard_error"]).all()
    (warning,) = (each for each in slipped.findings if each.warning)
    assert (warning.kind, "gdp for 2019-Q2" in warning.message) == ("target-outlier", True)
