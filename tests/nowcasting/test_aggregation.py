import numpy as np
import pytest

from prefect_factorwatch.core.periods import PERIODS_PER_YEAR
from prefect_factorwatch.nowcasting.aggregation import aggregate, aggregation_weights

PAIRS = [
    ("monthly", "monthly"),
    ("quarterly", "monthly"),
    ("annual", "monthly"),
    ("quarterly", "quarterly"),
    ("annual", "quarterly"),
]


def levels_and_means(slow, fast):
    span = PERIODS_PER_YEAR[fast] // PERIODS_PER_YEAR[slow]
    levels = np.random.default_rng(0).standard_normal(120).cumsum()
    return span, levels, levels.reshape(-1, span).mean(axis=1)


def test_quarterly_growth_has_the_weights_of_mariano_and_murasawa():
    assert 3 * aggregation_weights(5, "quarterly", "monthly") == pytest.approx([1, 2, 3, 2, 1])


@pytest.mark.parametrize(("slow", "fast"), PAIRS)
@pytest.mark.parametrize(
    ("code", "times"), [(1, 0), (2, 1), (3, 2), (4, 0), (5, 1), (6, 2), (7, 2)]
)
def test_weighted_fast_differences_are_the_differences_of_slow_means(slow, fast, code, times):
    span, levels, means = levels_and_means(slow, fast)
    sums = aggregate(np.diff(levels, times), aggregation_weights(code, slow, fast))
    assert sums[::-span][:5] == pytest.approx(np.diff(means, times)[::-1][:5])


@pytest.mark.parametrize(("slow", "fast"), PAIRS)
@pytest.mark.parametrize("year_on_year", [False, True])
def test_changes_on_the_year_follow_from_either_kind_of_factor(slow, fast, year_on_year):
    span, levels, means = levels_and_means(slow, fast)
    lag, year = PERIODS_PER_YEAR[fast] if year_on_year else 1, PERIODS_PER_YEAR[slow]
    weights = aggregation_weights(9, slow, fast, year_on_year=year_on_year)
    sums = aggregate(levels[lag:] - levels[:-lag], weights)
    assert sums[::-span][:5] == pytest.approx((means[year:] - means[:-year])[::-1][:5])


def test_sums_that_reach_before_the_sample_are_missing():
    weights = np.array([1.0, 10.0, 100.0])
    np.testing.assert_equal(aggregate(np.arange(4.0), weights), [np.nan, np.nan, 12, 123])
    assert np.isnan(aggregate(np.ones((2, 3)), weights)).all()
