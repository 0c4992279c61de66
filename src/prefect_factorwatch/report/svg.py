"""Charts as SVG that can stand inside a page."""

import io
import threading
import warnings
from typing import Any
from xml.etree import ElementTree

import matplotlib.style
from markupsafe import Markup
from matplotlib.figure import Figure

from prefect_factorwatch.report.charts.chart import GREY, INK, Chart

# In inches. Half the page is as wide as a phone, so text has nearly one size everywhere.
HALF_WIDTH, FULL_WIDTH = 3.7, 7.7

_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",  # the browser sets the text, so that every script shows
    "font.size": 8.5,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e2e6ea",
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "ytick.major.size": 0,
    "lines.linewidth": 1.3,
    "lines.markersize": 3,
}
# matplotlib takes its style from one place for the whole process, so it is borrowed in turns.
_style_lock = threading.Lock()


def to_svg(chart: Chart, width: float, key: str) -> Markup:
    """The same drawing whatever the user's matplotlib settings. `key` keeps its ids its own."""
    written = io.BytesIO()
    style: list[Any] = ["default", _STYLE | {"svg.hashsalt": key}]
    with _style_lock, matplotlib.style.context(style), warnings.catch_warnings():
        # matplotlib's font only measures the text.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(width, chart.height), layout="constrained")
        chart.draw(figure.add_subplot())
        figure.savefig(written, format="svg", transparent=True)
    return _inline(ElementTree.fromstring(written.getvalue()), chart.title)


def _inline(root: ElementTree.Element, title: str) -> Markup:
    """Drop what belongs to a file of its own: namespaces, metadata, a size and a style sheet."""
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = {_local(name): value for name, value in element.attrib.items()}
        element.tail = None
        if element.tag != "text":
            element.text = None
        if element.tag == "g":
            element.attrib.pop("id", None)
        if "d" in element.attrib:
            element.set("d", " ".join(map(_rounded, element.attrib["d"].split())))
    for unwanted in [*root.findall("metadata"), *root.findall("defs[style]")]:
        root.remove(unwanted)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": title}
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _rounded(token: str) -> str:
    return token if token.isalpha() else f"{float(token):.2f}"
