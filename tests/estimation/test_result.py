from dataclasses import replace

import pandas as pd
import pytest

from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Agreement, Count, Diagnostic


def result_with(*counts, **fields):
    periods = pd.period_range("2020-01", periods=12, freq="M")
    factors = pd.DataFrame({"F1": 0.0}, periods)
    loadings = pd.DataFrame({"F1": [0.9, 0.8, 0.1]}, ["jobs", "hours", "oil"])
    return Estimate({count.method: count for count in counts}, factors, loadings, (0.5,), **fields)


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        ({}, "r = 3"),
        ({"range": (3, 3), "agreement": Agreement(1.0, 3, 3)}, "r = 3 (agreement 100%)"),
        (
            {"range": (2, 4), "agreement": Agreement(0.8, 2, 5)},
            "r = 3 (range 2 to 4, agreement 80%)",
        ),
        ({"max_factors": 3}, "r = 3 (at its upper bound)"),
    ],
)
def test_the_answer_line_says_what_qualifies_a_count(changes, answer):
    count = replace(Count("recommended_r", "r", 3, max_factors=8), **changes)
    assert result_with(count).headline() == f"{answer} on 3 series, 2020-01 to 2020-12 (12 periods)"


def test_ranges_and_bounds_are_those_of_the_recommended_counts():
    result = result_with(
        Count("ic2", "r", 8, max_factors=8), Count("recommended_q", "q", 2, 2, range=(1, 2))
    )
    assert (result.r_range, result.r_at_bound) == (None, False)
    assert (result.q_range, result.q_at_bound) == ((1, 2), True)


def test_the_summary_gives_each_nowcast_with_its_error():
    assert result_with().nowcasts.empty
    rows = [("GDP", "2021-Q1", 0.005123, 0.00234, 1)]
    nowcasts = pd.DataFrame(rows, columns=result_with().nowcasts.columns)
    summary = result_with(nowcasts=nowcasts, descriptions={"GDP": "Real GDP"}).summary()
    assert (
        "Nowcast of Real GDP [GDP] for 2021-Q1: 0.00512 (standard error 0.00234, r = 1)" in summary
    )


def test_attached_series_are_a_table_also_when_there_are_none():
    table = {"F1": {"GDP": 0.7}, "variance_explained": {"GDP": 0.49}}
    result = result_with(diagnostics=(Diagnostic("attached", "", by_series=table),))
    assert result.attached.to_dict() == table
    assert result_with().attached.to_dict() == {"F1": {}, "variance_explained": {}}
