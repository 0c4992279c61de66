"""Count the factors in macroeconomic panels, and learn when the count changes."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from prefect_factorwatch.core.errors import (
    ConfigError,
    FactorwatchError,
    MethodError,
    PanelError,
    RunFailedError,
    SourceError,
    StaleResultError,
    StoreError,
)

if TYPE_CHECKING:
    from prefect_factorwatch.estimation.estimating import estimate
    from prefect_factorwatch.estimation.result import Estimate
    from prefect_factorwatch.queries.latest import Latest, latest
    from prefect_factorwatch.queries.panels import read_panel

__all__ = [
    "ConfigError",
    "Estimate",
    "FactorwatchError",
    "Latest",
    "MethodError",
    "PanelError",
    "RunFailedError",
    "SourceError",
    "StaleResultError",
    "StoreError",
    "estimate",
    "latest",
    "read_panel",
]

# Imported on first use, so that the command line and Prefect's workers start without pandas.
_MODULE_OF = {
    "estimate": "estimation.estimating",
    "Estimate": "estimation.result",
    "Latest": "queries.latest",
    "latest": "queries.latest",
    "read_panel": "queries.panels",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("prefect-factorwatch")
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
