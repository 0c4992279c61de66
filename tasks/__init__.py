"""Prefect tasks: retries, logs and artifacts around one call into the library."""

from prefect_factorwatch.tasks.building_blocks import estimate_factors, ingest_panel, validate_panel

__all__ = ["estimate_factors", "ingest_panel", "validate_panel"]
