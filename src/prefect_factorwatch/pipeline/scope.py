"""The scope of an estimate: which results are wanted. Unlike the settings, it moves no count."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field

from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.methods.registry import METHODS


class Scope(BaseModel):
    """What is asked of an estimate, or what a stored one holds.

    Attributes
    ----------
    methods
        The methods that run whatever the panel's size.
    default_methods
        All methods that there were when the default set was asked for; empty if it was not.
    n_factors
        The number of factors up to which it can be served and nowcast.
    """

    model_config = ConfigDict(frozen=True)

    methods: tuple[str, ...] = ()
    default_methods: tuple[str, ...] = ()
    indicator: dict[str, float] = Field(default_factory=dict)
    blocks: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    targets: tuple[str, ...] = ()
    n_factors: int = 0

    @classmethod
    def of(cls, panel: PanelConfig) -> Self:
        return cls(
            methods=panel.methods or (),
            default_methods=tuple(METHODS) if panel.methods is None else (),
            indicator=panel.indicator,
            blocks=panel.blocks,
            targets=panel.targets,
            n_factors=panel.pin.r or 0,
        )

    @classmethod
    def stored(cls, content: Mapping[str, Any]) -> Self:
        if content["methods"] is None:  # as format 0001 wrote the default set
            content = {**content, "methods": (), "default_methods": tuple(METHODS)}
        return cls.model_validate(content)

    def widened(self, wanted: "Scope") -> "Scope":
        """Joined with what is wanted, so that asking for less loses nothing."""
        return Scope(
            methods=_joined(self.methods, wanted.methods),
            default_methods=_joined(self.default_methods, wanted.default_methods),
            indicator=wanted.indicator or self.indicator,
            blocks=self.blocks | wanted.blocks,
            targets=_joined(self.targets, wanted.targets),
            n_factors=max(self.n_factors, wanted.n_factors),
        )

    def covers(self, wanted: "Scope") -> bool:
        return self.widened(wanted) == self

    def has(self, method: str) -> bool:
        return method in self.methods or method in self.default_methods


def _joined(first: Iterable[str], second: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*first, *second]))
