"""The charts of an estimate. One whose evidence is absent is left out."""

from matplotlib.axes import Axes

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.report.charts.chart import Chart
from prefect_factorwatch.report.charts.counts import dynamic_charts, static_charts
from prefect_factorwatch.report.charts.diagnostics import band_charts, break_charts, drift_charts
from prefect_factorwatch.report.charts.factors import (
    factor_charts,
    indicator_charts,
    named_factor_charts,
)

_FAMILIES = (
    static_charts,
    dynamic_charts,
    break_charts,
    band_charts,
    drift_charts,
    factor_charts,
    named_factor_charts,
    indicator_charts,
)


def charts_of(estimate: Estimate) -> dict[str, Chart]:
    return {chart.name: chart for family in _FAMILIES for chart in family(estimate)}


def plot(estimate: Estimate, name: str, axes: Axes | None = None) -> Axes:
    """Draw one chart in the caller's style, on a new pyplot figure unless `axes` is given."""
    charts = charts_of(estimate)
    if not isinstance(name, str) or name not in charts:
        raise ConfigError(f"this result has no figure {name!r}; it has {', '.join(charts)}")
    chart = charts[name]
    if axes is None:
        from matplotlib import pyplot

        figure, axes = pyplot.subplots(figsize=(6.4, chart.height + 1.2), layout="constrained")
        figure.suptitle(chart.title, parse_math=False)
    chart.draw(axes)
    return axes
