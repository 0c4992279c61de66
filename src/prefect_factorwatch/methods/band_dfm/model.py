"""A block's model with a given number of factors: its fit, its test and what to doubt."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from prefect_factorwatch.core.arrays import Floats, Indices
from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.methods.band_dfm.bands import Bands, split_into_bands
from prefect_factorwatch.methods.band_dfm.fit import Fit, fit_factors
from prefect_factorwatch.methods.band_dfm.options import Options
from prefect_factorwatch.methods.panel import StandardPanel

_STEEP = 0.7  # With a higher autocorrelation the spectrum is far from flat within a band.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Model:
    bands: Bands
    n_factors: int
    fit: Fit

    @property
    def weights(self) -> Floats:
        return self.bands.weights(self.n_factors)

    @property
    def band_statistics(self) -> Floats:
        return 2 * self.weights * np.maximum(self.fit.discrepancies, 0.0)

    @property
    def band_degrees(self) -> int:
        return band_degrees(self.bands.n_series, self.n_factors)

    @property
    def statistic(self) -> float:
        """Q, the likelihood ratio against unrestricted spectra."""
        return float(self.band_statistics.sum())

    @property
    def degrees(self) -> int:
        return self.bands.n_bands * self.band_degrees

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(self.degrees, self.statistic))

    @property
    def heywood_cases(self) -> Indices:
        """For each series, the number of bands in which its own variance is on the floor."""
        cases: Indices = (self.fit.own <= self.bands.floor * (1 + _ROUNDING)).sum(axis=0)
        return cases


def band_degrees(n_series: int, n_factors: int) -> int:
    """ν: the p² real numbers of a Hermitian matrix less the model's 2pk − k² + p."""
    return (n_series - n_factors) ** 2 - n_series


def most_testable_factors(n_series: int) -> int:
    return max(count for count in range(n_series) if band_degrees(n_series, count) > 0)


def fit_model(panel: StandardPanel, options: Options, n_factors: int) -> Model:
    bands = split_into_bands(panel, options)
    key = ("band_model", options.rescale, tuple(bands.cuts), n_factors)
    fit = panel.keep(key, lambda: fit_factors(bands.spectra, n_factors, bands.floor))
    return Model(bands, n_factors, fit)


def cautions(panel: StandardPanel, options: Options, model: Model) -> list[str]:
    """Sentences on whatever makes the tests' level doubtful."""
    labels = np.array(panel.labels, dtype=object)
    notes = []
    if (cases := model.heywood_cases).any():
        notes.append(
            f"The fit leaves no own variance in some band to {name_some(sorted(labels[cases > 0]))}"
            f" ({counted(int(cases.sum()), 'Heywood case')})."
        )
    if options.bands == "whittle":
        notes.append("Bands cut from the data make the tests reject too often.")
    if model.bands.n_bands < 4:
        notes.append(
            f"With only {counted(model.bands.n_bands, 'band')}, "
            "a lag between series can pass for a factor."
        )
    values = panel.values
    persistent = (values[1:] * values[:-1]).sum(axis=0) > _STEEP * (values**2).sum(axis=0)
    if persistent.any():
        notes.append(
            f"The first autocorrelation of {name_some(sorted(labels[persistent]))} is above "
            f"{_STEEP}, which makes the tests reject too often."
        )
    return notes
