"""Prefect flows: the order of the steps, and nothing else."""

from prefect_factorwatch.flows.backfilling import backfill
from prefect_factorwatch.flows.monitoring import monitor

__all__ = ["backfill", "monitor"]
