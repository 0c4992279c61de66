"""The batches of a panel's sources, joined into one raw panel."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.config.sources import Source
from prefect_factorwatch.core.errors import SourceError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.readers import Reading, to_panel
from prefect_factorwatch.readers.aggregation import Rule
from prefect_factorwatch.sources.batches import Batch, renamed
from prefect_factorwatch.sources.groups import configured_groups, published_groups


def combine(panel: PanelConfig, batches: Sequence[Batch], label: str | None) -> RawPanel:
    """Join one batch for each of the panel's sources."""
    readings = []
    rules: dict[str, Rule] = {}
    absent: dict[str, str] = {}
    for source, batch in zip(panel.sources, batches, strict=True):
        absent |= {source.prefix + name: reason for name, reason in batch.absent.items()}
        for reading in batch.readings:
            readings.append(_as_configured(reading, source))
            rules |= dict.fromkeys(readings[-1].series, source.aggregate)
    findings = [finding for batch in batches for finding in batch.findings]
    if absent:
        findings.append(_tolerate(absent, len(rules), panel))
    raw = to_panel(readings, panel.frequency, rules)
    groups, unmatched = configured_groups(panel.groups, list(raw.values.columns))
    return replace(
        raw,
        groups={**raw.groups, **groups},
        vintage=label,
        findings=(*raw.findings, *findings, *unmatched),
    )


def _as_configured(reading: Reading, source: Source) -> Reading:
    codes, groups = reading.codes, {**published_groups(reading), **reading.groups}
    if source.code:
        codes = dict.fromkeys(reading.series, source.code)
    if source.group:
        groups = dict.fromkeys(reading.series, source.group)
    return renamed(replace(reading, codes=codes, groups=groups), lambda name: source.prefix + name)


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
