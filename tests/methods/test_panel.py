import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.simulation import factor_panel
from tests.methods.static_references import published_panel, reference


def test_eigenvalues_on_fred_md(data_dir):
    panel = published_panel(data_dir)
    assert list(121 * panel.variance_shares[:10]) == reference(data_dir, "eigenvalues", pinned=True)


@pytest.mark.parametrize("shape", [(20, 50), (50, 20)])
def test_decomposition_is_that_of_the_correlation_matrix(shape):
    frame = factor_panel(*shape)
    panel = as_panel(frame)
    vectors, values = panel.eigenvectors(4), panel.n_series * panel.variance_shares[:4]
    np.testing.assert_allclose(frame.corr().to_numpy() @ vectors, vectors * values, atol=1e-10)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(4), atol=1e-10)


@pytest.mark.parametrize("unit", [1e-300, 1e-150, 1e150, 1e300])
def test_extreme_units_standardise_like_ordinary_ones(unit):
    frame = factor_panel(5, 30)
    panel = as_panel(frame * unit)
    np.testing.assert_allclose(panel.values, (frame - frame.mean()) / frame.std(), atol=1e-12)
    np.testing.assert_allclose(panel.scales / unit, frame.std())


def test_a_nearly_constant_series_is_centred_and_survives_selection():
    frame = factor_panel(5, 30)
    part = as_panel(frame + 1e13).select(np.array([3, 1]), slice(5, None))
    assert part.labels == ("x4", "x2")
    np.testing.assert_allclose(part.values.mean(axis=0), 0, atol=1e-12)
    np.testing.assert_allclose(part.scales, frame[["x4", "x2"]][5:].std(), rtol=1e-2)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (np.arange(5.0), "table"),
        (np.array([[1, 2], [3, np.nan], [2, 1]]), "complete"),
        (np.array([[1, 2], [1, 3], [1, 4]]), "vary"),
        (pd.DataFrame({"a": list("xyz"), "b": [1, 2, 3]}), "numbers"),
    ],
)
def test_unusable_data_gives_its_reason(data, reason):
    with pytest.raises(MethodError, match=reason):
        as_panel(data)
