"""The one path from a raw panel to its results."""

from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd
from pydantic import Field
from threadpoolctl import threadpool_limits

from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, name_some
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.estimation.estimating import estimate, estimate_with_components
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Diagnostic, Target
from prefect_factorwatch.methods.registry import METHODS
from prefect_factorwatch.monitoring.drift import drift
from prefect_factorwatch.nowcasting import nowcast, var_order
from prefect_factorwatch.nowcasting.attaching import attach
from prefect_factorwatch.pipeline.prepare import PreparedPanel, prepare
from prefect_factorwatch.pipeline.scope import Scope
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.schemas.estimates import check_estimate
from prefect_factorwatch.store.computed import Computed

# The highest default bound, so that whatever r is established can be served from any estimate.
_FEWEST_COMPONENTS = 12


class AnalysisSettings(PreparationSettings):
    """The settings that can move a count. Each set of them has its own history."""

    max_factors: int | None = None
    options: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @classmethod
    def of(cls, panel: PanelConfig) -> Self:
        return cls(**{name: getattr(panel, name) for name in cls.model_fields})

    def identity(self) -> dict[str, Any]:
        """Every setting with its value, defaults too. The order of a list of series is none."""
        given = self.model_dump(mode="json")
        return {
            key: sorted(each) if isinstance(each, list) else each for key, each in given.items()
        }


@dataclass(frozen=True)
class Analysis:
    """Settings, and the choices that complete them."""

    settings: AnalysisSettings
    choices: Choices

    def prepare(self, raw: RawPanel, max_invalid: float = 1.0) -> PreparedPanel:
        """Raises a `PanelError` if the panel cannot be estimated on."""
        with _one_thread():
            prepared = prepare(raw, self.settings, self.choices)
        n_series, invalid = raw.values.shape[1], prepared.invalid
        if len(invalid) > max(1, max_invalid * n_series):
            raise PanelError(
                f"{len(invalid)} of the {n_series} series do not suit their transformation codes "
                f"({name_some(invalid)}); correct the values or the codes, or raise max_absent"
            )
        return prepared

    def compute(self, raw: RawPanel, prepared: PreparedPanel, scope: Scope) -> Computed:
        """Count the factors, describe them, and nowcast the targets with every number of them."""
        with _one_thread():
            result, factors, loadings = self._count(raw, prepared, scope)
            recommended = result.details.get("recommended_r")
            bound = recommended.max_factors if recommended else None
            n_factors = max(scope.n_factors, result.factors.shape[1], bound or 0)
            nowcasts = nowcast(prepared.whole, prepared.codes, scope.targets, n_factors, factors)
            own = nowcasts.table["r"] == result.factors.shape[1]
            notes = (*nowcasts.findings, *_pin_out_of_reach(scope, factors))
            result = replace(
                result,
                diagnostics=(
                    *result.diagnostics,
                    *_attached(prepared, result),
                    drift(prepared.transformed),
                ),
                findings=(*raw.findings, *prepared.findings, *result.findings, *notes),
                descriptions=raw.descriptions,
                nowcasts=nowcasts.table[own].reset_index(drop=True),
            )
            paths = factors.to_numpy()
            lags = [var_order(paths[:, :count]) for count in range(1, paths.shape[1] + 1)]
        check_estimate(result)
        return Computed(result, factors, loadings, lags, nowcasts, prepared.codes, n_factors)

    def _count(
        self, raw: RawPanel, prepared: PreparedPanel, scope: Scope
    ) -> tuple[Estimate, pd.DataFrame, pd.DataFrame]:
        rules = self.settings.model_dump(include={"max_factors", "options"})
        named = [name for name in scope.methods if name in METHODS]
        result, factors, loadings = estimate_with_components(
            prepared.values,
            n_components=max(_FEWEST_COMPONENTS, rules["max_factors"] or 0, scope.n_factors),
            methods=None if scope.default_methods else named,
            groups=raw.groups,
            indicator=scope.indicator,
            blocks=scope.blocks,
            **rules,
        )
        slow = [name for name in named if left_out(name, result.n_series)]
        if slow and scope.default_methods:
            more = estimate(prepared.values, methods=slow, **rules).details
            result = replace(result, details={**result.details, **more})
        return result, factors, loadings

    def count(self, raw: RawPanel, target: Target) -> int | None:
        """The recommended r or q alone; None for a panel that cannot be estimated."""
        method = f"recommended_{target}"
        rules = self.settings.model_dump(include={"max_factors", "options"})
        try:
            with _one_thread():
                return estimate(self.prepare(raw).values, methods=[method], **rules).counts[method]
        except PanelError:
            return None


def left_out(method: str, n_series: int) -> bool:
    """Whether the default set leaves a method out, as too slow for so many series."""
    return n_series > (METHODS[method].max_series or n_series)


def _attached(prepared: PreparedPanel, result: Estimate) -> list[Diagnostic]:
    attached = attach(
        prepared.whole, result.factors, prepared.codes, counted=prepared.values.columns
    )
    return [attached] if attached.by_series else []


def _pin_out_of_reach(scope: Scope, factors: pd.DataFrame) -> list[Finding]:
    if scope.n_factors <= factors.shape[1]:
        return []
    message = (
        f"The panel has only {factors.shape[1]} principal components, and {scope.n_factors} are to "
        "be served; lower the pin of r."
    )
    return [Finding("too-few-components", message, warning=True)]


def _one_thread() -> threadpool_limits:
    # Workers then do not fight over the cores, and rounding does not depend on their number.
    return threadpool_limits(1)
