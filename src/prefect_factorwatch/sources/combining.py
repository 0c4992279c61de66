"""The batches of a panel's sources, joined into one raw panel."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.config.sources import Source
from prefect_factorwatch.core.errors import SourceError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.readers import Reading, to_panel
from prefect_factorwatch.readers.spec import Spec, apply_spec
from prefect_factorwatch.sources.batches import Batch, prefixed
from prefect_factorwatch.sources.descriptions import configured_descriptions, known_descriptions
from prefect_factorwatch.sources.groups import published_groups, with_configured_groups


def combine(
    panel: PanelConfig, batches: Sequence[Batch], label: str | None, spec: Spec | None = None
) -> RawPanel:
    """Join one batch for each of the panel's sources.

    What is said of a series comes from its publisher, the specification sheet, the settings of its
    source and those of the panel. The later of these wins.
    """
    readings = []
    source_of: dict[str, Source] = {}
    absent: dict[str, str] = {}
    for source, batch in zip(panel.sources, batches, strict=True):
        absent |= {source.prefix + name: reason for name, reason in batch.absent.items()}
        for reading in batch.readings:
            readings.append(prefixed(_as_published(reading, source), source.prefix))
            source_of |= dict.fromkeys(readings[-1].series, source)
    findings = [finding for batch in batches for finding in batch.findings]
    if absent:
        findings.append(_tolerate(absent, len(source_of), panel))
    if spec and readings:
        readings = apply_spec(readings, spec)
    rules = {name: source.aggregate for name, source in source_of.items()}
    raw = to_panel(readings, panel.frequency, rules)
    codes = {name: code for name in raw.series if (code := source_of[name].code)}
    groups = {name: group for name in raw.series if (group := source_of[name].group)}
    groups, about_groups = with_configured_groups(
        {**raw.groups, **groups}, panel.groups, raw.series
    )
    descriptions, about_descriptions = configured_descriptions(panel.descriptions, raw.series)
    return replace(
        raw,
        codes={**raw.codes, **codes},
        groups=groups,
        descriptions={**raw.descriptions, **descriptions},
        vintage=label,
        findings=(*raw.findings, *findings, *about_groups, *about_descriptions),
    )


def _as_published(reading: Reading, source: Source) -> Reading:
    descriptions = known_descriptions(reading.series, from_fred=source.type.startswith("fred"))
    return replace(
        reading,
        groups={**published_groups(reading), **reading.groups},
        descriptions={**descriptions, **reading.descriptions},
    )


def _tolerate(absent: Mapping[str, str], n_received: int, panel: PanelConfig) -> Finding:
    by_reason: dict[str, list[str]] = {}
    for name, reason in absent.items():
        by_reason.setdefault(reason.rstrip("."), []).append(name)
    reasons = " ".join(f"{name_some(names, 10)}: {why}." for why, names in by_reason.items())
    n_asked = len(absent) + n_received
    if not n_received:
        raise SourceError(f"The sources of {panel.name} match no series. {reasons}")
    if len(absent) / n_asked > panel.max_absent:
        raise SourceError(
            f"{panel.name} lacks {len(absent)} of its {n_asked} series, more than max_absent = "
            f"{panel.max_absent:g} allows; correct its sources or raise that share. {reasons}"
        )
    message = f"Left out {counted(len(absent), 'series')} that could not be had. {reasons}"
    return Finding("absent-series", message, tuple(absent), len(absent), warning=True)
