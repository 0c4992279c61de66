"""Checks of the methods' options, so that all methods refuse a wrong one in the same words."""

from collections.abc import Collection
from numbers import Integral, Real

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import nearest


def suggestion(wrong: object, choices: Collection[str]) -> str:
    """The end of a message about a wrong name: the nearest right one, and all of them."""
    close = nearest(str(wrong), choices)
    guess = f"did you mean {close!r}? The" if close else "the"
    return f"{guess} choices are {', '.join(choices)}"


def check_choice(option: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ConfigError(f"{option} cannot be {value!r}; {suggestion(value, choices)}")


def check_integer(option: str, value: object, minimum: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ConfigError(f"{option} must be a whole number of at least {minimum}, not {value!r}")


def check_flag(option: str, value: object) -> None:
    if not isinstance(value, bool):
        raise ConfigError(f"{option} must be true or false, not {value!r}")


def check_between(option: str, value: object, low: float, high: float) -> None:
    if not isinstance(value, Real) or not low < float(value) < high:
        raise ConfigError(f"{option} must be above {low:g} and below {high:g}, not {value!r}")
