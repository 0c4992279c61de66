import numpy as np
import pandas as pd

from prefect_factorwatch.estimation.estimating import estimate
from prefect_factorwatch.simulation.hard_suite import R_SUITE
from prefect_factorwatch.simulation.r_suite import Model


def with_copies(n_copies):
    frame = pd.DataFrame(Model(40, 240, (0.6, 0.6)).draw(0)).add_prefix("s")
    rng = np.random.default_rng(1)
    prices = rng.normal(size=(240, 1)) + rng.normal(0, 0.2, (240, n_copies))
    return frame.join(pd.DataFrame(prices * rng.choice([-3, 5], n_copies)).add_prefix("cpi"))


def counted(data):
    result = estimate(data, methods=["recommended_r"])
    return result.r, [finding for finding in result.findings if finding.kind == "near-copies"]


def test_a_pair_is_named_and_is_no_factor():
    r, [finding] = counted(with_copies(2))
    assert (r, finding.series) == (2, ("cpi0", "cpi1"))
    assert finding.message.endswith("cpi0 and cpi1.")


def test_a_factor_that_rests_on_copies_alone_is_told():
    r, [finding] = counted(with_copies(6))
    assert (r, finding.count) == (3, 6)
    assert "1 factor rests on them alone" in finding.message
    assert "r is 2 instead of 3" in finding.message


def test_neither_distinct_series_nor_a_yield_curve_are_copies():
    assert counted(with_copies(1)) == (2, [])
    assert counted(R_SUITE["yields, 8 × 360"].draw(0)) == (3, [])
