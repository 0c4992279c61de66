"""The break tests, the band-wise tests and the drift score."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Diagnostic
from prefect_factorwatch.report.charts.chart import (
    BLUE,
    GREEN,
    RED,
    Chart,
    citation,
    diagnostics_with,
    legend,
    numbers,
    plain,
    threshold_line,
    time_axis,
)

_BREAK_TESTS = {
    "break_cdg": ("Break in the loadings, by regression", "Chen, Dolado and Gonzalo (2014)"),
    "break_han_inoue": ("Break in the loadings, by covariances", "Han and Inoue (2015)"),
}
_PARTS = {"band_own": ("own part", BLUE, "o"), "band_common": ("common part", GREEN, "x")}
_LEVEL = 0.05
_SMALLEST_P = 0.001


def break_charts(estimate: Estimate) -> Iterator[Chart]:
    for name, (title, source) in _BREAK_TESTS.items():
        for test in diagnostics_with(estimate, name, "periods", "lm"):
            yield Chart(
                name,
                title,
                "A line that crosses the critical value points to a break near its peak.",
                partial(_break_path, test),
                source,
                (test.summary,),
            )


def band_charts(estimate: Estimate) -> Iterator[Chart]:
    """Two charts for each block. Those of a named block carry its name after a colon."""
    for fit in diagnostics_with(estimate, "band_lr", "band_edges", "band_p_value"):
        key, place = (f":{fit.block}", f": {fit.block}") if fit.block else ("", "")
        yield Chart(
            f"band_fit{key}",
            f"Fit by frequency band{place}",
            "Where a band lies below the line, the factors leave some co-movement at those "
            "frequencies unexplained.",
            partial(_band_fit, fit),
            citation("band_lr"),
            (fit.summary,),
        )
        tests = [
            each
            for each in estimate.diagnostics
            if each.name in _PARTS
            and each.block == fit.block
            and each.by_series.get("adjusted_p_value")
        ]
        if tests:
            p_values = {test.name: test.by_series["adjusted_p_value"] for test in tests}
            yield Chart(
                f"band_tests{key}",
                f"Autocorrelation by series{place}",
                "A mark to the left of the line says that this part of the series depends on its "
                "own past.",
                partial(_band_tests, p_values),
                citation("band_lr"),
                tuple(test.summary for test in tests),
                height=max(2.3, 0.8 + 0.16 * max(map(len, p_values.values()))),
            )


def drift_charts(estimate: Estimate, threshold: float | None = None) -> Iterator[Chart]:
    """The score of the latest periods; without a `threshold`, against the default one."""
    limit = MonitoringSettings().drift_threshold if threshold is None else threshold
    for drift in diagnostics_with(estimate, "drift", "period", "score"):
        scores = numbers(drift.curves, "score")
        yield drift_chart("in the latest periods", drift.curves["period"], scores, limit)


def drift_chart(when: str, labels: Sequence[str], scores: Floats, threshold: float) -> Chart:
    return Chart(
        "drift",
        f"Drift score {when}",
        "A score above the threshold says that the latest periods share a movement that the "
        "panel's past does not explain, often long before a count changes.",
        partial(_drift, labels, scores, threshold),
        height=1.9,
        wide=True,
    )


def _drift(labels: Sequence[str], scores: Floats, threshold: float, axes: Axes) -> None:
    axes.plot(scores, color=BLUE, marker="o" if len(scores) < 40 else "", label="drift score")
    threshold_line(axes, threshold, f"threshold ({threshold:g})")
    time_axis(axes, labels)
    axes.margins(y=0.1)
    legend(axes)


def _break_path(test: Diagnostic, axes: Axes) -> None:
    axes.plot(numbers(test.curves, "lm"), color=BLUE, label="LM statistic")
    if "critical_value" in test.values:
        threshold_line(axes, test.values["critical_value"], "5% critical value")
    time_axis(axes, test.curves["periods"])
    axes.set(xlabel="date of the break")
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    legend(axes)


def _band_fit(fit: Diagnostic, axes: Axes) -> None:
    edges, p_values = numbers(fit.curves, "band_edges"), numbers(fit.curves, "band_p_value")
    axes.hlines(p_values, edges[:-1], edges[1:], color=BLUE, linewidth=3, label="band")
    threshold_line(axes, _LEVEL, "5% level")
    axes.set(xlabel="frequency, in cycles per period", ylabel="p-value", ylim=(-0.04, 1.04))
    legend(axes)


def _band_tests(p_values: Mapping[str, Mapping[str, float]], axes: Axes) -> None:
    series = list(dict.fromkeys(name for test in p_values.values() for name in test))
    for test, by_series in p_values.items():
        label, colour, marker = _PARTS[test]
        shown = np.maximum(list(by_series.values()), _SMALLEST_P)
        rows = [series.index(name) for name in by_series]
        axes.plot(shown, rows, marker, color=colour, markersize=5, fillstyle="none", label=label)
    axes.axvline(_LEVEL, color=RED, linestyle="--", linewidth=1)
    axes.set(xscale="log", xlabel="adjusted p-value", xlim=(0.6 * _SMALLEST_P, 1.6))
    axes.set_xticks([_SMALLEST_P, _LEVEL, 1], [f"≤ {_SMALLEST_P}", f"{_LEVEL}", "1"])
    axes.minorticks_off()
    axes.set_yticks(range(len(series)), [plain(name) for name in series])
    axes.set_ylim(len(series) - 0.5, -0.5)
    # Long names may leave less room than the key needs, so it grows to the left.
    legend(axes, loc="lower right", bbox_to_anchor=(1, 1), handlelength=0.8)
