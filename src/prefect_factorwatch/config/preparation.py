"""Settings that turn a raw panel into the one that is estimated on."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from prefect_factorwatch.config.base import Settings
from prefect_factorwatch.config.times import Period
from prefect_factorwatch.core.labels import label_date, last_day

_CODES = ("1", "2", "3", "4", "5", "6", "7", "8", "9")


def _code(value: object) -> int:
    if str(value).strip() not in _CODES:
        raise ValueError(f"{value!r} is not a transformation code; use a number from 1 to 9")
    return int(str(value))


def _transform(value: object) -> str | int:
    word = str(value).strip().lower()
    if word not in ("auto", "none", *_CODES):
        raise ValueError(f"{value!r} is not a transformation; use auto, none or a code from 1 to 9")
    return int(word) if word in _CODES else word


def _names(value: object) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise ValueError('give a list of series in quotes, such as ["INDPRO", "UNRATE"]')
    return tuple(names)


def _seasonal(value: object) -> str | tuple[str, ...]:
    word = str(value).strip().lower()
    words = {"auto": "auto", "true": "auto", "none": "none", "false": "none"}
    return words.get(word) or _names(value)


def _outlier_limit(value: object) -> str | float:
    word = str(value).strip().lower()
    if word in ("none", "false", "off", "inf", "0"):
        return "none"
    try:
        limit = float(word)
    except ValueError:
        limit = math.nan
    if not 1 <= limit < math.inf:
        raise ValueError(f'{value!r} is not a limit; use a number from 1 up, or "none" for no rule')
    return limit


Code = Annotated[int, BeforeValidator(_code)]
Seasonal = Annotated[Literal["auto", "none"] | tuple[str, ...], BeforeValidator(_seasonal)]


class PreparationSettings(Settings):
    """The keys of a panel that docs/preparation.md describes."""

    start: Period = None
    end: Period = None
    window: int | None = Field(default=None, ge=1)
    exclude: Annotated[tuple[str, ...], BeforeValidator(_names)] = ()
    transform: Annotated[Literal["auto", "none"] | int, BeforeValidator(_transform)] = "auto"
    codes: dict[str, Code] = Field(default_factory=dict)
    seasonal: Seasonal = "auto"
    max_missing_at_end: float = Field(default=0.25, ge=0, le=1)
    min_observed: float = Field(default=0.9, ge=0, le=1)
    outlier_iqr: Annotated[Literal["none"] | float, BeforeValidator(_outlier_limit)] = 10.0

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.start and self.end and label_date(self.start).replace(day=1) > last_day(self.end):
            raise ValueError(f"start ({self.start}) lies after end ({self.end}); swap them")
        return self
