"""What a component must exceed to count as a static factor."""

import math
from dataclasses import dataclass, replace

from prefect_factorwatch.methods.bai_ng import price_of_factor

# Errors that are a little correlated lift the eigenvalues of noise by up to this much.
_MARGIN_OVER_NOISE = 1.2
# In a wide panel they lift them further, but a component of theirs explains less than this.
_PLAIN_SHARE = 0.05
# A quarter of the way from the whole panel's size to that of a perturbed one.
_PART = 0.975


@dataclass(frozen=True)
class Thresholds:
    """The thresholds for a panel of this size, each multiplied by `strictness`.

    They are kept apart from the panel, so that a part of it can be held to those of the whole.
    """

    n_series: float
    n_periods: float
    strictness: float = 1.0

    def for_part(self) -> "Thresholds":
        """The thresholds for a part of the panel that lacks a tenth of its series and periods.

        Noise adds about 1/n + 1/T to each component's share. The part's own thresholds would rise
        by some four times as much as that does, and so pull its count down.
        """
        return replace(self, n_series=_PART * self.n_series, n_periods=_PART * self.n_periods)

    @property
    def price(self) -> float:
        """IC2's penalty for one factor."""
        return self.strictness * price_of_factor("g2", self.n_series, self.n_periods)

    @property
    def noise(self) -> float:
        """The largest share of the variance that a component of white noise has."""
        edge = (1 + math.sqrt(self.n_series / self.n_periods)) ** 2
        return self.strictness * edge / self.n_series

    @property
    def plain_share(self) -> float:
        """A share of the variance that makes a factor, whatever the other eigenvalues are."""
        return max(_MARGIN_OVER_NOISE * self.noise, self.strictness * _PLAIN_SHARE)

    @property
    def parameter_price(self) -> float:
        """BIC's penalty for one parameter, for each period."""
        return self.strictness * math.log(self.n_periods) / self.n_periods
