"""The test of Breitung and Eickmeier (2011), for a break in the loadings of each series."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from prefect_factorwatch.core.arrays import Floats, Indices, Mask
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.methods.breaks.statistic import (
    LEVEL,
    NEGLIGIBLE,
    lm_paths,
    principal_factors,
    shortest_regime,
)
from prefect_factorwatch.methods.breaks.supremum import supremum_p_values
from prefect_factorwatch.methods.options import check_between, checks_options
from prefect_factorwatch.methods.panel import PanelLike, as_panel

_MAX_AR_ORDER = 4  # A year of quarters; each further lag costs every series a period.
_VALUES_PER_BATCH = 100_000  # Bounds the memory on a wide panel.


@dataclass(frozen=True)
class SeriesBreaks:
    """A test of each series for one break in its loadings, at an unknown date.

    Attributes
    ----------
    series
        The series tested. The next four attributes follow this order.
    statistics, p_values
        The largest LM statistic, and its p-value, not adjusted for the number of series.
    dates
        Where the statistic peaks: the last period of the old regime.
    ar_orders
        The order of the filter that whitens the series' residual.
    untested
        Series that leave no residual to test.
    """

    n_factors: int
    trim: float
    series: tuple[str, ...] = field(repr=False)
    statistics: tuple[float, ...] = field(repr=False)
    p_values: tuple[float, ...] = field(repr=False)
    dates: tuple[str, ...] = field(repr=False)
    ar_orders: tuple[int, ...] = field(repr=False)
    untested: tuple[str, ...] = ()

    @property
    def rejected(self) -> tuple[str, ...]:
        """The series with a break at the 5% level, the strongest evidence first."""
        strongest_first = np.argsort(self.statistics)[::-1]
        return tuple(self.series[i] for i in strongest_first if self.p_values[i] <= LEVEL)

    def summary(self) -> str:
        """The share of series with a break, beside the share expected by chance."""
        rejected, n_tested = self.rejected, len(self.series)
        text = (
            f"The Breitung–Eickmeier test finds a break in the loadings of {len(rejected):,} of "
            f"{n_tested:,} series ({len(rejected) / n_tested:.0%}, where chance gives {LEVEL:.0%})."
        )
        if rejected:
            text += f" The evidence is strongest for {name_some(rejected[:3])}."
        if self.untested:
            text += f" It skips {counted(len(self.untested), 'series')} with no residual to test."
        return text

    def to_frame(self) -> pd.DataFrame:
        """A row for each series tested."""
        columns = {
            "statistic": self.statistics,
            "p_value": self.p_values,
            "date": self.dates,
            "ar_order": self.ar_orders,
        }
        return pd.DataFrame(columns, index=pd.Index(self.series, name="series"))


@checks_options
def series_breaks(
    data: PanelLike, *, n_factors: int | None = None, trim: float = 0.15
) -> SeriesBreaks:
    """Test each series for one break in its loadings, at an unknown date.

    Parameters
    ----------
    data
        A complete panel, periods in rows.
    n_factors
        By default IC2's count on the whole sample.
    trim
        The share of the sample, at each end, in which no break is sought.

    Raises
    ------
    MethodError
        With no factor, a shortest regime of at most r periods, or no residual in any series.

    Notes
    -----
    The residual of a series on the principal components F gets an AR(p) filter, with p ≤ 4 by
    BIC. The filtered series is regressed on the filtered factors F̃, which leaves u. With
    z_t = F̃_t·u_t, S_k = z_1 + … + z_k and π = k/(T − p), the statistic is the maximum over k of

        LM(k) = S_k'Ω⁻¹S_k / ((T − p)π(1 − π)),  Ω = the mean of z_tz_t'.

    This departs from the paper in two ways. The GLS step is not iterated. And Ω is robust to
    heteroskedasticity, since the paper's T·R² takes a change in a series' variance for a break.
    A break in many series distorts F and so raises the rejections among the stable ones: read
    the share rejected against 5%, and do not pool the statistics.

    References
    ----------
    Breitung and Eickmeier (2011), "Testing for structural breaks in dynamic factor models",
    Journal of Econometrics 163.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.breaks import loading_break_panel
    >>> panel = loading_break_panel(n_periods=400, break_size=2.0, share_breaking=0.01, seed=0)
    >>> series_breaks(panel, n_factors=3).rejected[0]
    '0'
    """
    check_between("trim", trim, 0, 0.5)
    panel = as_panel(data)
    factors = principal_factors(panel, n_factors)
    n_periods, degrees = factors.shape
    shortest_regime(max(n_periods - _MAX_AR_ORDER, 0), trim, degrees)

    residuals = panel.values.T - (panel.values.T @ factors / n_periods) @ factors.T
    orders, filters = _whitening_filters(residuals)
    statistics, peaks = np.zeros(panel.n_series), np.zeros(panel.n_series, dtype=int)
    testable = np.zeros(panel.n_series, dtype=bool)
    batch_size = max(1, _VALUES_PER_BATCH // factors.size)
    for order in np.unique(orders):
        margin = shortest_regime(n_periods - order, trim, degrees)
        members = np.flatnonzero(orders == order)
        for batch in np.split(members, range(batch_size, len(members), batch_size)):
            moments, varies = _gls_moments(residuals[batch], factors, filters[batch, : order + 1])
            paths, regular = lm_paths(moments, moments.mT @ moments / moments.shape[1], margin)
            statistics[batch], testable[batch] = paths.max(axis=1), varies & regular
            peaks[batch] = paths.argmax(axis=1) + margin - 1 + order
    if not testable.any():
        raise MethodError("needs noise: the factors leave no residual to test in any series")

    margin = shortest_regime(n_periods, trim, degrees)
    p_values = supremum_p_values(statistics[testable], degrees, n_periods, margin)
    labels = np.array(panel.labels, dtype=object)
    return SeriesBreaks(
        n_factors=degrees,
        trim=trim,
        series=tuple(labels[testable]),
        statistics=tuple(statistics[testable].tolist()),
        p_values=tuple(p_values.tolist()),
        dates=tuple(map(format_period, panel.periods[peaks[testable]])),
        ar_orders=tuple(orders[testable].tolist()),
        untested=tuple(labels[~testable]),
    )


def _with_lags(values: Floats, order: int) -> Floats:
    """A view with time on the last axis but one, and lags 0…order on the last."""
    return sliding_window_view(values, order + 1, axis=-1)[..., ::-1]


def _whitening_filters(residuals: Floats) -> tuple[Indices, Floats]:
    """For each row the AR order of least BIC, and its polynomial (1, −φ_1, …) padded with 0."""
    lags = _with_lags(residuals, _MAX_AR_ORDER)
    n_series, n_dates, width = lags.shape
    products = np.einsum("stl,stm->slm", lags, lags) / n_dates
    filters = np.zeros((width, n_series, width))
    filters[:, :, 0] = 1.0
    for order in range(1, width):
        past = slice(1, order + 1)
        slopes = np.linalg.pinv(products[:, past, past], hermitian=True) @ products[:, past, :1]
        filters[order, :, past] = -slopes[..., 0]
    variances = np.einsum("osl,slm,osm->os", filters, products, filters)
    penalties = np.arange(width)[:, None] * np.log(n_dates) / n_dates
    orders = (np.log(np.maximum(variances, NEGLIGIBLE)) + penalties).argmin(axis=0)
    return orders, filters[orders, np.arange(n_series)]


def _gls_moments(residuals: Floats, factors: Floats, filters: Floats) -> tuple[Floats, Mask]:
    """F̃_t·u_t for each series, and whether its u is more than rounding error.

    A series and its residual differ by a combination of the factors, so both give the same u.
    """
    order = filters.shape[1] - 1
    targets = _with_lags(residuals, order) @ filters[:, :, None]
    regressors = np.tensordot(filters, _with_lags(factors.T, order).T, axes=1)
    inverse = np.linalg.pinv(regressors.mT @ regressors, hermitian=True)
    errors = targets - regressors @ (inverse @ (regressors.mT @ targets))
    return regressors * errors, (errors**2).mean(axis=(1, 2)) > NEGLIGIBLE
