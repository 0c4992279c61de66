import json
from dataclasses import asdict
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.methods.breaks.dating import date_breaks
from prefect_factorwatch.methods.breaks.regimes import regime_diagnostics, size_break
from prefect_factorwatch.methods.breaks.statistic import principal_factors
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation.breaks import loading_break_panel

pytestmark = pytest.mark.filterwarnings("error")


def regimes_of(values):
    periods = pd.period_range("2000-01", periods=len(values), freq="M")
    return regime_diagnostics(as_panel(pd.DataFrame(values, periods).add_prefix("s")))


@pytest.fixture(scope="module")
def fred_md(data_dir):
    return as_panel(pd.read_csv(data_dir / "fred-md/balanced.csv", index_col=0))


def test_the_dates_on_fred_md_are_those_of_the_authors_package(fred_md):
    datings = date_breaks(principal_factors(fred_md, 7), 121)
    # The package fmbqml, with regimes of at least 20 periods.
    assert [(each.breaks, round(each.cost, 2)) for each in datings[1:5]] == [
        ((600,), -767.21),
        ((483, 603), -1261.59),
        ((107, 306, 600), -1712.57),
        ((107, 326, 492, 603), -2206.48),
    ]
    assert datings[1].criterion - datings[1].cost == pytest.approx(462.22, abs=0.005)
    summary = regime_diagnostics(fred_md)[0]
    assert summary.values == {"n_breaks": 4, "n_factors": 7}
    assert summary.curves["dates"] == list(fred_md.periods[[107, 326, 492, 603]])
    assert summary.curves["runner_up"] == list(fred_md.periods[[483, 603]])


@pytest.mark.parametrize("r", [2, 3])
def test_the_great_moderation_lowered_the_variance_and_2008_did_not(fred_md, r):
    dates = [fred_md.periods.get_loc(date) for date in ("1984-03-01", "2008-09-01")]
    early, moderate, late = np.split(fred_md.values, dates)
    # A separate implementation gives about 0.15 and about 1.
    assert size_break(early, moderate, r)[0] == pytest.approx(0.15, abs=0.025)
    assert 1 / 1.5 < size_break(moderate, late, r)[0] < 1.5


@given(st.integers(0, 10**6))
def test_the_search_finds_the_least_cost_of_all_pairs_of_dates(seed):
    factors = np.random.default_rng(seed).standard_normal((72, 2))

    def cost(breaks):
        parts = np.split(factors, breaks)
        return sum(len(part) * np.log(np.linalg.det(part.T @ part / len(part))) for part in parts)

    best = min((pair for pair in combinations(range(20, 53), 2) if np.diff(pair) >= 20), key=cost)
    found = date_breaks(factors, 30)[2]
    assert (found.breaks, found.cost) == (best, pytest.approx(cost(best), abs=1e-5))


def test_a_change_of_variance_is_told_from_a_change_of_loadings():
    rng = np.random.default_rng(0)
    factors, loadings = rng.standard_normal((480, 2)), rng.standard_normal((2, 80))
    factors[:120] *= 3
    values = factors @ loadings + rng.standard_normal((480, 80))
    values[300:, :30] -= 2 * factors[300:] @ loadings[:, :30]
    summary, *regimes = regimes_of(values)

    lengths = [regime.values["n_periods"] for regime in regimes]
    assert np.cumsum(lengths) == pytest.approx([120, 300, 480], abs=3)
    assert [regime.values["n_factors"] for regime in regimes] == [2, 2, 2]
    first, calmer, turned = regimes
    assert first.block.startswith("2000-01 to ") and turned.block.endswith(" to 2039-12")
    assert (calmer.values["space_changed"], calmer.by_series) == (0, {})
    assert calmer.values["variance_ratio"] == pytest.approx(1 / 9, rel=0.3)
    assert turned.values["space_changed"] == 1
    assert summary.curves["start"] == [turned.block[:7]] == summary.curves["dates"][1:]
    assert f'start = "{turned.block[:7]}"' in summary.summary
    json.dumps([asdict(each) for each in (summary, *regimes)], allow_nan=False)


def test_the_series_whose_loadings_moved_are_named():
    rng = np.random.default_rng(0)
    factors = rng.standard_normal((240, 2))
    values = np.outer(factors[:, 0], rng.normal(1, 0.2, 60)) + rng.standard_normal((240, 60))
    values[200:, :12] += 4 * (factors[200:, :1] + factors[200:, 1:])
    summary, _, later = regimes_of(values)
    assert later.values["n_factors"] == 2
    assert set(later.by_series["loading_shift"]) <= {f"s{i}" for i in range(12)}
    assert summary.curves["start"] == [], "40 periods are too few to start anew"


@pytest.mark.parametrize(
    "design",
    [
        {},
        {"n_factors": 1},
        {"n_factors": 2, "factor_ar": 0.9},
        {"n_factors": 1, "n_series": 5, "n_periods": 40},
        {"n_factors": 1, "n_series": 15, "n_periods": 3000},
    ],
)
@pytest.mark.parametrize("wild", [1, 10])
def test_a_stable_panel_is_one_regime_even_with_a_few_wild_periods(design, wild):
    with_breaks = 0
    for seed in range(8):
        values = loading_break_panel(**design, seed=seed)
        values[-12:-10] *= wild
        with_breaks += len(regimes_of(values)) > 1
    assert with_breaks <= (wild > 1)


def test_a_panel_without_noise_in_which_series_stand_still():
    values = np.random.default_rng(0).standard_normal((120, 2)).repeat(6, axis=1)
    values[:50, 6:] = 0
    summary, before, after = regimes_of(values)
    assert summary.curves["dates"] == ["2004-03"]
    assert (before.values["n_factors"], after.values["n_factors"]) == (1, 2)


@pytest.mark.parametrize(("n_periods", "reason"), [(39, "need 40 periods"), (200, "no factor")])
def test_it_says_why_it_did_not_run(n_periods, reason):
    (summary,) = regimes_of(np.random.default_rng(0).standard_normal((n_periods, 40)))
    assert reason in summary.summary and not summary.values
