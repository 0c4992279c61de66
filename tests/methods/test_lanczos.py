"""The iteration against matrices whose eigenvalues are planted, and against LAPACK."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.methods.lanczos import Matrices, leading_eigenvalues, subset_eigenvalues

SIZE = 90
NOISE = np.linspace(2, 0.1, SIZE)
SPECTRA = {
    "noise": NOISE,
    "strong factors": np.r_[3000, 900, 40, NOISE[3:]],
    "hardly any noise": np.r_[1e7, 1e6, NOISE[2:]],
    "a close pair": np.r_[9, 5.001, 5, NOISE[3:]],
    "a repeated factor": np.r_[20, 20, 20, NOISE[3:]],
    "two values": np.repeat([2.0, 1.0], SIZE // 2),
    "the identity": np.ones(SIZE),
    "rank 3": np.r_[5, 2, 1, np.zeros(SIZE - 3)],
    "rounding errors alone": 1e-30 * NOISE,
    "zero": np.zeros(SIZE),
}


def planted(spectrum, dtype, how_many=6):
    real, imaginary = np.random.default_rng(0).normal(size=(2, how_many, SIZE, SIZE))
    vectors = np.linalg.qr(real + 1j * imaginary if np.dtype(dtype).kind == "c" else real)[0]
    return (vectors * spectrum @ vectors.conj().mT).astype(dtype)


@pytest.mark.parametrize("dtype", [np.float32, np.complex64, np.float64, np.complex128])
@pytest.mark.parametrize("spectrum", SPECTRA.values(), ids=SPECTRA)
def test_planted_eigenvalues(spectrum, dtype):
    rounding = float(np.finfo(dtype).eps)
    for found in leading_eigenvalues(planted(spectrum, dtype), 8):
        assert found == pytest.approx(
            spectrum[:8], rel=100 * rounding, abs=rounding * (20 * spectrum[0] + 1e-5)
        )


@pytest.mark.parametrize("name", ["noise", "strong factors", "a close pair", "rank 3"])
def test_eigenvectors(name):
    matrices = planted(SPECTRA[name], complex)
    stack = Matrices(lambda vectors: np.matvec(matrices, vectors), (6, SIZE), matrices.dtype)
    values, vectors = stack.eigenpairs(5)
    assert np.abs(matrices @ vectors - vectors * values[:, None]).max() < 1e-7 * values.max()
    assert np.abs(vectors.conj().mT @ vectors - np.eye(5)).max() < 1e-10


@given(st.integers(1, 120), st.integers(1, 150), st.integers(1, 20), st.integers(0, 999))
def test_subsets_of_any_size_and_rank(n_series, n_periods, count, seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(2, n_periods, n_series)) + rng.normal(size=(2, n_periods, 1))
    matrices = values.mT @ values
    members = rng.random((5, n_series)) < rng.random((5, 1))
    members[:, 0] = True
    found = subset_eigenvalues(matrices.astype(np.float32), members, count)
    for subset, kept in enumerate(members):
        exact = np.linalg.eigvalsh(matrices[:, kept][:, :, kept])[:, ::-1]
        expected = np.pad(exact, ((0, 0), (0, count)))[:, :count]
        assert found[:, subset] == pytest.approx(expected, abs=1e-5 * exact.max())
