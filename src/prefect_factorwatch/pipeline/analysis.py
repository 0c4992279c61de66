"""The one path from a raw panel to its results."""

from dataclasses import dataclass, replace
from typing import Any, Self

from threadpoolctl import threadpool_limits

from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.config.estimation import EstimationSettings
from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.estimation.estimating import estimate
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Target
from prefect_factorwatch.monitoring.drift import drift
from prefect_factorwatch.pipeline.prepare import PreparedPanel, choose, prepare, select
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.schemas.estimates import check_estimate

# These say which results are wanted. Unlike the other settings, they move no count.
SCOPE = {"methods", "indicator", "blocks", "targets"}


class AnalysisSettings(PreparationSettings, EstimationSettings):
    """The settings on which a result depends."""

    @classmethod
    def of(cls, panel: PanelConfig) -> Self:
        return cls(**{name: getattr(panel, name) for name in cls.model_fields})

    def scope(self) -> dict[str, Any]:
        return self.model_dump(mode="json", include=SCOPE)


@dataclass(frozen=True)
class Analysis:
    """Settings, and the choices that complete them."""

    settings: AnalysisSettings
    choices: Choices

    def prepare(self, raw: RawPanel) -> PreparedPanel:
        with _one_thread():
            return prepare(raw, self.settings, self.choices)

    def estimate(self, raw: RawPanel, prepared: PreparedPanel) -> Estimate:
        wanted = self.settings.model_dump(
            include=set(EstimationSettings.model_fields) - {"targets"}
        )
        with _one_thread():
            result = estimate(prepared.values, groups=raw.groups, **wanted)
            result = replace(
                result,
                diagnostics=(*result.diagnostics, drift(prepared.transformed)),
                findings=(*raw.findings, *prepared.findings, *result.findings),
            )
        check_estimate(result)
        return result

    def count(self, raw: RawPanel, target: Target) -> int | None:
        """The recommended r or q alone; None for a panel that cannot be estimated."""
        method = f"recommended_{target}"
        wanted = self.settings.model_dump(include={"max_factors", "options"})
        try:
            with _one_thread():
                return estimate(self.prepare(raw).values, methods=[method], **wanted).counts[method]
        except PanelError:
            return None


def check_fit(raw: RawPanel, panel: PanelConfig, earlier: Choices | None = None) -> Choices:
    """Refuse a validated panel that cannot be estimated on. Returns the choices that it needs."""
    choices = choose(raw, panel, earlier)
    invalid = select(raw, panel, choices).invalid
    if len(invalid) > max(1, panel.max_absent * raw.values.shape[1]):
        raise PanelError(
            f"{len(invalid)} of the {raw.values.shape[1]} series do not suit their transformation "
            f"codes ({name_some(invalid)}); correct the values or the codes, or raise max_absent"
        )
    return choices


def _one_thread() -> threadpool_limits:
    # Workers then do not fight over the cores, and rounding does not depend on their number.
    return threadpool_limits(1)
