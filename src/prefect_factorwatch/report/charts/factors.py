"""The paths of the factors and of the coincident indicator."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Diagnostic
from prefect_factorwatch.report.charts.chart import (
    BLUE,
    GREY,
    RED,
    Chart,
    citation,
    diagnostics_with,
    legend,
    numbers,
    plain,
    time_axis,
    whole_numbers,
)

_READING = "Each line is a factor's path over time, in standard deviations around its mean."


def factor_charts(estimate: Estimate) -> Iterator[Chart]:
    """All principal components in one chart, then each alone under its own name."""
    yield from _stacked("factors", "The factors", estimate.factors)
    for name, path in estimate.factors.items():
        yield Chart(str(name), f"Factor {name}", _READING, partial(_path, path), height=1.5)


def named_factor_charts(estimate: Estimate) -> Iterator[Chart]:
    """All named factors in one chart, then each alone, with its name after a colon."""
    yield from _stacked("named_factors", "The named factors", estimate.named_factors)
    for name, path in estimate.named_factors.items():
        yield Chart(f"factor:{name}", str(name), _READING, partial(_path, path), height=1.5)


def _stacked(name: str, title: str, factors: pd.DataFrame) -> Iterator[Chart]:
    if n_factors := factors.shape[1]:
        yield Chart(name, title, _READING, partial(_stack, factors), height=1 + 0.6 * n_factors)


def indicator_charts(estimate: Estimate) -> Iterator[Chart]:
    curves = ("period", "path", "level", "provisional")
    for found in diagnostics_with(estimate, "coincident_indicator", *curves):
        yield Chart(
            "indicator",
            "Coincident indicator",
            "The line is the part of the target series that the whole panel shares; its last "
            "values will be revised as new periods arrive.",
            partial(_indicator, found, "path"),
            citation("variance_share"),
            (found.summary,),
        )
        yield Chart(
            "indicator_level",
            "Coincident indicator, cumulated",
            "Where the targets are growth rates, the line is their common level, and its peaks "
            "and troughs date the cycle.",
            partial(_indicator, found, "level"),
            citation("variance_share"),
        )


def _periods(index: pd.Index) -> list[str]:
    return [format_period(period) for period in index]


def _path(factor: "pd.Series[float]", axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.plot(factor.to_numpy(), color=BLUE, linewidth=0.7)
    whole_numbers(axes, "y", most=5)
    time_axis(axes, _periods(factor.index))


def _stack(factors: pd.DataFrame, axes: Axes) -> None:
    paths = factors.to_numpy()
    baselines = -np.ptp(np.quantile(paths, [0.001, 0.999])) * np.arange(paths.shape[1])
    axes.plot(paths + baselines, color=BLUE, linewidth=0.7)
    axes.set_yticks(baselines, list(map(plain, factors)))
    time_axis(axes, _periods(factors.index))


def _indicator(found: Diagnostic, curve: str, axes: Axes) -> None:
    values, provisional = numbers(found.curves, curve), np.array(found.curves["provisional"])
    axes.plot(values, color=BLUE, linewidth=0.9, label="indicator")
    unsettled = np.where(provisional, values, np.nan)
    axes.plot(unsettled, ".", color=RED, markersize=3, label="provisional")
    time_axis(axes, found.curves["period"])
    legend(axes)
