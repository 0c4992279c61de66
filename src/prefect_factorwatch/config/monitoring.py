"""Settings of the alert rules. They change no estimate."""

from pydantic import Field

from prefect_factorwatch.config.base import Settings


class MonitoringSettings(Settings):
    """When an alert is raised.

    Attributes
    ----------
    persistence
        The distinct sample ends in a row for which a new r or q must last.
    drift_threshold
        The drift or fade score above which an episode begins.
    stale_after_days
        How long a panel may go without a new period; by default it depends on the frequency.
    """

    persistence: int = Field(default=3, ge=1)
    drift_threshold: float = Field(default=3.0, gt=0)
    stale_after_days: int | None = Field(default=None, ge=1)
