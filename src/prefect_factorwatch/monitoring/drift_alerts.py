"""The `structure-drift` alerts: one for each episode of drift, or of a factor that has faded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from prefect_factorwatch.methods.evidence import Diagnostic
from prefect_factorwatch.monitoring.drift import drift_of
from prefect_factorwatch.monitoring.records import Alert, Point
from prefect_factorwatch.monitoring.wording import Leaders


@dataclass(frozen=True)
class _Episode:
    """`since` is its first period above the threshold; `began` and `ended` are positions.

    `score` is that of the point at which it began.
    """

    since: str
    score: float
    began: int
    ended: int | None = None

    def covers(self, position: int) -> bool:
        return self.began <= position and (self.ended is None or position < self.ended)


def drift_alerts(points: Sequence[Point], threshold: float) -> list[Alert]:
    """Alert on each episode of either score above the threshold.

    New loadings show first as drift and later as the fading of the old ones. So a factor that fades
    during an episode of drift belongs to that episode.
    """
    drifts = _episodes(points, threshold, fading=False)
    fades = [
        fade
        for fade in _episodes(points, threshold, fading=True)
        if not any(drift.covers(fade.began) for drift in drifts)
    ]
    alerts = [(drift.began, _alert(points, drift, threshold, fading=False)) for drift in drifts]
    alerts += [(fade.began, _alert(points, fade, threshold, fading=True)) for fade in fades]
    return [alert for _, alert in sorted(alerts, key=lambda pair: pair[0])]


def _episodes(points: Sequence[Point], threshold: float, *, fading: bool) -> list[_Episode]:
    """An episode ends once its score has been calm for as many periods as it looks back on.

    A factor's variance returns slowly, so a fade score is calm only below half the threshold.
    """
    measure, calm_below, n_spans = (
        ("fade_score", threshold / 2, 2) if fading else ("score", threshold, 1)
    )
    episodes: list[_Episode] = []
    calm: set[str] = set()
    for position, diagnostic, fresh in _news(points):
        path = dict(zip(diagnostic.curves["period"], diagnostic.curves[measure], strict=True))
        above = {period: score for period, score in path.items() if (score or 0) > threshold}
        # A score that passed between two points and fell back is no longer there to describe.
        if fresh[-1] in above and (not episodes or episodes[-1].ended is not None):
            episodes.append(_Episode(_start(list(path), above), above[fresh[-1]], position))
        if not episodes or episodes[-1].ended is not None:
            continue
        for period in fresh:
            calm = set() if (path[period] or 0) > calm_below else calm | {period}
        if len(calm) >= n_spans * diagnostic.values["longest_span"]:
            episodes[-1] = replace(episodes[-1], ended=position)
    return episodes


def _news(points: Sequence[Point]) -> Iterator[tuple[int, Diagnostic, list[str]]]:
    """Each point that has a score, with its last period and any others new since the last one."""
    seen = None
    for position, point in enumerate(points):
        diagnostic = drift_of(point)
        if diagnostic and "score" in diagnostic.values:
            *earlier, last = diagnostic.curves["period"]
            yield position, diagnostic, [*(p for p in earlier if seen and p > seen), last]
            seen = last


def _start(periods: list[str], above: dict[str, float]) -> str:
    position = len(periods) - 1
    while position > 0 and periods[position - 1] in above:
        position -= 1
    return periods[position]


def _alert(points: Sequence[Point], episode: _Episode, threshold: float, *, fading: bool) -> Alert:
    point = points[episode.began]
    diagnostic = drift_of(point)
    assert diagnostic is not None
    leaders = carriers(point, diagnostic, fading=fading)
    if fading:
        message = describe_fade(point, diagnostic, leaders)
    else:
        message = (
            f"The factor structure is drifting. {describe_drift(point, diagnostic, leaders)} "
            f"The drift score is {episode.score:.1f}, above its threshold of {threshold:g} "
            f"since {episode.since}."
        )
    cause = "fading" if fading else "drift"
    return Alert(
        kind="structure-drift",
        episode=f"{cause}:{point.label}",
        vintage=point.vintage,
        sample_end=point.sample_end,
        message=message,
        details={
            "cause": cause,
            "since": episode.since,
            "score": episode.score,
            "threshold": threshold,
            "series": leaders.series,
            "groups": leaders.groups,
            "factor": _nearest_factor(point, diagnostic, fading=fading),
        },
        run_id=point.run_id,
        resolved_in=None if episode.ended is None else points[episode.ended].label,
    )


def carriers(point: Point, diagnostic: Diagnostic, *, fading: bool) -> Leaders:
    sizes = _sizes(diagnostic, fading=fading)
    return Leaders.of(sizes, point.estimate.groups, point.estimate.descriptions)


def _sizes(diagnostic: Diagnostic, *, fading: bool) -> "pd.Series[float]":
    shares = dict(diagnostic.by_series["fade_share" if fading else "share"])
    return pd.Series(shares, dtype=float) ** 0.5


def _nearest_factor(point: Point, diagnostic: Diagnostic, *, fading: bool) -> str | None:
    return point.named.nearest(_sizes(diagnostic, fading=fading)) if point.named else None


def describe_drift(point: Point, diagnostic: Diagnostic, leaders: Leaders) -> str:
    name = _nearest_factor(point, diagnostic, fading=False)
    return (
        f"{_last_periods(point, diagnostic.values['span'])} share a movement that the panel's past "
        f"does not explain, led by {leaders.phrase}."
        + (f" The factor nearest to it is {name}." if name else "")
    )


def describe_fade(point: Point, diagnostic: Diagnostic, leaders: Leaders) -> str:
    values, name = diagnostic.values, _nearest_factor(point, diagnostic, fading=True)
    return (
        f"A factor has faded: {f'{name},' if name else 'the one'} led by {leaders.phrase}. "
        f"{_last_periods(point, values['fade_span'])} owe it {values['fade_share_now']:.1%} of "
        f"their variance, down from {values['fade_share_before']:.1%}."
    )


def _last_periods(point: Point, span: float) -> str:
    letter = str(getattr(point.estimate.factors.index, "freqstr", ""))[:1]
    unit = {"M": "months", "Q": "quarters", "Y": "years"}.get(letter, "periods")
    return f"The {span:.0f} {unit} to {point.sample_end}"
