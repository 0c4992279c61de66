"""Hallin and Liška's criterion on the nested subsamples of one ordering of the series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prefect_factorwatch.core.arrays import Floats, Indices
from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods.nested_spectra import (
    NestedSpectra,
    nested_lag_window,
    nested_periodogram,
)
from prefect_factorwatch.methods.options import check_between, check_integer
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.spectra import NO_NOISE, Taper
from prefect_factorwatch.methods.stability_path import GRID, StabilityPath

_DEFAULT_SHARES = range(27, 37)  # In 36ths: ten even steps from 75% of the series to all.
_MAX_WINDOW_SCALE = 100  # Beyond this the window is longer than 10,000 periods.


@dataclass(frozen=True)
class HallinLiskaOptions:
    """The options of `hallin_liska`, with their ranges checked, and the path that they give."""

    spectrum: str = "lag_window"
    criterion: str = "log"
    penalty: str = "p1"
    window: int | None = None
    window_scale: float = 0.75
    taper: Taper = "bartlett"
    series_counts: Sequence[int] | None = None
    period_counts: Sequence[int] | None = None
    min_width: float = 1.05

    def __post_init__(self) -> None:
        if self.window is not None:
            check_integer("window", self.window, 2)
        check_between("window_scale", self.window_scale, 0, _MAX_WINDOW_SCALE)
        if self.min_width != 1:
            check_between("min_width", self.min_width, 1, GRID[-1] / GRID[0])
        for name in ("series_counts", "period_counts"):
            object.__setattr__(self, name, _checked_sizes(name, getattr(self, name)))

    def window_for(self, n_periods: int) -> int:
        window = self.window or math.floor(self.window_scale * math.sqrt(n_periods))
        if not 2 <= window <= n_periods - 2:
            raise MethodError(
                f"{n_periods} periods do not suit a window of {window}, which must be at least 2 "
                "and shorter than the sample"
            )
        return window

    def room(self, panel: StandardPanel) -> int:
        """The largest qmax that leaves every subsample some variance."""
        series, periods = self._subsamples(panel)
        return min(series[0], periods[0] - 1) - 1

    def path(self, panel: StandardPanel, order: Indices, bound: int) -> StabilityPath:
        """The stability path for one ordering, with qmax at `bound` where there is room."""
        series, periods = self._subsamples(panel)
        bound = min(bound, self.room(panel))
        fits, penalties = [], []
        for n_periods in periods:
            window = self.window_for(n_periods)
            spectra = self._spectra(_first_periods(panel, n_periods), order, series, bound, window)
            fits.append(self._fits(spectra, series))
            penalties += [_penalty(self.penalty, size, n_periods, window) for size in series]
        return StabilityPath(np.vstack(fits), np.array(penalties))

    def _subsamples(self, panel: StandardPanel) -> tuple[list[int], list[int]]:
        if panel.n_series < 4 or panel.n_periods < 8:
            raise MethodError(
                "needs at least 4 series and 8 periods, "
                f"and the panel has {panel.n_series} and {panel.n_periods}"
            )
        default = [share * panel.n_series // _DEFAULT_SHARES[-1] for share in _DEFAULT_SHARES]
        series = sorted({*(self.series_counts or default), panel.n_series})
        periods = sorted({*(self.period_counts or ()), panel.n_periods})
        if series[-1] > panel.n_series or periods[-1] > panel.n_periods:
            raise MethodError(
                f"a subsample of {series[-1]} series and {periods[-1]} periods does not fit in the "
                f"panel's {panel.n_series} and {panel.n_periods}"
            )
        if len(series) == len(periods) == 1:
            raise MethodError("needs a subsample smaller than the panel; lower series_counts")
        return series, periods

    def _spectra(
        self, panel: StandardPanel, order: Indices, sizes: list[int], bound: int, window: int
    ) -> NestedSpectra:
        return panel.keep(
            ("nested", self.spectrum, self.taper, window, bound, order.tobytes(), *sizes),
            lambda: (
                nested_lag_window(panel, order, sizes, bound, window, self.taper)
                if self.spectrum == "lag_window"
                else nested_periodogram(panel, order, sizes, bound, window)
            ),
        )

    def _fits(self, spectra: NestedSpectra, sizes: list[int]) -> Floats:
        """V(k) or its logarithm, for each subset (rows) and k = 0…qmax."""
        traces = spectra.traces[:, None]
        explained = np.pad(spectra.eigenvalues, ((0, 0), (1, 0))).cumsum(axis=1)
        remainders = np.maximum(traces - explained, NO_NOISE * traces)
        variances = remainders / (2 * np.pi * np.array(sizes)[:, None])
        return np.asarray(np.log(variances) if self.criterion == "log" else variances)


def _checked_sizes(option: str, sizes: Sequence[int] | None) -> list[int] | None:
    if sizes is None:
        return None
    if not sizes:
        raise ConfigError(f"{option} must list at least one size")
    for size in sizes:
        check_integer(f"each of {option}", size, 3)
    return sorted(map(int, sizes))


def _first_periods(panel: StandardPanel, n_periods: int) -> StandardPanel:
    if n_periods == panel.n_periods:
        return panel
    return panel.keep(("first", n_periods), lambda: panel.select(slice(None), slice(n_periods)))


def _penalty(name: str, n_series: int, n_periods: int, window: int) -> float:
    rate = min(n_series, window**2, math.sqrt(n_periods / window))
    penalties = {
        "p1": (1 / window**2 + math.sqrt(window / n_periods) + 1 / n_series) * math.log(rate),
        "p2": 1 / math.sqrt(rate),
        "p3": math.log(rate) / rate,
    }
    return penalties[name]
