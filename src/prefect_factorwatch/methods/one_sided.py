"""The one-sided estimate and forecast of Forni, Hallin, Lippi and Reichlin (2005)."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Complexes, Floats
from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods.dynamic_components import dynamic_components
from prefect_factorwatch.methods.options import (
    check_integer,
    checks_options,
)
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.shocks import static_count
from prefect_factorwatch.methods.spectra import Taper, frequencies, frequency_weights

_LEAST_NOISE = 1e-6  # Idiosyncratic variances divide, so none may be 0.
_NO_COMPONENT = 1e-6  # A component this much smaller than the first is rounding error.


@dataclass(frozen=True, eq=False)
class OneSidedEstimate:
    """The common component from each period's own data, and its forecast.

    Attributes
    ----------
    q, r, window
        The numbers of shocks, of generalized principal components and of lags.
    variance_share
        The mean over the series of the common component's variance over the series' own.
    notes
        Sentences that qualify the estimate.
    common
        Periods in rows, in the series' own units.
    forecast
        The common component 1, 2, … periods after the last, in the series' own units.
    factors
        The generalized principal components Z'x_t.
    eigenvalues
        Their generalized eigenvalues: each one's common variance over its idiosyncratic variance.
    """

    q: int
    r: int
    window: int
    variance_share: float
    notes: tuple[str, ...]
    common: pd.DataFrame = field(repr=False)
    forecast: pd.DataFrame = field(repr=False)
    factors: pd.DataFrame = field(repr=False)
    eigenvalues: tuple[float, ...] = field(repr=False)

    def summary(self) -> str:
        """The fit and its notes."""
        fit = (
            f"With q = {self.q} and r = {self.r}, the one-sided common component holds "
            f"{self.variance_share:.0%} of the variance of the average series."
        )
        return " ".join([fit, *self.notes])

    def to_frame(self) -> pd.DataFrame:
        """The common component, periods in rows."""
        return self.common.copy()


@checks_options
def one_sided(
    data: PanelLike,
    *,
    q: int,
    r: int | None = None,
    horizon: int = 1,
    window: int | None = None,
    projection: Literal["common", "total"] = "common",
    unbiased: bool = False,
) -> OneSidedEstimate:
    """Estimate and forecast the common component from generalized principal components.

    The q leading dynamic principal components give C_h, the common component's covariance at lag
    h, and Ψ, the diagonal of Γ₀ − C₀. With Z the r leading solutions of C₀z = νΨz::

        χ_{t+h|t} = C_h Z (Z'BZ)⁻¹ Z'x_t

    Parameters
    ----------
    data
        A complete panel, periods in rows. Each series is standardised for the estimate.
    q
        The number of shocks.
    r
        The number of static factors; by default the recommended one, and at least q.
    horizon
        The number of periods to forecast, at most `window`.
    window
        M, the lags of the Bartlett estimate of the spectral density; by default ⌊√T⌋.
    projection
        ``"common"`` takes B = C₀, as Barigozzi's code does. ``"total"`` takes B = Γ₀, as the paper
        does, which shrinks the estimate towards the mean.
    unbiased
        Whether the autocovariance at lag k is divided by T − k − 1, as in Barigozzi's code. The
        default, T, keeps the spectral density positive semidefinite.

    Returns
    -------
    OneSidedEstimate

    Notes
    -----
    Z comes from the whole sample, so estimate again at each origin when evaluating forecasts.
    An entry of Ψ below 10⁻⁶ is raised to that, with a note.

    References
    ----------
    Forni, M., Hallin, M., Lippi, M. and Reichlin, L. (2005). The generalized dynamic factor model:
    one-sided estimation and forecasting. Journal of the American Statistical Association 100,
    830–840.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import forni_panel
    >>> values = forni_panel("M3", 100, 200, seed=0).values
    >>> one_sided(values, q=2, r=4, horizon=3).forecast.shape
    (3, 100)
    """
    check_integer("q", q, 0)
    check_integer("horizon", horizon, 1)
    panel = as_panel(data)
    window = math.isqrt(panel.n_periods) if window is None else window
    check_integer("window", window, 1)
    if horizon > window:
        raise ConfigError(f"horizon is {horizon}, but must be at most the window, {window}")
    r = max(q, static_count(panel, None)) if r is None else static_count(panel, r)
    if q > r:
        raise ConfigError(f"q is {q}, but must be at most r, {r}")
    if r >= panel.n_series:
        raise MethodError(f"needs more series than r = {r}, and the panel has {panel.n_series}")

    taper: Taper = "unbiased" if unbiased else "bartlett"
    components = dynamic_components(panel.values, q, window, taper)
    power = components.eigenvalues * frequency_weights(window)[:, None]
    # C_h = Re(A·diag(e^{ihθ})·A*), so no n × n matrix is needed.
    root = np.hstack(list(components.eigenvectors * np.sqrt(power)[:, None, :]))
    divisor = panel.n_periods - 1 if unbiased else panel.n_periods
    noise = (panel.n_periods - 1) / divisor - (np.abs(root) ** 2).sum(axis=1)
    eigenvalues, weights = _generalized_components(root, np.maximum(noise, _LEAST_NOISE), r)
    factors = panel.values @ weights
    covariance = np.diag(eigenvalues) if projection == "common" else factors.T @ factors / divisor
    precision = np.linalg.pinv(covariance, _NO_COMPONENT**2, hermitian=True)
    coefficients = root.conj().T @ weights @ precision
    common = factors @ (root @ coefficients).real.T
    steps = np.arange(1, horizon + 1)
    phases = np.exp(1j * np.outer(steps, np.repeat(frequencies(window), q)))
    forecast = ((phases * (coefficients @ factors[-1])) @ root.T).real
    return OneSidedEstimate(
        int(q),
        r,
        int(window),
        float(common.var(axis=0, ddof=1).mean()),
        _notes(noise),
        pd.DataFrame(common * panel.scales + panel.means, panel.periods, panel.labels),
        pd.DataFrame(
            forecast * panel.scales + panel.means, pd.Index(steps, name="horizon"), panel.labels
        ),
        pd.DataFrame(factors, panel.periods, [f"G{k + 1}" for k in range(len(eigenvalues))]),
        tuple(eigenvalues.tolist()),
    )


def _generalized_components(root: Complexes, noise: Floats, r: int) -> tuple[Floats, Floats]:
    """The r leading ν and z of C₀z = νΨz, with z'Ψz = 1; fewer where C₀ has a lower rank."""
    scales = np.sqrt(noise)[:, None]
    scaled = np.hstack([root.real, root.imag]) / scales
    vectors, singular_values, _ = np.linalg.svd(scaled, full_matrices=False)
    rank = min(r, int((singular_values > _NO_COMPONENT * singular_values[:1]).sum()))
    return singular_values[:rank] ** 2, vectors[:, :rank] / scales


def _notes(noise: Floats) -> tuple[str, ...]:
    n_raised = int((noise < _LEAST_NOISE).sum())
    if not n_raised:
        return ()
    return (f"The idiosyncratic variance of {n_raised} series was raised to {_LEAST_NOISE:g}.",)
