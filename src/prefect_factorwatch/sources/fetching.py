"""A panel's sources, asked together."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from types import ModuleType

from pydantic import SecretStr

from prefect_factorwatch.config import PanelConfig, Services
from prefect_factorwatch.config.sources import Source
from prefect_factorwatch.core.labels import check_label, label_date, label_order
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.sources.batches import Batch, Release, Request
from prefect_factorwatch.sources.combining import combine
from prefect_factorwatch.sources.failures import gather

# Each module has `fetch(source, request)`, and one with vintages also `releases(source, request)`.
# They are imported on use, so that reading a file does not wait for httpx or SQLAlchemy.
_MODULES = {
    "fred-md": "fred_md",
    "fred-qd": "fred_md",
    "fred": "fred",
    "fredgraph": "fredgraph",
    "eurostat": "eurostat",
    "ecb": "ecb",
    "sdmx": "sdmx",
    "file": "files",
    "folder": "files",
    "archive": "files",
    "sql": "sql",
}


@dataclass(frozen=True)
class PublishedVintage:
    """One vintage in a panel's archive.

    Attributes
    ----------
    fingerprint
        A hash of the local bytes and of the settings that read them; None for a remote vintage.
    load
        Reads it. An error concerns this vintage alone.
    """

    label: str
    fingerprint: str | None
    load: Callable[[], RawPanel]


def fetch(
    panel: PanelConfig,
    services: Services,
    *,
    vintage: str | None = None,
    fred_key: SecretStr | None = None,
) -> RawPanel:
    """The latest data of all the panel's sources, or `vintage` from those that keep vintages.

    Raises
    ------
    SourceUnavailableError
        If a later attempt may succeed.
    SourceError
        If it would not.
    PanelError
        If what arrived is no panel. A download is kept in its ``received``.
    ConfigError
        If a setting is wrong, or the FRED key is missing.
    """
    request = Request(panel, services, fred_key, vintage=vintage and check_label(vintage))
    batches: list[Batch] = gather(
        panel.sources, lambda source: _module(source).fetch(source, request)
    )
    labels = [batch.vintage for batch in batches if batch.vintage]
    label = max(labels, key=label_order) if len(labels) == len(batches) else None
    return combine(panel, batches, label)


def published_vintages(
    panel: PanelConfig,
    services: Services,
    *,
    since: str | None = None,
    fred_key: SecretStr | None = None,
) -> list[PublishedVintage] | None:
    """The panel's vintages, oldest first, or None unless every source keeps them.

    One source without vintages would carry today's revisions into the past. With several sources,
    each release of any of them makes a vintage, from the time when all have one.
    """
    if not all(hasattr(_module(source), "releases") for source in panel.sources):
        return None
    request = Request(panel, services, fred_key, since=since and check_label(since))
    histories: list[list[Release]] = []
    # Files come first: they may turn out to have no vintages, and cost no download.
    order = sorted(range(len(panel.sources)), key=lambda i: not hasattr(panel.sources[i], "path"))
    for source in (panel.sources[i] for i in order):
        if (history := _module(source).releases(source, request)) is None:
            return None
        histories.append(sorted(history, key=lambda release: label_order(release.label)))
    histories = [histories[order.index(i)] for i in range(len(order))]
    vintages = []
    for label in sorted({r.label for history in histories for r in history}, key=label_order):
        if request.since and label_date(label) < label_date(request.since):
            continue
        known = [[r for r in h if label_order(r.label) <= label_order(label)] for h in histories]
        if all(known):
            releases = [history[-1] for history in known]
            load = partial(_load, panel, releases, label)
            vintages.append(PublishedVintage(label, _fingerprint(panel, releases), load))
    return vintages


def _module(source: Source) -> ModuleType:
    return import_module(f"prefect_factorwatch.sources.{_MODULES[source.type]}")


def _load(panel: PanelConfig, releases: Sequence[Release], label: str) -> RawPanel:
    return combine(panel, [release.load() for release in releases], label)


def _fingerprint(panel: PanelConfig, releases: Sequence[Release]) -> str | None:
    digests = [release.digest and release.digest() for release in releases]
    if not all(digests):
        return None
    # Defaults are left out, so that a setting added by a later release changes no fingerprint.
    settings = [
        source.model_dump(mode="json", exclude_defaults=True, exclude={"type", "path", "pattern"})
        for source in panel.sources
    ]
    content = json.dumps([digests, settings, panel.frequency, panel.groups], sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()
