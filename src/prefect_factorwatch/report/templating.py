"""The templates, in which every value is escaped, and a result's display in a notebook."""

import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from prefect_factorwatch.core.rounding import rounded
from prefect_factorwatch.estimation.leaders import leading_phrase
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.registry import METHODS
from prefect_factorwatch.report.rows import attached_rows, nowcast_rows, regime_rows

_UNBROKEN = re.compile(r"(?<![^\s(])(\d{4}(-Q\d|(-\d\d){1,2})|[rq] = \d+)\b")


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("prefect_factorwatch.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"prose": _prose, "percent": "{:.1%}".format}
    helpers = (leading_phrase, rounded, attached_rows, nowcast_rows, regime_rows)
    environment.globals |= {"methods": METHODS, **{each.__name__: each for each in helpers}}
    return environment


def notebook_html(estimate: Estimate) -> str:
    return templates().get_template("notebook.html").render(estimate=estimate)


def _prose(message: str) -> Markup:
    """Set a message's `settings` and `commands` as code, and keep dates and counts whole."""
    html = re.sub(r"`([a-z][^`]*)`", r"<code>\1</code>", str(escape(message)))
    return Markup(_UNBROKEN.sub(r'<span class="whole">\g<0></span>', html))
