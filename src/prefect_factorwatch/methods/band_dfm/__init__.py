"""Band-wise tests for a small exact dynamic factor model, after Dickhaus and Sirotko-Sibirskaya.

In each frequency band b the spectrum of p series is A_b = Λ_bΛ_bᴴ + Ψ_b, with complex p × k
loadings Λ_b and a diagonal Ψ_b, the spectra of the series' own parts.
"""

from prefect_factorwatch.methods.band_dfm.count import band_lr
from prefect_factorwatch.methods.band_dfm.diagnostics import band_diagnostics
from prefect_factorwatch.methods.band_dfm.multiple_tests import BandTests, band_tests

__all__ = ["BandTests", "band_diagnostics", "band_lr", "band_tests"]
