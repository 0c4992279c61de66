"""Calming: turbulent periods are shrunk, so that a few of them cannot decide for the rest."""

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.quartiles import quartiles

_IQR_OF_NORMAL = 1.349
# A period may be this many times the size of the median one. Few ordinary periods are larger.
_LOUDEST_PERIOD = 1.5
WILD = 0.5
"""A period is wild if it must be shrunk to less than this."""


class Calming:
    """The robust centre and scale of each series in `past`, and the size of its usual period.

    Gaps are allowed. Every series must vary.
    """

    def __init__(self, past: Floats) -> None:
        low, self._centre, high = quartiles(past, "linear")
        # A series that mostly stands still, such as an administered price, has next to no IQR.
        least = 0.5 * np.nanmean(np.abs(past - self._centre), axis=0)
        self._scale = np.maximum((high - low) / _IQR_OF_NORMAL, least)
        sizes = _period_sizes(self.scaled(past))
        self._limit = _LOUDEST_PERIOD * float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0

    def scaled(self, values: Floats) -> Floats:
        """The series less their centres, in units of their scales."""
        return np.asarray((values - self._centre) / self._scale)

    def weights(self, values: Floats) -> Floats:
        """A column with the weight that brings each period within the limit: 1 for most."""
        return 1 / np.maximum(_period_sizes(self.scaled(values)) / self._limit, 1.0)[:, None]


def calmed(panel: StandardPanel) -> StandardPanel:
    """The panel with each turbulent period shrunk towards the mean of the calm ones.

    All series of a period shrink alike, so the loadings and the number of factors stay. The
    wilder a wild period is, the smaller it ends.
    """

    def calm() -> StandardPanel:
        weights = Calming(panel.values).weights(panel.values)
        # Held at the limit, the few months of a pandemic would still add a small factor.
        weights *= np.minimum(weights / WILD, 1.0)
        # Around any other centre, the weights themselves would become a factor.
        centre = np.average(panel.values, axis=0, weights=weights[:, 0])
        return StandardPanel(weights * (panel.values - centre), panel.labels, panel.periods)

    return panel.keep("calmed", calm)


def root_mean_square(values: Floats, axis: int) -> Floats:
    """That of the observed values along `axis`; 0 where there are none."""
    seen = ~np.isnan(values)
    sums = np.square(values).sum(axis=axis, where=seen)
    roots: Floats = np.sqrt(sums / np.maximum(seen.sum(axis=axis), 1))
    return roots


def _period_sizes(scaled: Floats) -> Floats:
    """Each row's root mean square, with its largest twentieth cut down to the next value.

    Otherwise one wild series would shrink all the others to nothing, period after period.
    """
    sizes = np.abs(scaled)
    rank = -2 - sizes.shape[1] // 20
    limits = np.partition(np.nan_to_num(sizes), rank, axis=1)[:, [rank]]
    return root_mean_square(np.minimum(sizes, limits), axis=1)
