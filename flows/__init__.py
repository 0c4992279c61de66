"""Prefect flows: the order of the steps, and nothing else."""

import os

# With no server set up Prefect starts one, and its first start can outlast the default of 20 s.
# Prefect reads this as it is imported.
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "120")

from prefect_factorwatch.flows.backfilling import backfill
from prefect_factorwatch.flows.deciding import decide as decide
from prefect_factorwatch.flows.monitoring import monitor

__all__ = ["backfill", "monitor"]
