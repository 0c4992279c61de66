"""Results as people read them, and as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from prefect_factorwatch.cli.output import heading, print_items, print_table, say

if TYPE_CHECKING:
    from prefect_factorwatch.estimation.result import Estimate

Row = Mapping[str, Any]


def estimate_json(estimate: "Estimate") -> dict[str, Any]:
    copied = ["n_series", "n_periods", "start", "end", "r", "q", "counts"]
    recommended = {target: estimate.details.get(f"recommended_{target}") for target in "rq"}
    return {
        **{key: getattr(estimate, key) for key in copied},
        **{
            f"agreement_{target}": count and count.agreement and count.agreement.share
            for target, count in recommended.items()
        },
        "remarks": {name: each.remarks for name, each in estimate.details.items() if each.remarks},
        "diagnostics": [
            {"name": each.name, "block": each.block, "summary": each.summary, "values": each.values}
            for each in estimate.diagnostics
        ],
        "findings": [asdict(finding) for finding in estimate.findings],
    }


def print_estimate(estimate: "Estimate") -> None:
    from prefect_factorwatch.estimation.leaders import leading_phrase

    for target, title in (("r", "Static factors (r)"), ("q", "Dynamic factors (q)")):
        counts = [each for each in estimate.details.values() if each.target == target]
        if counts:
            heading(title)
            rows = [(each.method, each.n_factors, "; ".join(each.remarks)) for each in counts]
            print_table(["method", target, "remarks"], rows)
    if estimate.loadings.shape[1]:
        heading("Factors")
        print_table(
            ["factor", "variance", "led by"],
            [
                (factor, f"{share:.1%}", leading_phrase(estimate.loadings[factor], estimate.groups))
                for factor, share in zip(estimate.loadings, estimate.variance_shares, strict=False)
            ],
        )
    heading("Diagnostics")
    print_items(f"{each.block}: {each.summary}".removeprefix(": ") for each in estimate.diagnostics)
    if estimate.findings:
        heading("What was done to the data")
        print_items(each.message for each in estimate.findings if not each.warning)
        print_items(
            (f"Warning: {each.message}" for each in estimate.findings if each.warning), "yellow"
        )
    say()
    say(estimate.headline(), "bold")


def status_json(row: Row) -> dict[str, Any]:
    """A panel's newest point, with the established counts as r and q."""
    copied = ["sample_end", "estimated_r", "estimated_q", "agreement_r", "agreement_q"]
    copied += [
        "r_since",
        "q_since",
        "pending_r",
        "pending_r_points",
        "pending_q",
        "pending_q_points",
    ]
    return {
        "panel": row["panel"],
        "vintage": row["vintage"],
        "r": row["established_r"],
        "q": row["established_q"],
        **{key: row[key] for key in [*copied, "drift_score", "checked_at"]},
    }


def history_json(row: Row) -> dict[str, Any]:
    """A point, with its own counts as r and q."""
    copied = ["counts", "pseudo_real_time", "established_r", "established_q", "agreement_r"]
    copied += ["agreement_q", "n_series", "n_periods", "rotation", "drift_score"]
    return {
        "vintage": row["vintage"],
        "sample_end": row["sample_end"],
        "r": row["estimated_r"],
        "q": row["estimated_q"],
        **{key: row[key] for key in copied},
    }


def alert_json(row: Row) -> dict[str, Any]:
    keys = ["id", "panel", "kind", "vintage", "sample_end", "message", "state", "resolved_in"]
    return {key: row[key] for key in [*keys, "details"]}


def pending(row: Row) -> str:
    """Changes that have not lasted yet, such as "r = 7, 2 of 3"."""
    return "; ".join(
        f"{target} = {count}, {row[f'pending_{target}_points']} of {row['persistence']}"
        for target in "rq"
        if (count := row[f"pending_{target}"]) is not None
    )


def _rounded(value: float | None, form: str) -> str | None:
    return None if value is None else format(value, form)


def print_status(rows: Sequence[Row], open_alerts: Mapping[str, int]) -> None:
    print_table(
        ["panel", "vintage", "data to", "r", "q", "drift", "open alerts", "checked", "pending"],
        [
            [
                *(row[key] for key in ("panel", "vintage", "sample_end")),
                *(row[key] for key in ("established_r", "established_q")),
                _rounded(row["drift_score"], ".1f"),
                open_alerts.get(row["panel"], 0),
                row["checked_at"].date(),
                pending(row),
            ]
            for row in rows
        ],
    )


def print_history(rows: Sequence[Row]) -> None:
    print_table(
        ["vintage", "data to", "series", "r", "q", "established", "drift", "turned", "pending"],
        [
            [
                "(pseudo)" if row["pseudo_real_time"] else row["vintage"],
                *(row[key] for key in ("sample_end", "n_series", "estimated_r", "estimated_q")),
                ", ".join(
                    str(row[key])
                    for key in ("established_r", "established_q")
                    if row[key] is not None
                ),
                _rounded(row["drift_score"], ".1f"),
                None if row["rotation"] is None else f"{row['rotation']:.0f}°",
                pending(row),
            ]
            for row in rows
        ],
    )


def print_alerts(rows: Sequence[Row]) -> None:
    for row in rows:
        when = f"vintage {row['vintage']}" if row["vintage"] else row["raised_at"].date()
        when = f"{when}, data to {row['sample_end']}" if row["sample_end"] else when
        heading(f"{row['panel']}: {row['kind']} ({when}), {row['state']}, id {row['id']}")
        say(row["message"])
