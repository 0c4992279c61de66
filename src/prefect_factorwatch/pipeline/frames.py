"""The pipeline without a database, for one file or one DataFrame."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from pydantic import ValidationError

from prefect_factorwatch.config import Config, PanelConfig
from prefect_factorwatch.config.faults import describe_faults, write_place
from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.registry import check_methods
from prefect_factorwatch.pipeline.analysis import Analysis, AnalysisSettings
from prefect_factorwatch.pipeline.first_look import doubt_newest
from prefect_factorwatch.pipeline.prepare import PreparedPanel, choose, prepare, validate
from prefect_factorwatch.pipeline.scope import Scope
from prefect_factorwatch.readers import read_frame, to_panel
from prefect_factorwatch.sources import fetch, local_vintages


def estimate_once(panel: PanelConfig, config: Config) -> Estimate:
    """Fetch, prepare and estimate a panel from its newest data, and store nothing."""
    check_methods(panel.methods, panel.options)
    raw = validate(fetch(panel, config.services))
    raw = replace(raw, findings=(*raw.findings, *_doubts(panel, raw.vintage)))
    analysis = Analysis(AnalysisSettings.of(panel), choose(raw, panel))
    return analysis.compute(raw, analysis.prepare(raw, panel.max_absent), Scope.of(panel)).estimate


def _doubts(panel: PanelConfig, vintage: str | None) -> Iterator[Finding]:
    if (doubt := doubt_newest(local_vintages(panel), panel.exclude)) and doubt.vintage == vintage:
        message = (
            f"These results are from vintage {vintage}, which looks broken. {doubt.reason} "
            f"`factorwatch run` holds it back, and serves vintage {doubt.last_good}."
        )
        yield Finding("looks-broken", message, warning=True)


def prepare_frame(frame: pd.DataFrame, given: Mapping[str, Any]) -> PreparedPanel:
    """Prepare a user's DataFrame. The findings include those of reading it."""
    try:
        settings = PreparationSettings.model_validate(given)
    except ValidationError as error:
        faults = describe_faults(error, PreparationSettings)
        lines = [f"{write_place(place)}: {problem}" for place, problem in faults.items()]
        raise ConfigError("\n".join(lines)) from None
    raw = validate(to_panel([read_frame(frame, "the DataFrame", ReadingSettings())], None, None))
    prepared = prepare(raw, settings, choose(raw, settings))
    return replace(prepared, findings=(*raw.findings, *prepared.findings))
