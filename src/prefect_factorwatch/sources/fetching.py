"""A panel's sources, asked together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from types import ModuleType

from pydantic import SecretStr

from prefect_factorwatch.config import PanelConfig, Services
from prefect_factorwatch.config.sources import FileSource, Source
from prefect_factorwatch.core.errors import FactorwatchError
from prefect_factorwatch.core.labels import check_label, label_date
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.readers.spec import Spec, read_spec
from prefect_factorwatch.sources import tables
from prefect_factorwatch.sources.batches import Batch, Release, Request
from prefect_factorwatch.sources.combining import combine
from prefect_factorwatch.sources.digests import fingerprint
from prefect_factorwatch.sources.failures import gather
from prefect_factorwatch.sources.joining import joined_label, joined_vintages

# Each module has `fetch(source, request)`, and one with an archive `releases(source, request)`.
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
        A hash of its content and of the settings that read it, which later vintages do not change.
        None where it would take a download to know.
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
    spec = read_spec(panel.spec) if panel.spec else None
    batches = gather(panel.sources, lambda source: _fetch(source, request))
    return combine(panel, batches, joined_label([batch.vintage for batch in batches]), spec)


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
    if not all(map(_may_keep_vintages, panel.sources)):
        return None
    request = Request(panel, services, fred_key, since=since and check_label(since))
    spec = read_spec(panel.spec) if panel.spec else None
    histories: dict[int, list[Release]] = {}
    # Files come first: they may turn out to have no vintages, and cost no download.
    for i, source in sorted(enumerate(panel.sources), key=lambda each: not _is_local(each[1])):
        if (history := _releases(source, request)) is None:
            return None
        histories[i] = history
    return [
        PublishedVintage(
            label, fingerprint(panel, releases, spec), partial(_load, panel, releases, label, spec)
        )
        for label, releases in joined_vintages([histories[i] for i in sorted(histories)])
        if not request.since or label_date(label) >= label_date(request.since)
    ]


def has_local_archive(panel: PanelConfig) -> bool:
    """Whether every source is a local folder, archive or table of vintages.

    Listing the vintages of such a panel asks no service. A source that cannot be read is none of
    these, and `fetch` says why.
    """
    request = Request(panel, Services())
    try:
        return all(map(_is_local, panel.sources)) and all(
            _releases(source, request) for source in panel.sources
        )
    except FactorwatchError:
        return False


def local_vintages(panel: PanelConfig) -> list[PublishedVintage]:
    """The vintages of a local archive, oldest first; none for any other panel."""
    return (has_local_archive(panel) and published_vintages(panel, Services())) or []


def _module(source: Source) -> ModuleType:
    return import_module(f"prefect_factorwatch.sources.{_MODULES[source.type]}")


def _is_local(source: Source) -> bool:
    return isinstance(source, FileSource)


def _may_keep_vintages(source: Source) -> bool:
    return source.may_hold_vintages or hasattr(_module(source), "releases")


def _fetch(source: Source, request: Request) -> Batch:
    return tables.as_requested(_module(source).fetch(source, request), request)


def _releases(source: Source, request: Request) -> list[Release] | None:
    module = _module(source)
    if hasattr(module, "releases"):
        releases: list[Release] | None = module.releases(source, request)
        return releases
    return tables.releases_in(module.fetch(source, request))


def _load(
    panel: PanelConfig, releases: Sequence[Release], label: str, spec: Spec | None
) -> RawPanel:
    return combine(panel, [release.load() for release in releases], label, spec)
