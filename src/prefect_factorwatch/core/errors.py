"""The errors that users can meet. Each message names the cause, the place and the remedy."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from prefect_factorwatch.core.outcome import Outcome


class FactorwatchError(Exception):
    """Base of every error that factorwatch raises on purpose."""


class ConfigError(FactorwatchError, ValueError):
    """A setting or an argument is wrong."""


class PanelError(FactorwatchError, ValueError):
    """The data cannot be read as a panel, or cannot be estimated on."""

    received: bytes | None = None
    """The refused download, so that it can be kept as it arrived."""


class MethodError(FactorwatchError, ValueError):
    """A method cannot run on this panel. The message is the reason."""


class SourceError(FactorwatchError):
    """A source did not deliver its data, and asking again would not help."""


class SourceUnavailableError(SourceError):
    """A source could not be reached or broke off. A later attempt may succeed."""


class StoreError(FactorwatchError):
    """The database cannot be used, or does not hold what was asked for."""


class StoreUnavailableError(StoreError):
    """The database could not be reached or a write failed. A later attempt may succeed."""


class DeliveryError(FactorwatchError):
    """A channel did not take a message. The text never holds the channel's address."""


class StaleResultError(FactorwatchError):
    """The newest result is older than the caller allows."""


class RunFailedError(FactorwatchError):
    """A flow did what it could, and at least one panel failed. `outcomes` covers them all."""

    outcomes: Sequence["Outcome"] = ()
