import numpy as np
import pytest

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.methods import bai_ng
from prefect_factorwatch.methods.bai_ng import CRITERIA, criterion_values
from prefect_factorwatch.simulation import factor_panel
from tests.methods.static_references import published_panel, reference


@pytest.mark.parametrize(
    ("criterion", "bound"),
    [(name, bound) for name in CRITERIA for bound in (8, 15, 20) if bound > 8 or name[0] != "i"],
)
def test_counts_on_fred_md(data_dir, criterion, bound):
    count = bai_ng(published_panel(data_dir), criterion=criterion, max_factors=bound)
    assert count.n_factors == reference(data_dir, f"{criterion}_kmax{bound}")


def test_evidence_on_fred_md(data_dir):
    count = bai_ng(published_panel(data_dir), max_factors=15)
    assert count.curves["criterion"][:11] == reference(data_dir, "ic2_curve", pinned=True)
    assert count.values == {"runner_up": 6, "margin": reference(data_dir, "ic2_gap")}


# By hand for n = 4, T = 12 and kmax = 2, where V(1) = 0.4, V(2) = 0.15 and (n + T)/(nT) = 1/3.
@pytest.mark.parametrize(
    ("criterion", "at_one"),
    [
        ("ic1", np.log(0.4) + np.log(3) / 3),
        ("ic2", np.log(0.4) + np.log(4) / 3),
        ("ic3", np.log(0.4) + np.log(4) / 4),
        ("pc1", 0.4 + 0.15 * np.log(3) / 3),
        ("pc2", 0.4 + 0.15 * np.log(4) / 3),
        ("pc3", 0.4 + 0.15 * np.log(4) / 4),
        ("bic3", 0.4 + 0.15 * 15 * np.log(48) / 48),
    ],
)
def test_formulas(criterion, at_one):
    values = criterion_values(np.array([0.6, 0.25, 0.1, 0.05]), 4, 12, 2, criterion)
    assert values[1] == pytest.approx(at_one)


@pytest.mark.parametrize(
    ("n_series", "asked", "bound"),
    [(100, None, 12), (8, None, 3), (24, None, 5), (40, None, 8), (3, None, 1), (10, 50, 9)],
)
def test_the_bound_follows_the_panel(n_series, asked, bound):
    assert bai_ng(factor_panel(n_series), max_factors=asked).max_factors == bound


def test_a_count_at_its_bound_is_marked():
    assert bai_ng(factor_panel(n_factors=4), max_factors=2).remarks == ("at its upper bound",)


@pytest.mark.parametrize(
    "options", [{"criterion": "ic4"}, {"max_factors": 0}, {"max_factors": 2.5}]
)
def test_wrong_options(options):
    with pytest.raises(ConfigError, match=next(iter(options))):
        bai_ng(factor_panel(), **options)
