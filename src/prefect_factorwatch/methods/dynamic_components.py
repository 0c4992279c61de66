"""The dynamic principal components, in double precision and with no n × n matrix."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from prefect_factorwatch.core.arrays import Complexes, Floats
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.lanczos import Matrices
from prefect_factorwatch.methods.spectra import Taper, real_times, spectral_window


@dataclass(frozen=True, eq=False)
class DynamicComponents:
    """The q leading eigenvalues (M + 1 × q) and eigenvectors (M + 1 × n × q) of 2π·S(θ_l)."""

    eigenvalues: Floats
    eigenvectors: Complexes


def dynamic_components(
    centred: Floats, q: int, window: int, taper: Taper = "bartlett"
) -> DynamicComponents:
    """The leading dynamic principal components of centred series, from the lag-window estimate."""
    n_periods, n_series = centred.shape
    kernel = spectral_window(n_periods, window, taper)
    if q > min(n_periods, n_series):
        raise MethodError(f"q = {q} is more than the panel's series or periods; choose a lower q")
    if not q:
        return DynamicComponents(
            np.empty((window + 1, 0)), np.empty((window + 1, n_series, 0), complex)
        )

    def times(vectors: Complexes) -> Complexes:
        # Two products with the data stand in for the n × n matrix.
        scores = fft.fft(real_times(centred, vectors.conj()), kernel.shape[1])
        return real_times(centred.T, fft.ifft(kernel * scores)[:, :n_periods]).conj()

    spectrum = Matrices(times, (window + 1, n_series), np.dtype(complex))
    return DynamicComponents(*spectrum.eigenpairs(q))
