import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.sparse_rotation import sparse_rotation


def planted(seed, n_series=120, n_factors=4):
    """Correlated factors that each touch a block of series, and a little of the next block."""
    rng = np.random.default_rng(seed)
    block = n_series // n_factors
    loadings = np.zeros((n_series, n_factors))
    for k in range(n_factors):
        touched = loadings[k * block : (k + 1) * block + block // 4, k]
        touched[:] = rng.normal(1, 0.4, len(touched))
    factors = rng.standard_normal((250, n_factors)) + 0.6 * rng.standard_normal((250, 1))
    panel = as_panel(factors @ loadings.T + rng.standard_normal((250, n_series)))
    return panel.eigenvectors(n_factors), loadings / panel.scales[:, None]


def likeness(found, wanted):
    """For each wanted column, its largest cosine with a found one."""
    found, wanted = (each / np.linalg.norm(each, axis=0) for each in (found, wanted))
    return np.abs(found.T @ wanted).max(axis=0)


@given(st.integers(0, 10**6), st.sampled_from([(30, 2), (120, 4), (180, 6), (600, 3)]))
def test_planted_sparse_factors_are_recovered(seed, size):
    components, truth = planted(seed, *size)
    assert likeness(components, truth).min() < 0.9
    assert likeness(components @ sparse_rotation(components), truth).min() > 0.97


@given(st.integers(0, 10**6), st.sampled_from([40, 450]))
def test_the_order_and_signs_of_the_series_do_not_matter(seed, n_series):
    components, _ = planted(seed, n_series)
    rng = np.random.default_rng(seed)
    changed = rng.permutation(components) * rng.choice([-1, 1], (n_series, 1))
    found, wanted = (components @ sparse_rotation(each) for each in (changed, components))
    assert likeness(found, wanted) == pytest.approx(1, abs=1e-6)


@given(st.integers(0, 10**6), st.integers(0, 7), st.integers(0, 30))
def test_the_rotation_keeps_the_space_even_where_nothing_is_sparse(seed, n_factors, more):
    loadings = np.random.default_rng(seed).standard_normal((n_factors + more + 1, n_factors))
    loadings[0] = 0
    weights = sparse_rotation(loadings)
    assert weights.shape == (n_factors, n_factors)
    assert not n_factors or np.linalg.cond(weights) < 1e4


# From a separate implementation with 2,000 random starts, not compared with the author's package:
# the two leaders, the loadings under 1/ln n, and the top group's share.
FRED_MD = {
    ("CUSR0000SAC", "DNDGRG3M086SBEA"): (77, 0.93),
    ("HOUST", "PERMIT"): (71, 0.87),
    ("GS1", "TB6MS"): (71, 0.90),
    ("IPCONGD", "IPFINAL"): (63, 0.75),
    ("USGOOD", "CES0600000007"): (58, 0.86),
}


def test_fred_md_has_six_factors_that_an_economist_would_know(data_dir):
    frame = pd.read_csv(data_dir / "fred-md/balanced.csv", index_col=0)
    groups = pd.read_csv(data_dir / "fred-md/groups.csv", index_col=0)["group"]
    components = as_panel(frame).eigenvectors(6)
    squares = pd.DataFrame(components @ sparse_rotation(components), frame.columns) ** 2
    found = {
        tuple(shares.nlargest(2).index): (
            (121 * shares < np.log(121) ** -2).sum(),
            round(shares.groupby(groups).sum().max(), 2),
        )
        for _, shares in (squares / squares.sum()).items()
    }
    # The spreads' minimum is flat, and that implementation stopped elsewhere on it, at 66 and 0.83.
    assert found.pop(("T5YFFM", "T10YFFM"))[1] == pytest.approx(0.83, abs=0.015)
    assert found == FRED_MD
