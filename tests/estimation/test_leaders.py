import pandas as pd
import pytest

from prefect_factorwatch.estimation.leaders import leaders, leading_phrase

LOADINGS = pd.DataFrame(
    {"F1": [0.8, -0.4, 0.4, 0.2], "F2": [0.1, 0.5, 0.5, 0.7]}, index=["jobs", "hours", "cpi", "oil"]
)
GROUPS = {"jobs": "Labour", "hours": "Labour", "cpi": "Prices"}


def test_groups_sum_the_squared_loadings_of_their_series():
    table = leaders(LOADINGS, GROUPS).query("factor == 'F1' and kind == 'group'")
    assert list(table["name"]) == ["Labour", "Prices"]
    assert list(table["share"]) == pytest.approx([0.8, 0.16])


def test_ties_do_not_depend_on_the_order_of_the_series():
    pd.testing.assert_frame_equal(leaders(LOADINGS[::-1]), leaders(LOADINGS))


def test_no_factor_gives_an_empty_table():
    assert leaders(LOADINGS[[]], GROUPS).shape == (0, 5)


def test_a_phrase_names_the_groups_that_hold_most_of_the_factor():
    assert leading_phrase(LOADINGS["F1"], GROUPS) == "jobs, cpi and hours (mostly Labour)"
    assert leading_phrase(LOADINGS["F2"], GROUPS).endswith("(mostly Labour and Prices)")
    assert leading_phrase(LOADINGS["F2"], {"jobs": "Labour"}) == "oil, cpi and hours"
