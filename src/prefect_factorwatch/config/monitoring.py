"""Settings of the alert rules. They change no estimate."""

from typing import Self

from pydantic import Field, model_validator

from prefect_factorwatch.config.base import Settings


class Pin(Settings):
    """The counts to serve, whatever is estimated. One that is left out follows the data."""

    r: int | None = Field(default=None, ge=0)
    q: int | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.r is not None and self.q is not None and self.q > self.r:
            raise ValueError(f"q ({self.q}) cannot exceed r ({self.r}); lower q, or raise r")
        return self


class MonitoringSettings(Settings):
    """When an alert is raised, and which counts are served.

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
    pin: Pin = Pin()
    drift_threshold: float = Field(default=3.0, gt=0)
    stale_after_days: int | None = Field(default=None, ge=1)
