"""What makes a flow of ours: one thing at a time, and a database URL that stays secret."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Flow
from prefect.task_runners import ThreadPoolTaskRunner

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_MASK = "**********"


class _DiscreetFlow(Flow[_Arguments, _Result]):
    """Prefect stores a run's parameters as they were given, and a URL may hold a password."""

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        hidden: dict[str, Any] = {"database": _MASK} if parameters.get("database") else {}
        if "sources" in (settings := parameters.get("settings") or {}):
            hidden["settings"] = settings | {"sources": _MASK}
        return super().serialize_parameters(parameters | hidden)

    def with_options(self, **options: Any) -> Flow[_Arguments, _Result]:
        changed = super().with_options(**options)
        changed.__class__ = _DiscreetFlow  # Prefect makes a plain Flow
        return changed


def factorwatch_flow(function: Callable[_Arguments, _Result]) -> Flow[_Arguments, _Result]:
    """Make a flow that does one thing at a time, unless it is given another task runner."""
    name = f"factorwatch-{function.__name__}"
    return _DiscreetFlow(function, name=name, task_runner=one_at_a_time())


def one_at_a_time() -> Any:
    return ThreadPoolTaskRunner(max_workers=1)
