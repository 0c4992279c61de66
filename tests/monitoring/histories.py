"""Made-up histories and vintages whose truth is known."""

import numpy as np
import pandas as pd

from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Agreement, Count, Diagnostic
from prefect_factorwatch.monitoring.attribution import Attribution, Step
from prefect_factorwatch.monitoring.inquiry import Inquiry
from prefect_factorwatch.monitoring.records import Point

SERIES = [f"{letter}{number}" for letter in "abcdef" for number in range(3)]
GROUPS = {name: name[0].upper() for name in SERIES}
START = pd.Period("2020-01", "M")
BOUND = 6


def block_loadings(n_factors):
    """Factor k is the series of the k-th letter."""
    return pd.DataFrame(np.kron(np.eye(6), [[0.9], [0.8], [0.7]])[:, :n_factors], SERIES)


def point(place, r, q=None, *, month=None, unstable=False, scores=None, fades=None):
    """`scores` and `fades` are the paths up to the point's sample end."""
    end = START + (place if month is None else month)
    details = {
        f"recommended_{target}": Count(
            f"recommended_{target}", target, n, BOUND, unstable, agreement=Agreement(0.8, n, n)
        )
        for target, n in (("r", r), ("q", q))
        if n is not None
    }
    values, curves, by_series = {}, {}, {}
    if scores:
        fades = fades or [0.0] * len(scores)
        values |= {"score": scores[-1], "span": 6, "longest_span": 12, "fade_score": fades[-1]}
        values |= {"fade_span": 24, "fade_share_before": 0.15, "fade_share_now": 0.005}
        periods = pd.period_range(end=end, periods=len(scores)).astype(str).tolist()
        curves |= {"period": periods, "score": scores, "fade_score": fades}
        by_series = {"share": {"f0": 0.5, "f1": 0.3}, "fade_share": {"a0": 0.6, "a1": 0.3}}
    estimate = Estimate(
        details,
        pd.DataFrame(index=pd.period_range(end=end, periods=200)),
        block_loadings(r or 0),
        (),
        (Diagnostic("drift", "No drift score.", "", values, by_series, curves),),
        groups=GROUPS,
    )
    return Point(place, str(START + place + 1), str(end), False, estimate, estimate.loadings)


def history(r, q=None):
    return [point(place, n, q[place] if q else None) for place, n in enumerate(r)]


def scored(scores, fades=None, step=1):
    """A point at every `step`-th of the monthly scores."""
    return [
        point(month, 2, scores=scores[: month + 1][-24:], fades=fades and fades[: month + 1][-24:])
        for month in range(0, len(scores), step)
    ]


def by_periods(before, after, target):
    return Attribution(0, (Step("periods", "the data", 1),), "periods", "The data moved it.")


INQUIRY = Inquiry(by_periods)


def levels(n_series=20, frequency="M", n_periods=200, seed=0):
    rng = np.random.default_rng(seed)
    values = 100 * np.exp(np.cumsum(rng.normal(0.001, 0.01, (n_periods, n_series)), axis=0))
    periods = pd.period_range("2005-01", periods=n_periods, freq=frequency)
    return pd.DataFrame(values, periods, [f"s{number}" for number in range(n_series)])


def vintage(values, label=None, **codes):
    label = label or str(values.index[-1].asfreq("M") + 1)
    return RawPanel(values, dict.fromkeys(values, 5) | codes, vintage=label)
