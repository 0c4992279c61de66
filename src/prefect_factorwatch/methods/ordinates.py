"""The panel's Fourier ordinates, and the eigenvalues of the periodogram over a run of them."""

import numpy as np

from prefect_factorwatch.core.arrays import Complexes, Floats
from prefect_factorwatch.methods.panel import StandardPanel


def fourier_transform(panel: StandardPanel) -> Complexes:
    """d_s = Σ_t x_t e^{−2πist/T}, a row for each s = 0…T − 1."""
    return panel.keep("fourier_transform", lambda: np.fft.fft(panel.values, axis=0))


def ordinate_eigenvalues(panel: StandardPanel, first: int, width: int) -> Floats:
    """The min(n, width) eigenvalues of Σ d_s d_s* over `width` ordinates from `first` on."""

    def decompose() -> Floats:
        rows = fourier_transform(panel).take(np.arange(first, first + width), axis=0, mode="wrap")
        return np.asarray(np.maximum(np.linalg.eigvalsh(_smaller_gram(rows))[::-1], 0.0))

    return panel.keep(("ordinate_eigenvalues", first, width), decompose)


def _smaller_gram(rows: Complexes) -> Complexes:
    return rows @ rows.conj().T if len(rows) < rows.shape[1] else rows.T @ rows.conj()
