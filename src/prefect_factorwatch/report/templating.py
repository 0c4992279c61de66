"""The templates, in which every value is escaped, and a result's display in a notebook."""

import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from prefect_factorwatch.estimation.leaders import leading_phrase
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.registry import METHODS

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
    environment.globals |= {"methods": METHODS, "leading_phrase": leading_phrase, "zip": zip}
    return environment


def notebook_html(estimate: Estimate) -> str:
    return templates().get_template("notebook.html").render(estimate=estimate)


def _prose(message: str) -> Markup:
    """Set a message's `settings` and `commands` as code, and keep dates and counts whole."""
    html = re.sub(r"`([a-z][a-z_ -]*)`", r"<code>\1</code>", str(escape(message)))
    return Markup(_UNBROKEN.sub(r'<span class="whole">\g<0></span>', html))
