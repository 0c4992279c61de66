"""The rows of a result, checked before they are written."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pandera.pandas as pa

from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.schemas.checking import conform

_SUBJECT = "the result is not valid, and was not stored"
_ROUNDING = 1e-9


def _q_within_r(counts: pd.DataFrame) -> bool:
    q, r = counts["n_factors"].reindex(["recommended_q", "recommended_r"])
    return not q > r


COUNTS = pa.DataFrameSchema(
    {
        "n_factors": pa.Column(
            float,
            [
                pa.Check.ge(0, error="must not be negative"),
                pa.Check(lambda counts: counts % 1 == 0, error="must be a whole number"),
            ],
            nullable=True,
        ),
        "excess": pa.Column(float, pa.Check.le(0, error="lies beyond its bound"), nullable=True),
    },
    checks=pa.Check(_q_within_r, error="the recommended q must not exceed r"),
)

SHARES = pa.DataFrameSchema(
    {
        "share": pa.Column(
            float, pa.Check.in_range(-_ROUNDING, 1 + _ROUNDING, error="must lie between 0 and 1")
        )
    }
)

NUMBERS = pa.DataFrameSchema(
    {"value": pa.Column(float, pa.Check(np.isfinite, error="must be finite"))}
)


def check_estimate(estimate: Estimate) -> None:
    """Raise a `PanelError` unless the counts, shares and scalars of a result make sense."""
    counts = pd.Series(estimate.counts, dtype=float)
    # No panel has more factors than series, whatever a method's own bound.
    bounds = [
        estimate.n_series
        if count.max_factors is None
        else min(count.max_factors, estimate.n_series)
        for count in estimate.details.values()
    ]
    conform(COUNTS, pd.DataFrame({"n_factors": counts, "excess": counts - bounds}), _SUBJECT)
    conform(SHARES, pd.Series(dict(_shares(estimate)), dtype=float).to_frame("share"), _SUBJECT)
    conform(NUMBERS, pd.Series(dict(_numbers(estimate)), dtype=float).to_frame("value"), _SUBJECT)


def _shares(estimate: Estimate) -> Iterator[tuple[str, float]]:
    for position, share in enumerate(estimate.variance_shares, start=1):
        yield f"variance of F{position}", share
    yield "variance of all components", sum(estimate.variance_shares)
    for name, count in estimate.details.items():
        if count.agreement:
            yield f"agreement of {name}", count.agreement.share


def _numbers(estimate: Estimate) -> Iterator[tuple[str, float]]:
    """Every scalar, and for each table its largest size, which is finite only if all of it is."""
    yield "factors", np.abs(estimate.factors.to_numpy(dtype=float)).max(initial=0)
    yield "loadings", np.abs(estimate.loadings.to_numpy(dtype=float)).max(initial=0)
    for name, count in estimate.details.items():
        for measure, value in count.values.items():
            yield f"{measure} of {name}", value
    for diagnostic in estimate.diagnostics:
        name = f"{diagnostic.name} {diagnostic.block}".strip()
        for measure, value in diagnostic.values.items():
            yield f"{measure} of {name}", value
        for measure, column in diagnostic.by_series.items():
            yield f"{measure} by series of {name}", np.abs([*column.values()]).max(initial=0)
