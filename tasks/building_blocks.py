"""Tasks for users' own flows."""

from pathlib import Path
from typing import Any

import pandas as pd
from prefect import get_run_logger
from pydantic import SecretStr

from prefect_factorwatch.core.labels import check_label
from prefect_factorwatch.estimation.estimating import estimate
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.pipeline.admission import vouch_for
from prefect_factorwatch.pipeline.frames import prepare_frame
from prefect_factorwatch.pipeline.job import plan_jobs
from prefect_factorwatch.tasks import steps
from prefect_factorwatch.tasks.base import log_findings, step


@step
def ingest_panel(
    panel: str | Path,
    *,
    name: str | None = None,
    vintage: str | None = None,
    config: str | Path | None = None,
    database: SecretStr | str | None = None,
) -> str:
    """Fetch a panel, validate it and store it. Returns the vintage's label, for `read_panel`.

    The parameters are those of the `monitor` flow. A vintage that looks broken or cannot be
    estimated on is stored, and raises a `PanelError`.
    """
    (job,) = plan_jobs([str(panel)], config, database, name)
    admitted = steps.ingest.fn(job, vintage and check_label(vintage))
    vouch_for(job, admitted)
    return admitted.label


@step
def validate_panel(frame: pd.DataFrame, **settings: Any) -> pd.DataFrame:
    """Check raw values and prepare them as the flows do. Returns the complete, transformed panel.

    Each change to the data is logged. Nothing is stored, so choices are made anew each time.

    Parameters
    ----------
    frame
        Series in columns, with periods or dates in the index or in a column.
    **settings
        A panel's settings for the preparation, such as ``codes``, ``start`` or ``seasonal``.
    """
    prepared = prepare_frame(frame, settings)
    log_findings(prepared.findings)
    return prepared.values


@step
def estimate_factors(frame: pd.DataFrame, **options: Any) -> Estimate:
    """Count the factors of a prepared panel. It takes the arguments of `estimate`."""
    result = estimate(frame, **options)
    get_run_logger().info("r = %s, q = %s", result.r, result.q)
    return result
