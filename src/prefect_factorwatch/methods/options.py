"""The check of the methods' options, so that a wrong one is always refused in the same words.

A signature says what kind of value each option takes. That is checked, and converted, by
`checked_option`, whether the value comes from a call or from a configuration. The range of a
number is checked by the method, when it runs.
"""

from collections.abc import Callable, Collection
from functools import cache, wraps
from numbers import Integral, Real
from typing import Any, Literal, ParamSpec, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from pydantic import TypeAdapter, ValidationError

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import nearest

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def checks_options(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a function of a panel, `data`, pass its options through `checked_option`."""

    @wraps(function)
    def checking(*data: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        for option in _kinds(function):
            if option in options and option != "data":
                options[option] = checked_option(function, option, options[option])
        return function(*data, **options)

    return checking


def checked_option(function: Callable[..., Any], option: str, value: object) -> Any:
    """`value` as the type that `function` takes for this option."""
    kind = _kinds(function)[option]
    if get_origin(kind) is Literal:
        check_choice(option, value, get_args(kind))
        return value
    plain = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    try:
        converted = _adapter(kind).validate_python(plain)
    except ValidationError as error:
        expected = " or ".join(dict.fromkeys(_expected(fault["msg"]) for fault in error.errors()))
        raise ConfigError(f"{option} cannot be {value!r}; expected {expected}") from None
    if isinstance(plain, bool) and not isinstance(converted, bool):
        raise ConfigError(f"{option} cannot be {value!r}; expected a number")
    return converted


def _expected(message: str) -> str:
    """What pydantic's message asks for, without its account of the parsing."""
    if "Sequence" in message:
        return "a list of numbers"
    return message.removeprefix("Input should be ").partition(", ")[0]


_kinds = cache(get_type_hints)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def suggestion(wrong: object, choices: Collection[str]) -> str:
    """The end of a message about a wrong name: the nearest right one, and all of them."""
    near = nearest(str(wrong), choices)
    guess = f"did you mean {near!r}? The" if near else "the"
    return f"{guess} choices are {', '.join(choices)}"


def check_choice(option: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ConfigError(f"{option} cannot be {value!r}; {suggestion(value, choices)}")


def check_integer(option: str, value: object, minimum: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ConfigError(f"{option} must be a whole number of at least {minimum}, not {value!r}")


def check_between(option: str, value: object, low: float, high: float) -> None:
    if not isinstance(value, Real) or not low < float(value) < high:
        raise ConfigError(f"{option} must be above {low:g} and below {high:g}, not {value!r}")
