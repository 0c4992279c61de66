"""The page: a section for each panel, in one file that needs nothing else."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from markupsafe import Markup

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.estimation.leaders import described, leaders
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.report.answer import Answer, Row, estimate_answer
from prefect_factorwatch.report.charts.chart import Chart
from prefect_factorwatch.report.charts.counts import dynamic_charts, static_charts
from prefect_factorwatch.report.charts.diagnostics import band_charts, break_charts, drift_charts
from prefect_factorwatch.report.charts.factors import indicator_charts, named_factor_charts
from prefect_factorwatch.report.charts.history import drift_history_charts, history_charts
from prefect_factorwatch.report.charts.nowcasts import track_chart
from prefect_factorwatch.report.svg import FULL_WIDTH, HALF_WIDTH, to_svg
from prefect_factorwatch.report.templating import templates
from prefect_factorwatch.report.track import Track

# These have a part of the page to themselves.
_TOLD_APART = {"drift", "regimes", "regime", "attached"}


@dataclass(frozen=True)
class Section:
    """What the page tells of one panel. One that has never been estimated has alerts alone.

    `points`, `alerts` and the vintages that are `set_aside` are rows of the views, oldest first.
    `notices` tell of what keeps data or messages from getting through.
    """

    name: str
    answer: Answer
    estimate: Estimate | None = None
    points: Sequence[Row] = ()
    alerts: Sequence[Row] = ()
    explanation: Sequence[str] = ()
    revisions: Sequence[Finding] = ()
    notices: Sequence[str] = ()
    set_aside: Sequence[Row] = ()
    tracks: Sequence[Track] = ()

    @property
    def open_alerts(self) -> list[Row]:
        """The newest first."""
        return [alert for alert in reversed(self.alerts) if alert["state"] == "open"]


def estimate_section(name: str, estimate: Estimate) -> Section:
    drift = [each.summary for each in estimate.diagnostics if each.name == "drift"]
    return Section(name, estimate_answer(estimate), estimate, explanation=drift)


def render(sections: Sequence[Section]) -> str:
    keys = map(str, itertools.count())

    def svg(chart: Chart, *, wide: bool = False) -> Markup:
        return to_svg(chart, FULL_WIDTH if wide else HALF_WIDTH, next(keys))

    page = templates().get_template("page.html")
    return page.render(
        sections=sections,
        contents=_contents,
        svg=svg,
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        version=version("prefect-factorwatch"),
    )


def _contents(section: Section, estimate: Estimate) -> dict[str, Any]:
    """The charts of each part of a section, and the diagnostics that none of them tells."""
    threshold = section.points[-1]["drift_threshold"] if section.points else None
    charts = {
        "history": [*history_charts(section.points, section.alerts)],
        "drift": [*drift_history_charts(section.points)] or [*drift_charts(estimate, threshold)],
        "indicator": [*indicator_charts(estimate)],
        "r": [*static_charts(estimate)],
        "q": [*dynamic_charts(estimate)],
        "tests": [*break_charts(estimate), *band_charts(estimate)],
    }
    told = {result for family in charts.values() for chart in family for result in chart.results}
    untold = [
        each
        for each in estimate.diagnostics
        if each.summary not in told and each.name not in _TOLD_APART
    ]
    tracks = [
        (track, track_chart(track, described(track.target, estimate.descriptions)))
        for track in section.tracks
    ]
    return {**charts, "factors": _factors(estimate), "tracks": tracks, "diagnostics": untold}


def _factors(estimate: Estimate) -> list[Mapping[str, Any]]:
    charts = {chart.name: chart for chart in named_factor_charts(estimate)}
    leading = leaders(estimate.named_loadings, estimate.groups).to_dict("records")
    return [
        {
            "chart": charts[f"factor:{name}"],
            "share": share,
            "series": [row for row in leading if (row["factor"], row["kind"]) == (name, "series")],
            "groups": [row for row in leading if (row["factor"], row["kind"]) == (name, "group")],
        }
        for name, share in estimate.named.variance_shares.items()
    ]
