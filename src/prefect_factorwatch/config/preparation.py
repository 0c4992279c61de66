"""Settings that turn a raw panel into the one that is estimated on."""

from typing import Annotated, Literal

from pydantic import Field

from prefect_factorwatch.config.base import Settings

Code = Annotated[int, Field(ge=1, le=7)]


class PreparationSettings(Settings):
    start: str | None = None
    end: str | None = None
    window: int | None = Field(default=None, ge=1)
    exclude: tuple[str, ...] = ()
    transform: Literal["auto", "none"] | Code = "auto"
    codes: dict[str, Code] = Field(default_factory=dict)
    seasonal: Literal["auto", "none"] | tuple[str, ...] = "auto"
    max_missing_at_end: float = Field(default=0.25, ge=0, le=1)
    min_observed: float = Field(default=0.9, ge=0, le=1)
    outlier_iqr: float = Field(default=10, gt=0)
