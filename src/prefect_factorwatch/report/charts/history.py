"""A panel's history. Each point takes the same width, whatever the time between two points."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.labels import label_date
from prefect_factorwatch.methods.registry import METHODS
from prefect_factorwatch.report.charts.chart import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    Chart,
    legend,
    time_axis,
    whole_numbers,
    width_of,
)
from prefect_factorwatch.report.charts.diagnostics import drift_chart

Rows = Sequence[Mapping[str, Any]]

_NOUNS = {"r": "static factors (r)", "q": "dynamic factors (q)"}
_ALERT_MARKS = {
    "count-changed": ("count changed", "v", INK),
    "structure-drift": ("drift", "D", INK),
    "data-quality": ("data quality", "|", INK),
    "stale": ("stale", "s", GREY),
    "run-failed": ("run failed", "X", GREY),
}
_STRUCTURAL = ("count-changed", "structure-drift")
_FEWEST_SCORES = 12


def history_charts(points: Rows, alerts: Rows) -> Iterator[Chart]:
    """Nothing for a single point, which the rest of the page describes."""
    if len(points) < 2:
        return
    if any(point[f"established_{target}"] is not None for point in points for target in "rq"):
        yield Chart(
            "history",
            "The counts over time",
            "The lines are the established counts, which move only when a change has lasted; "
            "the dots are single estimates, and the marks above them are alerts.",
            partial(_history, points, alerts),
            height=2.7,
            wide=True,
        )
    for target, noun in _NOUNS.items():
        rows = {
            name: counts
            for name, method in METHODS.items()
            if method.target == target
            and set(counts := [point["counts"].get(name) for point in points]) != {None}
        }
        if len(rows) > 1:
            yield Chart(
                f"methods_{target}",
                f"Every method's count of {noun}",
                "Each row is one method over time, darker for more factors and blank where it "
                "gave no count; a change that many rows share is the one to trust.",
                partial(_grid, rows, _labels(points)),
                height=0.65 + 0.17 * len(rows),
                wide=True,
            )


def drift_history_charts(points: Rows) -> Iterator[Chart]:
    """Nothing for a short history, of which the newest point's own scores tell more."""
    scores = _column(points, "drift_score")
    if np.isfinite(scores).sum() >= _FEWEST_SCORES:
        threshold = points[-1]["drift_threshold"]
        yield drift_chart("as it stood at the time", _labels(points), scores, threshold)


def _labels(points: Rows) -> list[str]:
    return [point["sample_end" if point["pseudo_real_time"] else "vintage"] for point in points]


def _column(points: Rows, key: str) -> Floats:
    return np.array([point[key] for point in points], dtype=float)


def _history(points: Rows, alerts: Rows, axes: Axes) -> None:
    edges, top = np.arange(len(points) + 1) - 0.5, 1.0
    size = float(np.clip(45 * width_of(axes) / len(points), 2, 4.5))
    # r and q are often equal, so each is drawn a little to its own side of the number.
    for target, colour, dashes, marker, shift in (
        ("r", BLUE, "-", "o", 0.07),
        ("q", RED, (0, (4, 1.2)), "s", -0.07),
    ):
        established, own = (_column(points, f"{k}_{target}") for k in ("established", "estimated"))
        if np.isfinite(established).any():
            line = axes.stairs(established + shift, edges, baseline=None, label=_NOUNS[target])
            line.set(edgecolor=colour, linestyle=dashes, linewidth=1.6)
            axes.plot(own + shift, marker, color=colour, markersize=size, markeredgewidth=0)
            top = max(top, np.nanmax([established, own]))
    if n_pseudo := sum(bool(point["pseudo_real_time"]) for point in points):
        axes.axvspan(-0.5, n_pseudo - 0.5, color=PALE, zorder=0, label="pseudo real time")
    whole_numbers(axes, "y")
    axes.set_ylim(-0.3, top + 0.3)
    axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= top])
    axes.set_ylim(-0.3, _mark_alerts(points, alerts, top, axes))
    axes.set(xlabel="end of the sample (shaded) or vintage" if n_pseudo else "vintage")
    time_axis(axes, _labels(points))
    legend(axes, columns=4 if width_of(axes) > 5 else 2, borderaxespad=0.8)


def _mark_alerts(points: Rows, alerts: Rows, top: float, axes: Axes) -> float:
    """Give each kind of alert a row above the counts. Returns the height that they reach."""
    step = 0.08 * (top + 1)
    height = top + 0.3 + step / 2
    for kind, (label, marker, colour) in _ALERT_MARKS.items():
        if places := [_position(points, alert) for alert in alerts if alert["kind"] == kind]:
            heights = [height] * len(places)
            axes.plot(places, heights, marker, color=colour, markersize=4.5, label=label)
            if kind in _STRUCTURAL:
                axes.vlines(
                    places, -0.3, height, color=GREY, linewidth=0.6, linestyle=":", zorder=1
                )
            height += step
    return height


def _position(points: Rows, alert: Mapping[str, Any]) -> int:
    """The point that raised the alert, or else the first one after it."""
    keys = [(point["vintage"], point["sample_end"]) for point in points]
    if (key := (alert["vintage"], alert["sample_end"])) in keys:
        return keys.index(key)
    when = label_date(alert["vintage"]) if alert["vintage"] else alert["raised_at"].date()
    later = (place for place, label in enumerate(_labels(points)) if label_date(label) >= when)
    return next(later, len(points) - 1)


def _grid(rows: Mapping[str, Sequence[int | None]], labels: Sequence[str], axes: Axes) -> None:
    spells = [
        (row, *spell) for row, counts in enumerate(rows.values()) for spell in _spells(counts)
    ]
    values = sorted({value for *_, value in spells})
    narrowest = len(labels) * 0.11 / (width_of(axes) - 0.7)
    keys = []
    for value in values:
        depth = (value - values[0]) / max(values[-1] - values[0], 3)
        colour = colormaps["Blues"](0.08 + 0.8 * depth)
        own = [(row, start, stop) for row, start, stop, count in spells if count == value]
        # One path for all spells of a count keeps a long, restless history small.
        boxes = Path.make_compound_path(*(_box(*spell) for spell in own))
        axes.add_artist(PathPatch(boxes, facecolor=colour, edgecolor="white", linewidth=0.5))
        keys.append(Patch(facecolor=colour, label=str(value)))
        ink = "white" if depth > 0.7 else INK
        for row, start, stop in own:
            if stop - start >= narrowest * len(str(value)):
                middle = (start + stop - 1) / 2
                axes.text(middle, row, str(value), color=ink, ha="center", va="center_baseline")
    axes.set_yticks(range(len(rows)), list(rows))
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(visible=False)
    time_axis(axes, labels)
    shown = np.linspace(0, len(keys) - 1, min(len(keys), int(3.2 * width_of(axes))))
    keys = [keys[place] for place in shown.round().astype(int)]
    spacing = {"handlelength": 0.9, "handletextpad": 0.2, "columnspacing": 0.6}
    legend(axes, len(keys), handles=keys, loc="lower right", bbox_to_anchor=(1, 1), **spacing)


def _spells(counts: Sequence[int | None]) -> Iterator[tuple[int, int, int]]:
    """Each stretch of one count: its first position, the one after its last, and the count."""
    start = 0
    for count, spell in groupby(counts):
        stop = start + len(list(spell))
        if count is not None:
            yield start, stop, count
        start = stop


def _box(row: int, start: int, stop: int) -> Path:
    corners = np.asarray(Path.unit_rectangle().vertices) * (stop - start, 0.9)
    return Path(np.add(corners, (start - 0.5, row - 0.45)), closed=True)
