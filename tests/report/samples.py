"""Names that other programs would take for something else, and a page's text."""

import html
import re

MARKUP = '<img src=x onerror="alert(1)">'
FORMULAS = ["=1+1", "+gdp", "-cpi", "@rate"]
AWKWARD_NAMES = [MARKUP, r"$\nosuch{$", "国内総生産", "long" * 60, *FORMULAS]


def awkward(values):
    """The first series get the awkward names, and the last is called `period`."""
    return values.set_axis(
        [*AWKWARD_NAMES, *values.columns[len(AWKWARD_NAMES) : -1], "period"], axis="columns"
    )


def text_of(page):
    without_tags = re.sub(r"<[^>]+>", "", page.partition("<body>")[2] or page)
    return " ".join(html.unescape(without_tags).split())


def charts_in(page):
    """Without the name of a chart's block, factor or target."""
    return re.findall(r'data-chart="([^":]*)', page)
