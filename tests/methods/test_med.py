import numpy as np
import pytest

from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods import amengual_watson_med, eigenvalue_bound, med
from prefect_factorwatch.methods.med import _subsample_shape, fit_of_components
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation import factor_panel
from prefect_factorwatch.simulation.kapetanios import kapetanios_panel
from tests.methods.static_references import published_panel

STOCK_WATSON, FRED_MD = "stock-watson/prepared.csv", "fred-md/balanced.csv"


# 13 is the paper's count. All other figures on real panels in this file are pinned.
@pytest.mark.parametrize(("file", "n_factors"), [(STOCK_WATSON, 13), (FRED_MD, 11)])
def test_real_panels(data_dir, file, n_factors):
    count = med(published_panel(data_dir, file), max_factors=20)
    assert count.n_factors == n_factors
    assert min(count.curves["ratio"][:-1]) > 1 >= count.curves["ratio"][-1]


@pytest.mark.parametrize(
    ("file", "n_factors", "r_squared", "correlation"),
    [
        (STOCK_WATSON, 0, 0.0, 0.1321),
        (STOCK_WATSON, 7, 0.4607, 0.0810),
        (STOCK_WATSON, 13, 0.5890, 0.0822),
        (FRED_MD, 0, 0.0, 0.1127),
        (FRED_MD, 7, 0.4539, 0.0736),
        (FRED_MD, 13, 0.5754, 0.0748),
    ],
)
def test_fit_on_real_panels(data_dir, file, n_factors, r_squared, correlation):
    fit = fit_of_components(published_panel(data_dir, file), n_factors)
    assert list(fit.values()) == pytest.approx([r_squared, correlation], abs=5e-5)


@pytest.mark.parametrize(
    ("file", "threshold", "n_factors"), [(STOCK_WATSON, 3.251, 8), (FRED_MD, 2.988, 7)]
)
def test_eigenvalue_bound_on_real_panels(data_dir, file, threshold, n_factors):
    count = eigenvalue_bound(published_panel(data_dir, file))
    assert (count.n_factors, round(count.values["threshold"], 3)) == (n_factors, threshold)


# Pinned: a prototype's means over 200 replications, with their tolerances widened for 20.
@pytest.mark.parametrize(
    ("scheme", "mean", "tolerance"), [("residual", 4.0, 0.15), ("block", 4.4, 0.3)]
)
def test_design_a(scheme, mean, tolerance):
    counts = [med(kapetanios_panel("A", 1, 50, 50, seed), scheme=scheme) for seed in range(20)]
    assert np.mean([count.n_factors for count in counts]) == pytest.approx(mean, abs=2 * tolerance)


@pytest.mark.parametrize(
    ("n_series", "fraction", "size"), [(50, 1, 35), (50, 0.5, 18), (100, 1, 60), (400, 1, 200)]
)
def test_subsample_sizes(n_series, fraction, size):
    assert _subsample_shape(as_panel(factor_panel(n_series)), fraction)[1] == size


def test_with_every_block_the_seed_does_not_matter():
    frame = factor_panel(30, 30, 2)
    one, other = (med(frame, scheme="block", subsamples=1000, seed=seed) for seed in (1, 2))
    assert one.curves == other.curves


def test_innovations_have_fewer_factors_than_a_panel_with_lags():
    count = amengual_watson_med(kapetanios_panel("A", 1, 50, 300, 0), lags=1)
    assert count.settings["r"] == 4
    assert 2 <= count.n_factors < 4


def test_the_count_of_shocks_is_capped_at_r():
    count = amengual_watson_med(factor_panel(30, n_factors=3), r=1)
    assert count.n_factors == 1
    assert count.notes[0].startswith("Capped at r = 1")


def test_refusals():
    with pytest.raises(MethodError, match="too few to subsample"):
        med(factor_panel(3))
    with pytest.raises(ConfigError, match="alpha"):
        med(factor_panel(), alpha=5)
