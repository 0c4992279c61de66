"""One estimate as people read it, and as JSON."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from prefect_factorwatch.cli.display import print_nowcasts
from prefect_factorwatch.cli.output import heading, print_items, print_table, say

if TYPE_CHECKING:
    from prefect_factorwatch.estimation.result import Estimate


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
        **{
            key: getattr(estimate, key)
            for key in ("r_range", "q_range", "r_at_bound", "q_at_bound")
        },
        "nowcasts": estimate.nowcasts.to_dict("records"),
        "factor_names": list(estimate.named.names),
    }


def print_factors(estimate: "Estimate") -> None:
    from prefect_factorwatch.estimation.leaders import leading_phrase

    if shares := estimate.named.variance_shares:
        heading("Factors")
        rows = [
            (name, f"{share:.1%}", leading_phrase(loadings, None, estimate.descriptions))
            for name, share in shares.items()
            for loadings in [estimate.named_loadings[name]]
        ]
        print_table(["factor", "variance", "led by"], rows)


def print_estimate(estimate: "Estimate", *, with_nowcasts: bool = True) -> None:
    for target, title in (("r", "Static factors (r)"), ("q", "Dynamic factors (q)")):
        counts = [each for each in estimate.details.values() if each.target == target]
        if counts:
            heading(title)
            rows = [(each.method, each.n_factors, "; ".join(each.remarks)) for each in counts]
            print_table(["method", target, "remarks"], rows)
    print_factors(estimate)
    heading("Diagnostics")
    print_items(f"{each.block}: {each.summary}".removeprefix(": ") for each in estimate.diagnostics)
    if estimate.findings:
        heading("What was done to the data")
        print_items(each.message for each in estimate.findings if not each.warning)
        print_items(
            (f"Warning: {each.message}" for each in estimate.findings if each.warning), "yellow"
        )
    say()
    if with_nowcasts:
        nowcasts: list[Any] = estimate.nowcasts.to_dict("records")
        print_nowcasts(nowcasts)
    say(estimate.headline(), "bold")
