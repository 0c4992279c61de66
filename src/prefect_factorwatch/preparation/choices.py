"""What is chosen from a panel's data once, so that it cannot flicker between vintages."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Choices:
    """The choices that the settings and the source leave open.

    Attributes
    ----------
    start
        The first period of the sample, before differencing; None where it was not chosen.
    taken_as_given
        Whether the series without a code were stationary enough to be left as they are; None
        where no series needed a code.
    codes
        The transformation code chosen for each series that had none. In a panel taken as given,
        the code that the series would get: any but 1 marks it as non-stationary.
    seasonal
        Whether each series that was tested is seasonal.
    slower_codes, slower_seasonal
        The same for the slower series, which have no say in the choices for the others.
    """

    start: str | None = None
    taken_as_given: bool | None = None
    codes: Mapping[str, int] = field(default_factory=dict)
    seasonal: Mapping[str, bool] = field(default_factory=dict)
    slower_codes: Mapping[str, int] = field(default_factory=dict)
    slower_seasonal: Mapping[str, bool] = field(default_factory=dict)
