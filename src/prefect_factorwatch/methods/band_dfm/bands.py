"""From a block of series to its average periodogram in each frequency band."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefect_factorwatch.core.arrays import Complexes, Floats, Indices
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.methods.band_dfm.options import Options
from prefect_factorwatch.methods.panel import StandardPanel

MAX_SERIES = 20  # With more, an exact factor model seldom holds and the refits are slow.
_MAX_BANDS = 8  # Narrow enough that a lag between series does not pass for a factor.
# The ordinates that a band needs for the χ² law to hold: in all, and for each series.
_LEAST_WIDTH, _WIDTH_PER_SERIES = 20, 3
_VOLATILITY_REACH = 12  # Periods to each side: a year of months.
_LEAST_OWN_SHARE = 1e-4  # Of a series' variance; at 0 the likelihood has no gradient.
_NO_VARIANCE = 1e-12  # Rounding error, against a variance of 1.
_SINGULAR = 1e-9  # An eigenvalue of a correlation matrix that leaves its inverse few digits.
_SINGULAR_CHANGES = 1e-8  # The same for a singular value, against the largest.
_COLLINEAR = "needs series that are not collinear; leave out duplicates and exact aggregates"


@dataclass(frozen=True)
class Bands:
    """Band b holds the Fourier ordinates d_j with cuts[b] < j ≤ cuts[b + 1].

    `spectra` holds each band's mean of d_jd_jᴴ, S_b.
    """

    cuts: Indices
    ordinates: list[Complexes]
    spectra: Complexes

    @property
    def widths(self) -> Indices:
        return np.diff(self.cuts)

    @property
    def n_bands(self) -> int:
        return len(self.spectra)

    @property
    def n_series(self) -> int:
        return int(self.spectra.shape[-1])

    @property
    def floor(self) -> Floats:
        """The least own variance ψ that a fit may give each series."""
        floor: Floats = _LEAST_OWN_SHARE * diagonals(self.spectra).min(axis=0)
        return floor

    def weights(self, n_factors: int) -> Floats:
        """The widths less Bartlett's correction, without which the tests reject too often."""
        return self.widths - (self.n_series + 1) / 3 - 2 * n_factors / 3


def diagonals(matrices: NDArray[Any]) -> Floats:
    """The real diagonals of a stack of Hermitian matrices."""
    return np.diagonal(matrices, axis1=-2, axis2=-1).real


def split_into_bands(panel: StandardPanel, options: Options) -> Bands:
    key = ("bands", options.rescale, options.bands, options.n_bands)
    return panel.keep(key, lambda: _split(panel, options))


def _split(panel: StandardPanel, options: Options) -> Bands:
    n_periods, n_series = panel.values.shape
    if not 3 <= n_series <= MAX_SERIES:
        raise MethodError(f"needs a block of 3 to {MAX_SERIES} series, not {n_series:,}")
    min_width = max(_LEAST_WIDTH, _WIDTH_PER_SERIES * n_series)
    needed = 2 * min_width * max(2, options.n_bands or 0) + 1
    if n_periods < needed:
        in_bands = f" in {options.n_bands} bands" if options.n_bands else ""
        raise MethodError(
            f"needs at least {needed:,} periods for {n_series} series{in_bands}, not {n_periods:,}"
        )
    values = _remove_common_volatility(panel.values) if options.rescale else panel.values
    n_ordinates = (n_periods - 1) // 2
    fourier = np.fft.rfft(values, axis=0, norm="ortho")[1 : n_ordinates + 1]

    n_bands = options.n_bands or min(_MAX_BANDS, n_ordinates // min_width)
    if options.bands == "whittle":
        power = (np.abs(fourier) ** 2).sum(axis=1)
        cuts = whittle_cuts(power, min_width, n_bands, choose=options.n_bands is None)
    else:
        cuts = np.arange(n_bands + 1) * n_ordinates // n_bands
    ordinates = np.split(fourier, cuts[1:-1])
    spectra = np.array([band.T @ band.conj() / len(band) for band in ordinates])
    _refuse_singular(spectra)
    return Bands(cuts, ordinates, spectra)


def _refuse_singular(spectra: Complexes) -> None:
    variances = diagonals(spectra)
    if variances.min() < _NO_VARIANCE:
        raise MethodError("needs every series to vary in every frequency band")
    coherence = spectra / np.sqrt(variances[:, :, None] * variances[:, None, :])
    if np.linalg.eigvalsh(coherence).min() < _SINGULAR:
        raise MethodError(_COLLINEAR)


def _remove_common_volatility(values: Floats) -> Floats:
    """Divide by the local size of the changes, so that a calmer era passes for no factor."""
    basis, singular_values, _ = np.linalg.svd(np.diff(values, axis=0), full_matrices=False)
    if singular_values[-1] < _SINGULAR_CHANGES * singular_values[0]:
        raise MethodError(_COLLINEAR)
    sizes = (basis**2).sum(axis=1)
    sizes = np.concatenate([sizes[:1], sizes])
    window = np.ones(2 * _VOLATILITY_REACH + 1)
    local = np.convolve(sizes, window, "same") / np.convolve(np.ones(len(sizes)), window, "same")
    if local.min() < _NO_VARIANCE * local.mean():
        raise MethodError("cannot rescale a stretch in which no series moves; set rescale to false")
    return StandardPanel(values / np.sqrt(local)[:, None]).values


def whittle_cuts(power: Floats, min_width: int, n_bands: int, *, choose: bool) -> Indices:
    """The cuts of least Σ n_b log(mean power), for `n_bands` or, by BIC, at most so many."""
    size = len(power)
    totals = np.concatenate([[0.0], np.cumsum(power)])
    # costs[b, j] is the least cost of b bands over the first j ordinates.
    costs = np.full((n_bands + 1, size + 1), np.inf)
    costs[0, 0] = 0.0
    previous_cut = np.zeros(costs.shape, dtype=np.intp)
    for end in range(min_width, size + 1):
        starts = np.arange(end - min_width + 1)
        means = np.maximum((totals[end] - totals[starts]) / (end - starts), 1e-300)
        candidates = costs[:-1, starts] + (end - starts) * np.log(means)
        costs[1:, end], previous_cut[1:, end] = candidates.min(axis=1), candidates.argmin(axis=1)
    if choose:
        penalties = (2 * np.arange(n_bands + 1) - 1) * np.log(size)
        n_bands = int(np.argmin(2 * costs[:, size] + penalties))
    cuts = [size]
    for band in range(n_bands, 0, -1):
        cuts.append(previous_cut[band, cuts[-1]])
    return np.array(cuts[::-1])
