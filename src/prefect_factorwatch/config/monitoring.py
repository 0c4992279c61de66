"""Settings of the alert rules. They change no estimate."""

from pydantic import Field

from prefect_factorwatch.config.base import Settings


class MonitoringSettings(Settings):
    persistence: int = Field(default=3, ge=1)
    drift_threshold: float = Field(default=3.0, gt=0)
    stale_after_days: int | None = Field(default=None, ge=1)
