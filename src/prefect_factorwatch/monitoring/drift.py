"""The drift diagnostic: do the latest periods share a direction that the past does not explain?"""

import pandas as pd

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.methods.evidence import Diagnostic
from prefect_factorwatch.monitoring.records import Point
from prefect_factorwatch.monitoring.reference import FEWEST_SERIES
from prefect_factorwatch.monitoring.scores import Scorer

_UNUSUAL = MonitoringSettings().drift_threshold  # the default, which stable panels seldom exceed


def drift(transformed: pd.DataFrame, *, path_length: int = 24) -> Diagnostic:
    """Score how far the latest periods depart from the panel's earlier factor structure.

    The latest periods are stripped of each series' own dynamics and of every correlation seen
    before them. What they still share is measured by the largest eigenvalue of their Gram matrix,
    and the score says by how many robust standard deviations its logarithm exceeds its own past.
    The fade score watches for the opposite: a strong factor that has lost most of its variance.

    Parameters
    ----------
    transformed
        Stationary series, periods in rows, with their gaps and outliers.
    path_length
        How many of the last periods to score. Each score uses no later period.

    Returns
    -------
    Diagnostic
        `values` holds ``score``, the ``span`` of periods that gave it and the ``longest_span``
        and, where the past has a strong factor, ``fade_score``, ``fade_span``,
        ``fade_share_before`` and ``fade_share_now``. A panel too small has none of these.
        `by_series` holds the ``share`` and ``fade_share`` of the series that carry more than an
        equal part of each direction. `curves` holds ``period``, ``score`` and ``fade_score``,
        with None where there is no score.
    """
    scorer = Scorer(transformed)
    n_periods = len(transformed)
    if n_periods < scorer.spans.shortest_panel:
        return Diagnostic(
            "drift",
            f"No drift score: it needs {scorer.spans.shortest_panel} periods, "
            f"and the sample has {n_periods}.",
        )
    stops = range(max(n_periods - path_length + 1, scorer.spans.shortest_panel), n_periods + 1)
    scores = [scorer.score(stop) for stop in stops]
    if (score := scores[-1]) is None:
        return Diagnostic(
            "drift",
            f"No drift score: it needs {FEWEST_SERIES} series that vary and have few gaps "
            f"over the last {scorer.spans.shortest_panel} periods.",
        )
    fades = [scorer.fade(stop) for stop in stops]
    values = {"score": score.value, "span": score.span, "longest_span": scorer.spans.recent}
    by_series = {"share": scorer.carriers(score.span)}
    if fade := fades[-1]:
        values |= {
            "fade_score": fade.score,
            "fade_span": scorer.fade_span,
            "fade_share_before": fade.share_before,
            "fade_share_now": fade.share_now,
        }
        by_series["fade_share"] = scorer.fading_series(fade)
    return Diagnostic(
        "drift",
        f"The drift score is {score.value:.1f}, over the last {counted(score.span, 'period')}. "
        f"A score above {_UNUSUAL:g} is unusual.",
        values={name: float(value) for name, value in values.items()},
        by_series=by_series,
        curves={
            "period": [format_period(transformed.index[stop - 1]) for stop in stops],
            "score": [None if score is None else score.value for score in scores],
            "fade_score": [None if fade is None else fade.score for fade in fades],
        },
    )


def drift_of(point: Point) -> Diagnostic | None:
    return next((found for found in point.estimate.diagnostics if found.name == "drift"), None)
