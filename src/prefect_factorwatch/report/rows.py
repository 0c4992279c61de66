"""The rows of the tables that the page and the notebook share."""

from typing import Any

from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.rounding import rounded
from prefect_factorwatch.estimation.leaders import described
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.breaks.regimes import FIRM_COUNT

NORMAL_90 = 1.645  # standard errors to each side of a 90% interval
_N_MOVED = 3
_LEAST_EXPLAINED = 0.05  # below this share, a series' largest loading is chance

Rows = list[dict[str, Any]]


def nowcast_rows(estimate: Estimate) -> Rows:
    rows = []
    for row in estimate.nowcasts.to_dict("records"):
        value, error = row["value"], row["standard_error"]
        numbers = {
            "value": value,
            "error": error,
            "low": value - NORMAL_90 * error,
            "high": value + NORMAL_90 * error,
        }
        written = {key: rounded(each, error).replace("-", "−") for key, each in numbers.items()}
        rows.append({"target": row["target"], "period": row["period"], **written})
    return rows


def regime_rows(estimate: Estimate) -> Rows:
    regimes = [each for each in estimate.diagnostics if each.name == "regime"]
    rows = []
    for regime in sorted(regimes, key=lambda each: each.values["position"]):
        shifts = regime.by_series.get("loading_shift", {})
        moved = sorted(shifts, key=lambda name: -shifts[name])[:_N_MOVED]
        rows.append(
            {
                "span": regime.block,
                "n_factors": int(regime.values["n_factors"]),
                "short": regime.values["n_periods"] < FIRM_COUNT,
                "space_changed": regime.values.get("space_changed"),
                "variance_ratio": regime.values.get("variance_ratio"),
                "moved": name_some(described(name, estimate.descriptions) for name in moved),
            }
        )
    return rows


def attached_rows(estimate: Estimate) -> Rows:
    """The best explained first, each with the named factor on which it loads most."""
    table = estimate.attached.sort_values("variance_explained", ascending=False)
    components = [f"F{number}" for number in range(1, len(estimate.named.names) + 1)]
    named = table.reindex(columns=components).to_numpy(dtype=float) @ estimate.named.to_loadings
    return [
        {
            "series": series,
            "share": share,
            "factor": (
                estimate.named.names[abs(row).argmax()]
                if share >= _LEAST_EXPLAINED and abs(row).sum() > 0
                else ""
            ),
        }
        for (series, share), row in zip(table["variance_explained"].items(), named, strict=True)
    ]
