"""What a chart is, and the drawing that all charts share."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Count, Diagnostic
from prefect_factorwatch.methods.registry import METHODS

# Okabe and Ito's colours, which colour-blind readers tell apart. Lines differ in shape as well.
BLUE, RED, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
INK, GREY, PALE = "#1f2933", "#8a949e", "#f1f3f6"

_LONGEST_LABEL = 24
_INCHES_PER_CHARACTER = 0.085


@dataclass(frozen=True)
class Chart:
    """A figure that can be drawn on any axes, with the words that go with it.

    `reading` says how to read it, and `results` what it shows for this panel. `height` is in
    inches. A `wide` chart takes the page's whole width, and any other takes half.
    """

    name: str
    title: str
    reading: str
    draw: Callable[[Axes], None]
    source: str = ""
    results: tuple[str, ...] = ()
    height: float = 2.3
    wide: bool = False


def citation(method: str) -> str:
    """Empty for a method that was stored by another release."""
    return METHODS[method].citation if method in METHODS else ""


def counts_with(estimate: Estimate, methods: Sequence[str], *curves: str) -> list[Count]:
    """Those of the methods that ran and left all these curves."""
    counts = (estimate.details.get(method) for method in methods)
    return [count for count in counts if count and has_curves(count, *curves)]


def diagnostics_with(estimate: Estimate, name: str, *curves: str) -> list[Diagnostic]:
    return [
        each for each in estimate.diagnostics if each.name == name and has_curves(each, *curves)
    ]


def has_curves(result: Count | Diagnostic, *curves: str) -> bool:
    return all(any(point is not None for point in result.curves.get(name, ())) for name in curves)


def numbers(curves: Mapping[str, Any], name: str) -> Floats:
    """A curve, with NaN where it has no value."""
    return np.array(curves[name], dtype=float)


def plain(text: object) -> str:
    """A user's text as a label: one short line, which matplotlib does not take for a formula."""
    label = "".join(letter if letter.isprintable() else " " for letter in str(text))
    double_width = any(unicodedata.east_asian_width(letter) in "WF" for letter in label)
    room = _LONGEST_LABEL // 2 if double_width else _LONGEST_LABEL
    if len(label) > room:  # names of one family often differ only in their ends
        label = f"{label[: 2 * room // 3 - 1]}…{label[-room // 3 :]}"
    return label.replace("$", r"\$")


def width_of(axes: Axes) -> float:
    """The width in inches, before the layout has made room for the labels."""
    return float(axes.bbox.width / axes.figure.dpi)


def whole_numbers(axes: Axes, which: str, most: int = 10) -> None:
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def legend(axes: Axes, columns: int = 4, **options: Any) -> None:
    """Put the key above the axes, where it hides nothing."""
    spacing = {"borderaxespad": 0.2, "borderpad": 0.1, "columnspacing": 1.2, "handletextpad": 0.5}
    place = {"loc": "lower left", "bbox_to_anchor": (0, 1)}
    options = {**place, **spacing, **options}
    axes.legend(ncols=columns, frameon=False, **options)


def threshold_line(axes: Axes, level: float, label: str) -> None:
    axes.axhline(level, color=RED, linestyle="--", linewidth=1, label=label)


def time_axis(axes: Axes, labels: Sequence[str]) -> None:
    """Label the positions 0, 1, … by round years, or else by some of the labels themselves."""
    ticks = _year_starts(labels)
    if len(ticks) < 3:
        ticks = dict(enumerate(map(plain, labels)))
    longest = max(map(len, ticks.values()))
    gap = len(labels) * (longest + 2.5) * _INCHES_PER_CHARACTER / width_of(axes)
    if longest == 4 and all(text.isdecimal() for text in ticks.values()):
        step = next((step for step in (1, 2, 5, 10, 20) if step * _usual_gap(ticks) >= gap), 50)
        ticks = {position: year for position, year in ticks.items() if int(year) % step == 0}
    kept: list[int] = []
    for position in ticks:
        if not kept or position - kept[-1] >= 0.9 * gap:
            kept.append(position)
    axes.set_xticks(kept, [ticks[position] for position in kept])
    axes.set_xlim(-0.5, len(labels) - 0.5)


def _year_starts(labels: Sequence[str]) -> dict[int, str]:
    if not all(re.match(r"[0-9]{4}-", label) for label in labels):
        return {}
    starts = {0: labels[0][:4]} if labels[0][4:7] in ("-01", "-Q1") else {}
    for position, (before, label) in enumerate(pairwise(labels), 1):
        if label[:4] != before[:4]:
            starts[position] = label[:4]
    return starts


def _usual_gap(ticks: Mapping[int, str]) -> float:
    return float(np.median(np.diff(list(ticks)))) if len(ticks) > 1 else np.inf
