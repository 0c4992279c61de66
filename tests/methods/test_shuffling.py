from statistics import median_low

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.methods import METHODS
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.registry import run_method
from prefect_factorwatch.methods.shuffling import until_majority
from prefect_factorwatch.simulation import factor_panel


def disguised(frame, seed=0):
    """The same series under other names, in another order, with other units and signs."""
    rng = np.random.default_rng(seed)
    order = rng.permutation(frame.shape[1])
    changed = frame.iloc[:, order] * rng.normal(size=len(order)) + rng.normal(size=len(order))
    return changed.set_axis([f"other {number}" for number in range(len(order))], axis=1), order


def left_out(frame, how_many):
    """Whether each series (columns) is in the last quarter of each shuffle (rows)."""
    places = np.argsort(as_panel(frame).orderings(0, how_many), axis=1)
    return places >= 0.75 * frame.shape[1]


AWKWARD = {
    "ordinary": factor_panel(30, 60),
    "three periods": factor_panel(6, 30)[:3],
    "two values": pd.DataFrame(np.random.default_rng(0).choice([-1.0, 1.0], (40, 12))),
    "dummies": pd.DataFrame(np.eye(30)),
    "steps": pd.DataFrame(np.tri(30)[:, 1:]),
}


@pytest.mark.parametrize("frame", AWKWARD.values(), ids=AWKWARD)
def test_a_shuffle_ignores_names_order_units_and_signs(frame):
    changed, order = disguised(frame)
    assert (order[as_panel(changed).orderings(0, 5)] == as_panel(frame).orderings(0, 5)).all()


def test_no_method_notices_names_order_units_or_signs():
    # Factors this weak make every count a close call.
    frame = factor_panel(24, 70, n_factors=3) + 3 * factor_panel(24, 70, n_factors=0, seed=1)
    panel, changed = as_panel(frame), as_panel(disguised(frame)[0])
    for name in METHODS:
        before, after = run_method(name, panel), run_method(name, changed)
        assert (before.n_factors, before.agreement) == (after.n_factors, after.agreement), name
        assert before.curves.get("orderings") == after.curves.get("orderings"), name


def test_a_new_series_leaves_the_order_of_the_others_alone():
    frame = factor_panel(21, 30)
    longer = frame.columns[as_panel(frame).ordering(3)]
    shorter = frame.columns[as_panel(frame.iloc[:, :20]).ordering(3)]
    assert list(longer.drop("x21")) == list(shorter)


@pytest.mark.parametrize("change", ["a new period", "a rolled window", "revisions", "a pandemic"])
def test_the_next_vintage_leaves_out_nearly_the_same_series(change):
    frame, rng = factor_panel(80, 241), np.random.default_rng(1)
    before = frame[:-1]
    after = {
        "a new period": frame,
        "a rolled window": frame[1:],
        "revisions": before + 0.3 * rng.normal(size=before.shape) * (np.arange(240) > 227)[:, None],
        "a pandemic": frame.mul([1] * 240 + [20], axis=0),
    }[change]
    # Unrelated shuffles would share a quarter.
    assert left_out(after, 50)[left_out(before, 50)].mean() > 0.9


def test_series_that_share_a_factor_are_left_out_as_if_at_random():
    frame = pd.concat([factor_panel(20, 200, n_factors=1, seed=seed) for seed in range(4)], axis=1)
    absent = left_out(frame.to_numpy(), 2000)
    assert absent.mean(axis=0) == pytest.approx(0.25, abs=0.05)
    hypergeometric = np.sqrt(20 * 0.25 * 0.75 * 60 / 79)
    assert absent[:, :20].sum(axis=1).std() == pytest.approx(hypergeometric, rel=0.15)


@given(st.lists(st.sampled_from([2, 3, 3, 4, None]), max_size=8))
def test_stopping_at_a_majority_leaves_the_median(others):
    counts = [3, *others]
    taken = until_majority(counts, len(counts), lambda count: count)
    assert median_low(filter(None, taken)) == median_low(filter(None, counts))


def test_shuffles_beyond_a_majority_are_not_computed():
    counts = iter([None, 3, 3, 2, 3, 3, 4])
    assert until_majority(counts, 7, lambda count: count) == [None, 3, 3, 2, 3, 3]
    assert list(counts) == [4]
