from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ortho_group

from prefect_factorwatch.estimation.estimating import estimate
from prefect_factorwatch.estimation.naming import NamedFactors, name_factors
from prefect_factorwatch.methods.sparse_rotation import sparse_rotation
from prefect_factorwatch.monitoring.wording import factor_change

BLOCKS = ("Output", "Prices", "Housing", "Credit")
GROUPS = {f"{block.lower()}{i}": block for block in BLOCKS for i in range(8)}


def on(*blocks):
    """Loadings with a factor for each block, led by the block's first series."""
    columns = {
        block: [(group == block) * (0.9 - 0.02 * int(name[-1])) for name, group in GROUPS.items()]
        for block in blocks
    }
    return pd.DataFrame(columns, list(GROUPS))


def named(loadings, previous=None, groups=GROUPS, descriptions=None, seed=0):
    size = loadings.shape[1]
    mixed = loadings @ (ortho_group.rvs(size, random_state=seed) if size > 1 else -np.eye(size))
    return name_factors(mixed, sparse_rotation(mixed), groups, descriptions or {}, previous)


def test_an_estimate_names_its_planted_factors():
    rng = np.random.default_rng(0)
    truth = pd.DataFrame(rng.standard_normal((300, 4)) + 0.7 * rng.standard_normal((300, 1)))
    truth.columns = BLOCKS
    data = truth @ on(*BLOCKS).T + 0.5 * rng.standard_normal((300, 32))
    result = estimate(data, methods=["ic2"], max_factors=6, groups=GROUPS)
    factors = result.named_factors
    assert sorted(factors) == sorted(BLOCKS)
    assert factors.corrwith(truth).min() > 0.95
    assert factors.std().to_numpy() == pytest.approx(1, abs=0.02)
    common = result.factors @ result.loadings.T
    assert np.allclose(factors @ result.named_loadings.T, common)
    explained = {name: (data.corrwith(factor) ** 2).mean() for name, factor in factors.items()}
    assert result.named.variance_shares == pytest.approx(explained, abs=0.02)

    record = result.named
    stored = NamedFactors.of(
        result.loadings, "abcd", record.to_loadings.tolist(), record.to_factors
    )
    assert replace(result, _named=stored).named_factors["a"].equals(factors.iloc[:, 0])


@pytest.mark.parametrize("blocks", [(), ("Prices",)])
def test_no_factor_and_one_factor_need_no_rotation(blocks):
    result = named(on(*blocks), named(on()))
    assert result.names == blocks
    assert np.allclose(result.loadings, on(*blocks))
    assert result.factors(pd.DataFrame({"F1": [1.0, 2.0]})).shape == (2, len(blocks))


def test_without_a_group_of_its_own_a_factor_is_named_after_its_leading_series():
    loadings, words = on("Output", "Prices"), {"prices0": "Consumer prices"}
    assert set(named(loadings, groups={}, descriptions=words).names) == {
        "output0",
        "Consumer prices",
    }
    assert set(named(loadings, groups=dict.fromkeys(GROUPS, "All"), descriptions=words).names) == {
        "All (output0)",
        "All (Consumer prices)",
    }


def test_names_differ_even_if_all_descriptions_are_the_same():
    names = named(on(*BLOCKS), groups={}, descriptions=dict.fromkeys(GROUPS, "Index")).names
    assert len(set(names)) == 4


@given(st.integers(0, 10**6))
def test_names_and_signs_carry_over_however_the_components_mix(seed):
    first = named(on("Output", "Prices"), groups={})
    upside_down = replace(first, loadings=first.loadings * [-1, -1])
    later = on("Output", "Prices", "Housing")
    later.loc["output3", "Output"] = 1.0
    second = named(later, upside_down, groups={}, seed=seed).loadings
    assert (second[second.abs() > 0.5].sum() < 0).sum() == 2
    assert set(named(later, first, groups={}, seed=seed).names) == {
        "output0",
        "prices0",
        "housing0",
    }
    assert "output3" in named(later, groups={}, seed=seed).names


def test_a_name_goes_with_its_factor():
    assert set(named(on("Output", "Credit"), named(on("Output", "Prices"))).names) == {
        "Output",
        "Credit",
    }


def test_a_name_goes_when_small_steps_have_made_it_untrue():
    point, names = None, []
    for angle in np.linspace(0, np.pi / 2, 20):
        point = named(on("Output", "Prices") @ np.array([[np.cos(angle)], [np.sin(angle)]]), point)
        names += point.names
    assert names == ["Output"] * 13 + ["Prices"] * 7


def test_a_factor_on_new_series_is_not_taken_for_an_old_one():
    before = named(on("Output").drop(index=[f"credit{i}" for i in range(8)]))
    after = named(on("Credit") + 0.1 * on("Output").to_numpy(), before)
    assert after.absent_from(before) == ["Credit"]


def test_a_change_of_r_is_told_by_name():
    one, two, four = (named(on(*BLOCKS[:size]), seed=size) for size in (1, 2, 4))
    words = {"prices0": "Consumer prices"}
    leaders = "led by Consumer prices [prices0], prices1 and prices2."
    gained = factor_change(one, two, GROUPS, words)
    assert gained.sentence == f"The panel has gained a new factor, Prices, {leaders}"
    assert (gained.leaders.series[0], gained.leaders.groups) == ("prices0", ["Prices"])
    lost = factor_change(two, one, GROUPS, words)
    assert lost.sentence == f"The panel has lost a factor, Prices, that was {leaders}"
    assert sorted(factor_change(two, four, GROUPS, words).names) == ["Credit", "Housing"]
    assert factor_change(named(on()), one, GROUPS, words).names == ["Output"]
    assert factor_change(two, two, GROUPS, words) is None


def test_a_movement_is_near_the_factor_of_its_series_alone():
    factors = named(on("Output", "Prices"))
    assert factors.nearest(on("Prices")["Prices"].iloc[8:14]) == "Prices"
    assert factors.nearest(on("Credit")["Credit"]) is None
    assert named(on()).nearest(on("Credit")["Credit"]) is None
