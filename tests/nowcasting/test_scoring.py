import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.nowcasting import Nowcasts, consequence, nowcast_errors, track_record
from prefect_factorwatch.nowcasting.scoring import diebold_mariano


def point(label, nowcasts=(), releases=(), code=5):
    """Nowcasts are (period, r, value), and releases (period, value)."""
    table = pd.DataFrame(nowcasts, columns=["period", "r", "value"])
    published = pd.DataFrame(releases, columns=["period", "value"])
    table = table.assign(target="gdp", standard_error=2.0)
    return label, Nowcasts(table=table, releases=published.assign(target="gdp", code=code))


def quarterly_history(n_quarters, pandemic=None):
    """A point in each quarter's last month. Two and three factors do alike, and one does badly."""
    rng = np.random.default_rng(0)
    quarters = pd.period_range("2000Q1", periods=n_quarters + 1, freq="Q")
    history, releases = [], []
    for number, quarter in enumerate(quarters):
        period, outcome = format_period(quarter), -30.0 * (number == pandemic)
        values = rng.normal(0, [1.5, 1.5, 0.4, 0.4])
        nowcasts = [(period, r, value) for r, value in enumerate(values)]
        history.append(point(str(quarter.asfreq("M")), nowcasts, releases))
        releases = [(period, outcome)]
    return history


def test_each_months_last_nowcast_is_scored_against_the_first_release():
    errors = nowcast_errors(
        [
            point("2020-02-07", [("2019-Q4", 1, 9.0), ("2020-Q1", 1, 1.0)]),
            point("2020-03-06", [("2020-Q1", 1, 2.0)]),
            point("2020-03-13"),
            point("2020-03-27", [("2020-Q1", 1, 3.0)]),
            point("2020-04-03", [("2020-Q1", 1, 4.0), ("2020-Q2", 1, 0.0)]),
            point("2020-05-01", releases=[("2020-Q1", 5.0)]),
            point("2020-06-05", [("2020-Q1", 1, 6.0)]),
            point("2020-07-03", releases=[("2020-Q1", 7.0)]),
        ]
    )
    assert errors[["vintage", "months_left", "steps", "error"]].to_numpy().tolist() == [
        ["2020-02-07", 1, 2, -4.0],
        ["2020-03-27", 0, 1, -2.0],
        ["2020-04-03", -1, 1, -1.0],
    ]


def test_the_record_tells_a_difference_from_noise_and_keeps_wild_periods_apart():
    record = track_record(quarterly_history(41, pandemic=20), served_r=2)
    calm, wild = record[~record["wild"]], record[record["wild"]]
    assert calm["verdict"].tolist() == ["worse", "worse", "served", "noise"]
    assert calm["rmse"].tolist() == pytest.approx([1.5, 1.5, 0.4, 0.4], rel=0.25)
    assert set(calm["n_periods"]) == {40}
    assert wild["verdict"].tolist() == ["untested", "untested", "served", "untested"]
    assert wild["rmse"].tolist() == pytest.approx([30] * 4, rel=0.15)


@pytest.mark.parametrize("history", [[], [point("2020-01")], quarterly_history(0)])
def test_a_history_with_nothing_to_score_has_an_empty_record(history):
    record = track_record(history, 2)
    assert record.empty
    assert record.dtypes.equals(track_record(quarterly_history(3), 2).dtypes)


def test_one_step_ahead_the_corrected_test_is_the_paired_t_test():
    errors, others = np.random.default_rng(0).standard_normal((2, 12))
    expected = stats.ttest_rel(errors**2, others**2).pvalue
    assert diebold_mariano(errors, others) == pytest.approx(expected)
    assert diebold_mariano(errors, errors) == 1


def test_the_test_keeps_its_size_when_forecasts_overlap():
    shocks = np.random.default_rng(0).standard_normal((2000, 2, 25))
    pairs = shocks[:, :, 1:] + 0.9 * shocks[:, :, :-1]
    assert 0.02 < np.mean([diebold_mariano(*pair, steps=2) < 0.05 for pair in pairs]) < 0.07
    assert np.mean([diebold_mariano(*pair, steps=1) < 0.05 for pair in pairs]) > 0.07


@pytest.mark.parametrize(
    ("n_quarters", "old", "new", "ending"),
    [
        (40, 1, 2, "It has done better with 2 factors, beyond noise (p < 0.01)."),
        (40, 2, 0, "It has done better with 2 factors, beyond noise (p < 0.01)."),
        (40, 2, 3, "The difference may be noise (p = 0."),
        (3, 2, 3, "from the period's end, and the track record has 3."),
        (0, 2, 3, "the track record has none."),
    ],
)
def test_the_consequence_says_which_count_has_done_better(n_quarters, old, new, ending):
    sentence, details = consequence(quarterly_history(n_quarters), old, new)
    assert ending in sentence
    assert json.loads(json.dumps(details, allow_nan=False))[0]["n_periods"] == n_quarters


def test_the_consequence_gives_the_move_of_the_next_release():
    nowcasts = [("2020-Q1", 1, -0.001), ("2020-Q1", 2, 1.0), ("2020-Q2", 1, 5), ("2020-Q2", 2, 9)]
    assert consequence([point("2020-03", nowcasts)], 1, 2)[0].startswith(
        "With 2 factors in place of 1 factor, the nowcast of gdp for 2020-Q1 moves from 0.00 to "
        "1.00, by 0.5 standard errors."
    )
    assert consequence([point("2020-03", nowcasts)], 1, 3) == ("", [])
    assert consequence([point("2020-03")], 1, 2) == consequence([], 1, 2) == ("", [])


def test_a_nowcast_is_not_scored_against_a_release_in_other_units():
    history = [
        point("2020-03", [("2020-Q1", 1, 0.5)], [("2019-Q4", 0.6)]),
        point("2020-06", [("2020-Q2", 1, 2.1)], [("2020-Q1", 2.0)], code=9),
        point("2020-09", releases=[("2020-Q2", 2.4)], code=9),
    ]
    errors = nowcast_errors(history)
    assert errors["period"].tolist() == ["2020-Q2"]
    assert errors["error"].tolist() == pytest.approx([-0.3])
