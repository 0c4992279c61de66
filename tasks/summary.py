"""The artifact that shows a run's result in Prefect's UI."""

import hashlib
import re

from prefect.artifacts import create_markdown_artifact

from prefect_factorwatch.core.outcome import Outcome
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.messages import markdown_text
from prefect_factorwatch.store import overview
from prefect_factorwatch.store.estimate_reading import read_estimate
from prefect_factorwatch.tasks.base import step


@step
def summarise(job: Job, outcome: Outcome) -> None:
    """Publish where the panel stands: its counts, open alerts and findings."""
    with job.database.snapshot() as connection:
        if not (status := overview.status_rows(connection, outcome.panel)):
            return
        newest = status[0]
        estimate = read_estimate(connection, newest["run_id"])
        alerts = overview.alert_rows(connection, outcome.panel)
    served = [f"{key} = {n}" for key in "rq" if (n := newest[f"served_{key}"]) is not None]
    news = "" if outcome.n_estimated else " This run found nothing new."
    items = [f"Alert: {alert['message']}" for alert in alerts if alert["state"] == "open"]
    items += [finding.message for finding in estimate.findings]
    rows = [
        (
            f"`{name}`",
            count.target,
            "–" if count.n_factors is None else str(count.n_factors),
            markdown_text("; ".join(count.remarks)),
        )
        for name, count in estimate.details.items()
    ]
    lines = [
        f"# {markdown_text(outcome.panel)}: {', '.join(served)}\n",
        f"Vintage {newest['vintage']}: {estimate.headline()}.{news}\n",
        *(f"- {markdown_text(item)}" for item in items),
        "\n| method | counts | estimate | remarks |\n|---|---|---|---|",
        *(f"| {' | '.join(row)} |" for row in rows),
    ]
    create_markdown_artifact("\n".join(lines), key=_artifact_key(outcome.panel))


def _artifact_key(panel: str) -> str:
    """Keys allow a-z, 0-9 and the dash alone. A hash keeps names apart that differ in the rest."""
    slug = re.sub(r"[^a-z0-9]+", "-", panel.lower()).strip("-")
    suffix = "" if slug == panel else f"-{hashlib.sha256(panel.encode()).hexdigest()[:6]}"
    return f"factorwatch-{slug}{suffix}"
