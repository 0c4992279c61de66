"""The records that pass between the store and the monitoring rules."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from prefect_factorwatch.config.notify import AlertKind
from prefect_factorwatch.estimation.naming import NamedFactors
from prefect_factorwatch.estimation.result import Estimate


@dataclass(frozen=True, eq=False)
class Point:
    """One estimate in a panel's history, on the data known at one time.

    A `pseudo` point cuts a later vintage at `sample_end`. To keep long histories quick to load,
    `estimate` holds the counts without their curves, the loadings, the variance shares, the groups
    and the ``drift`` diagnostic; its factors have the sample's periods and no columns.

    Attributes
    ----------
    components
        The loadings of every stored principal component, also beyond the point's own r.
    revision
        That of the algorithms which made the estimate.
    restart
        Whether the user had the choices made anew here, so that earlier counts do not bind.
    named
        The served factors with their names, which the review adds.
    """

    run_id: int
    vintage: str
    sample_end: str
    pseudo: bool
    estimate: Estimate
    components: pd.DataFrame
    revision: int = 0
    restart: bool = False
    named: NamedFactors | None = None

    @property
    def label(self) -> str:
        """The time at which the point was, or would have been, known."""
        return self.sample_end if self.pseudo else self.vintage


@dataclass(frozen=True)
class Standing:
    """Where r or q stands at one point.

    `since` labels the point from which the established count has held. `pending` is a count that
    differs from it and has lasted for `pending_points` sample ends, too few to replace it.
    `served` is the count that a nowcast gets: the `pinned` one if any, or else the established one.
    """

    established: int | None
    since: str | None
    pending: int | None = None
    pending_points: int = 0
    pinned: int | None = None
    served: int | None = None


@dataclass(frozen=True)
class Stability:
    """What one point means, given the points before it.

    `rotation` is the angle, in degrees, by which the loadings' space has turned since the point
    before. `signs` holds +1 or −1 for each component, to make it point as it did before.
    """

    run_id: int
    r: Standing
    q: Standing
    rotation: float | None
    drift_score: float | None
    signs: tuple[int, ...]
    restart: bool = False
    named: NamedFactors | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Alert:
    """One episode that the user should hear of.

    `episode` tells it from the panel's other alerts of its kind, and stays the same when a vintage
    is revised or later ones arrive. `resolved_in` labels the point at which its condition ended.
    `details` holds built-in types alone.
    """

    kind: AlertKind
    episode: str
    vintage: str | None
    sample_end: str | None
    message: str
    details: Mapping[str, Any] = field(default_factory=dict)
    run_id: int | None = None
    resolved_in: str | None = None
