"""What a flow did for one panel."""

from dataclasses import dataclass, field


@dataclass
class Outcome:
    """What a flow did for one panel.

    Attributes
    ----------
    vintage
        The label of the vintage that the source gave; in a backfill, of the last loaded, if any.
    arrival
        ``new``, ``revised`` (other content under a known label), ``restored`` (an earlier revision
        is in force again) or ``unchanged``.
    n_estimated
        The number of points estimated; 0 where all were stored already.
    alerts
        The ids of the alerts that the review raised.
    warnings
        Vintages that were passed over, and messages that could not be sent yet.
    error
        Why the panel failed; None if it did not.
    held
        Why the vintage is held, so that no result rests on it; None if it is not.
    misconfigured
        Whether the error lies in a setting.
    """

    panel: str
    vintage: str | None = None
    arrival: str | None = None
    n_estimated: int = 0
    alerts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    misconfigured: bool = False
    held: str | None = None
