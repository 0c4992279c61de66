"""What an alert or an explanation asks about a change: its cause, its factor, its consequence."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.estimation.naming import NamedFactors, name_factors
from prefect_factorwatch.methods.evidence import Target
from prefect_factorwatch.methods.sparse_rotation import sparse_rotation
from prefect_factorwatch.monitoring.attribution import Attribution
from prefect_factorwatch.monitoring.records import Point
from prefect_factorwatch.monitoring.wording import FactorChange, factor_change

Consequence = tuple[str, list[dict[str, Any]]]


def rotate(point: Point, n_factors: int) -> Floats:
    return sparse_rotation(point.components.iloc[:, :n_factors])


def _no_nowcast(_point: Point, _old: int, _new: int) -> Consequence | None:
    return None


@dataclass(frozen=True)
class Inquiry:
    """The answers that are slow or need the store come from the caller, who may keep them.

    Attributes
    ----------
    attribute
        Which difference between the data of two points moved a count.
    rotate
        The weights of the sparse rotation of a point's first factors.
    consequence
        What it does to the nowcasts at a point if r goes from one count to another.
    """

    attribute: Callable[[Point, Point, Target], Attribution]
    rotate: Callable[[Point, int], Floats] = rotate
    consequence: Callable[[Point, int, int], Consequence | None] = _no_nowcast

    def cause(self, before: Point, after: Point, target: Target) -> Attribution:
        if after.restart:
            sentence = "The codes, the seasonal series and the sample's start were chosen anew."
            return Attribution(None, (), "settings", sentence)
        if before.revision != after.revision:
            sentence = "The estimates before it were made by an earlier release of factorwatch."
            return Attribution(None, (), "upgrade", sentence)
        return self.attribute(before, after, target)

    def name(self, point: Point, n_factors: int, previous: NamedFactors | None) -> NamedFactors:
        """The point's first factors, named so as to continue `previous`."""
        loadings, estimate = point.components.iloc[:, :n_factors], point.estimate
        if point.named and len(point.named.names) == loadings.shape[1]:
            return point.named
        weights = self.rotate(point, loadings.shape[1])
        return name_factors(loadings, weights, estimate.groups, estimate.descriptions, previous)

    def factor_moved(self, before: Point, after: Point, old: int, new: int) -> FactorChange | None:
        """The factor that was gained or lost as r went from `old` to `new`."""
        were = self.name(before, old, before.named)
        estimate = (after if new > old else before).estimate
        return factor_change(
            were, self.name(after, new, were), estimate.groups, estimate.descriptions
        )
