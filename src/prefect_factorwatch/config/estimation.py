"""Settings that say what to estimate."""

from typing import Any

from pydantic import Field

from prefect_factorwatch.config.base import Settings


class EstimationSettings(Settings):
    methods: tuple[str, ...] | None = None
    max_factors: int | None = Field(default=None, ge=1)
    options: dict[str, dict[str, Any]] = Field(default_factory=dict)
    indicator: dict[str, float] = Field(default_factory=dict)
    blocks: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    targets: tuple[str, ...] = ()
