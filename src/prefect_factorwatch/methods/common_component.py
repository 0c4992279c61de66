"""The two-sided common component of Forni, Hallin, Lippi and Reichlin (2000)."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.dynamic_components import dynamic_components
from prefect_factorwatch.methods.options import check_integer, checks_options
from prefect_factorwatch.methods.panel import PanelLike, as_panel
from prefect_factorwatch.methods.shocks import two_sided_window
from prefect_factorwatch.methods.spectra import frequencies, frequency_weights


@dataclass(frozen=True, eq=False)
class CommonComponent:
    """The part of each series that the q shocks explain.

    Attributes
    ----------
    q, window
        The number of shocks, and the leads and lags M of the filter.
    common, idiosyncratic
        Periods in rows, in the series' own units. They sum to the data; the mean is in `common`.
    provisional
        For each period, whether it is among the first or last M, where the filter is cut short.
    commonality
        For each series, the variance of its common component over its own.
    """

    q: int
    window: int
    common: pd.DataFrame = field(repr=False)
    idiosyncratic: pd.DataFrame = field(repr=False)
    provisional: "pd.Series[bool]" = field(repr=False)
    commonality: "pd.Series[float]" = field(repr=False)

    @property
    def variance_share(self) -> float:
        """The mean commonality."""
        return float(self.commonality.mean())

    def summary(self) -> str:
        """The fit in a sentence."""
        return (
            f"With q = {self.q}, the common component holds {self.variance_share:.0%} of the "
            "variance of the average series."
        )

    def to_frame(self) -> pd.DataFrame:
        """The common component, periods in rows."""
        return self.common.copy()


@checks_options
def common_component(
    data: PanelLike, *, q: int, window: int | None = None, standardise: bool = True
) -> CommonComponent:
    """Project each series on the leads and lags of the first q dynamic principal components.

    With P(θ) the q leading eigenvectors of the Bartlett lag-window estimate of the spectral
    density, at θ_h = 2πh/(2M + 1)::

        K_k = Σ_h P(θ_h) P(θ_h)* e^{ikθ_h} / (2M + 1)        χ_t = Σ_{|k|≤M} K_k x_{t−k}

    Parameters
    ----------
    data
        A complete panel, periods in rows.
    q
        The number of shocks. With 0, the common component is the mean.
    window
        M; by default ⅔·T^(1/3), rounded. 0 gives static principal components.
    standardise
        False only centres the series, as suits the paper's simulations: they share one unit, and
        their errors one variance.

    Returns
    -------
    CommonComponent

    Notes
    -----
    The filter is two-sided, so the last M periods are revised as data arrive. `one_sided` is made
    for the end of the sample. Autocovariances are divided by T.

    References
    ----------
    Forni, M., Hallin, M., Lippi, M. and Reichlin, L. (2000). The generalized dynamic-factor model:
    identification and estimation. Review of Economics and Statistics 82, 540–554.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.dynamic import forni_panel
    >>> values, truth = forni_panel("M4", 100, 200, seed=0)
    >>> error = common_component(values, q=2).common.to_numpy() - truth
    >>> bool((error**2).sum() / (truth**2).sum() < 0.1)
    True
    """
    check_integer("q", q, 0)
    panel = as_panel(data)
    window = two_sided_window(panel, window)
    scales = 1.0 if standardise else panel.scales / panel.scales.max()
    common = panel.keep(
        ("common_component", q, window, standardise),
        lambda: _filter(panel.values * scales, q, window) / scales,
    )
    position = np.arange(panel.n_periods)
    return CommonComponent(
        int(q),
        window,
        pd.DataFrame(common * panel.scales + panel.means, panel.periods, panel.labels),
        pd.DataFrame((panel.values - common) * panel.scales, panel.periods, panel.labels),
        pd.Series(np.minimum(position, position[::-1]) < window, panel.periods, name="provisional"),
        pd.Series(common.var(axis=0, ddof=1), panel.labels, name="commonality"),
    )


def _filter(centred: Floats, q: int, window: int) -> Floats:
    """Apply P* and then P, so that no n × n filter is formed."""
    vectors = dynamic_components(centred, q, window).eigenvectors
    padded = np.pad(centred, ((window, window), (0, 0)))
    common = np.zeros_like(centred)
    lags = np.arange(window, -window - 1, -1)
    weights = frequency_weights(window)
    for loadings, angle, weight in zip(vectors, frequencies(window), weights, strict=True):
        scores = padded @ loadings.conj()
        neighbours = np.lib.stride_tricks.sliding_window_view(scores, len(lags), axis=0)
        common += weight * (neighbours @ np.exp(1j * angle * lags) @ loadings.T).real
    return common
