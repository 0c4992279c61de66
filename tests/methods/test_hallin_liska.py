import numpy as np
import pytest

from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods import hallin_liska
from prefect_factorwatch.methods.hallin_liska_criterion import HallinLiskaOptions
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.stability_path import Choice, StabilityPath, mostly_unstable
from prefect_factorwatch.simulation.dynamic import hallin_liska_panel


@pytest.fixture(scope="module")
def three_shocks():
    return as_panel(hallin_liska_panel("AR", 3, 60, 150).values)


def path_with_gains(*subsamples):
    """A path on which subsample j drops its k-th factor at c = subsamples[j][k − 1]."""
    fits = -np.cumsum(np.pad(subsamples, ((0, 0), (1, 0))), axis=1)
    return StabilityPath(fits, np.ones(len(subsamples)))


@pytest.mark.parametrize("spectrum", ["lag_window", "periodogram"])
@pytest.mark.parametrize("q", [0, 1, 2, 3])
def test_finds_the_planted_count(spectrum, q):
    count = hallin_liska(hallin_liska_panel("AR", q, 60, 120).values, spectrum=spectrum)
    assert (count.n_factors, count.unstable) == (q, False)


@pytest.mark.parametrize("penalty", ["p1", "p2", "p3"])
def test_the_plain_criterion(three_shocks, penalty):
    assert hallin_liska(three_shocks, criterion="plain", penalty=penalty).n_factors == 3


@pytest.mark.parametrize("penalty", ["p1", "p2", "p3"])
def test_the_papers_settings(penalty):
    # Table 1 of the paper has 97% or more for each penalty on this design.
    count = hallin_liska(
        hallin_liska_panel("AR", 3, 90, 90).values,
        penalty=penalty,
        window_scale=0.7,
        taper="triangular",
        series_counts=[60, 70, 80],
        period_counts=[60, 70, 80],
        min_width=1,
        n_orderings=1,
        max_factors=19,
    )
    assert count.n_factors == 3


@pytest.mark.parametrize(
    ("penalty", "by_hand"), [("p1", 0.38538), ("p2", 0.49492), ("p3", 0.34457)]
)
def test_penalties(penalty, by_hand):
    # n = 60, T = 150 and M = 9 give C = √(150/9) = 4.0825.
    panel = as_panel(hallin_liska_panel("AR", 1, 60, 150).values)
    path = HallinLiskaOptions(penalty=penalty).path(panel, panel.ordering(0), 8)
    assert path.penalties[-1] == pytest.approx(by_hand, abs=1e-4)


def test_the_interval_is_where_the_path_is_stable(three_shocks):
    curves = hallin_liska(three_shocks).curves
    first, last = (curves["c"].index(end) for end in curves["interval"])
    assert set(curves["n_factors"][first : last + 1]) == {3}
    assert set(curves["spread"][first : last + 1]) == {0}
    assert curves["n_factors"][0] == 8
    assert curves["spread"][first - 1] > 0 or curves["n_factors"][first - 1] > 3


def test_a_narrow_interval_is_passed_over():
    path = path_with_gains([2.005, 0.515, 0.405], [1.505, 0.525, 0.495])
    assert path.second_interval(1) == (2, (0.5, 0.51))
    assert path.second_interval(1.05) == (1, (0.53, 1.5))


def test_without_a_second_interval_the_calmest_count_is_taken():
    assert path_with_gains([9, 9, 9], [9, 9, 0.5], [9, 2, 0.3]).second_interval(1.05)[1] is None
    assert path_with_gains([9, 9, 9], [9, 2, 0.5]).second_interval(1.05) == (2, None)


def test_unstable_takes_a_majority():
    stable, unstable = Choice(2, (0.3, 0.6)), Choice(2, None)
    assert not mostly_unstable([stable] * 4 + [unstable] * 3)
    assert mostly_unstable([stable] * 3 + [unstable] * 4)


@pytest.mark.parametrize("bound", [1, 2, 3])
def test_a_low_bound_caps_the_count(three_shocks, bound):
    count = hallin_liska(three_shocks, max_factors=bound)
    assert (count.n_factors, count.at_upper_bound) == (bound, True)


def test_the_given_order_is_used_without_shuffling(three_shocks):
    reordered = three_shocks.values[:, three_shocks.ordering(0)]
    given = hallin_liska(reordered, shuffle=False)
    assert given.curves == hallin_liska(three_shocks, n_orderings=1).curves


@pytest.mark.parametrize(
    "options",
    [
        {"spectrum": "fft"},
        {"criterion": "ic2"},
        {"penalty": 1},
        {"taper": "unbiased"},
        {"window": 1},
        {"window_scale": 0},
        {"min_width": 0.5},
        {"series_counts": 40},
        {"period_counts": [50.5]},
        {"n_orderings": 0},
        {"shuffle": "perhaps"},
        {"max_factors": 0},
    ],
)
def test_wrong_options(three_shocks, options):
    with pytest.raises(ConfigError, match=next(iter(options))):
        hallin_liska(three_shocks, **options)


@pytest.mark.parametrize(
    "options",
    [{"window": 149}, {"series_counts": [61]}, {"series_counts": [60]}, {"period_counts": [4]}],
)
def test_options_that_do_not_fit_the_panel(three_shocks, options):
    with pytest.raises(MethodError):
        hallin_liska(three_shocks, **options)
