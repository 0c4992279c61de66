"""Hashes by which the pipeline knows that a vintage, or what was asked for, has changed.

Defaults are left out, so that a setting which a later release adds changes neither.
"""

from collections.abc import Sequence

from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.config.sources import FileSource, SdmxSource, Source
from prefect_factorwatch.core.digests import full_digest
from prefect_factorwatch.readers.spec import Spec, read_spec
from prefect_factorwatch.sources.batches import Release
from prefect_factorwatch.sources.redaction import public_url

# The settings of a source that choose, name or date its series.
_SELECTING = {
    *("series", "dataset", "key", "filters", "since", "query", "pattern", "prefix", "sheet"),
    *("layout", "header_row", "period_columns", "key_columns", "value_column"),
    *("source_frequency", "first_period", "century", "day_first", "as_of", "vintage_layout"),
}


def fingerprint(panel: PanelConfig, releases: Sequence[Release], spec: Spec | None) -> str | None:
    """A hash of one release of each source, and of the settings that make a panel of them."""
    digests = [release.digest and release.digest() for release in releases]
    if not all(digests):
        return None
    settings = [
        source.model_dump(mode="json", exclude_defaults=True, exclude={"type", "path", "pattern"})
        for source in panel.sources
    ]
    described = filter(None, [panel.descriptions, spec and spec.sha256])
    return full_digest(digests, settings, panel.frequency, panel.groups, *described)


def request_digest(panel: PanelConfig) -> str:
    """A hash of the settings that say which series and periods the sources are to deliver.

    Paths, secrets, codes, groups and descriptions do not count, nor does the order of sources and
    of series. Neither do `exclude`, `start` and `end`: they act on a vintage that is stored whole.
    """
    entries = read_spec(panel.spec).entries if panel.spec else {}
    left_out = sorted(name for name, entry in entries.items() if not entry.in_model)
    return full_digest(sorted(map(_selection, panel.sources)), panel.frequency, left_out)


def _selection(source: Source) -> str:
    settings = source.model_dump(mode="json", exclude_defaults=True, include=_SELECTING)
    if "series" in settings:
        settings["series"].sort()
    if isinstance(source, SdmxSource):
        settings["url"] = public_url(source.url.get_secret_value())
    return full_digest("file" if isinstance(source, FileSource) else source.type, settings)
