"""What passes between a panel and the module of one source."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from pydantic import SecretStr

from prefect_factorwatch.config import PanelConfig, Services
from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.labels import label_date, last_day, today
from prefect_factorwatch.readers import Reading
from prefect_factorwatch.readers.reading import Vintage


@dataclass(frozen=True)
class Request:
    """What is asked of each source: one `vintage` (None is the latest), or all `since` a label."""

    panel: PanelConfig
    services: Services
    fred_key: SecretStr | None = None
    vintage: str | None = None
    since: str | None = None

    def knows(self, label: str) -> bool:
        """Whether a release is sure to have come out by the end of the vintage asked for."""
        if self.vintage is None:
            return True
        end = last_day(self.vintage)
        return label_date(label) <= end and min(last_day(label), today()) <= end


@dataclass(frozen=True)
class Batch:
    """What one source gave. `absent` holds the reason for each series that it could not give."""

    readings: Sequence[Reading] = ()
    absent: Mapping[str, str] = field(default_factory=dict)
    vintage: str | None = None
    findings: Sequence[Finding] = ()


@dataclass(frozen=True)
class Release:
    """One vintage of one source. `digest` hashes its bytes, where they are at hand."""

    label: str
    load: Callable[[], Batch]
    digest: Callable[[], str | None] | None = None


def joined(batches: Iterable[Batch], vintage: str | None = None) -> Batch:
    parts = list(batches)
    return Batch(
        [reading for part in parts for reading in part.readings],
        {name: reason for part in parts for name, reason in part.absent.items()},
        vintage,
        [finding for part in parts for finding in part.findings],
    )


def only(batch: Batch, names: Sequence[str], publisher: str) -> Batch:
    """The batch with the series named, in any case. Those that it lacks are absent."""
    wanted = {name.lower() for name in names}
    readings = []
    for reading in batch.readings:
        frames = {
            frequency: frame[kept]
            for frequency, frame in reading.series_by_frequency.items()
            if (kept := [name for name in frame.columns if name.lower() in wanted])
        }
        findings = tuple(
            finding
            for finding in reading.findings
            if not finding.series or wanted & set(map(str.lower, finding.series))
        )
        if frames:
            readings.append(replace(reading, series_by_frequency=frames, findings=findings))
    present = {name.lower() for reading in readings for name in reading.series}
    absent = {
        name: f"{publisher} does not have it" for name in names if name.lower() not in present
    }
    return replace(batch, readings=readings, absent=absent)


def prefixed(reading: Reading, prefix: str) -> Reading:
    """The reading with `prefix` before the name of each series."""
    if not prefix:
        return reading
    names = {name: prefix + name for name in reading.series}
    return replace(
        reading,
        series_by_frequency={
            frequency: frame.rename(columns=names)
            for frequency, frame in reading.series_by_frequency.items()
        },
        codes={names[k]: code for k, code in reading.codes.items() if k in names},
        groups={names[k]: group for k, group in reading.groups.items() if k in names},
        descriptions={names[k]: text for k, text in reading.descriptions.items() if k in names},
        vintages={
            label: Vintage(partial(_read_prefixed, vintage, prefix), vintage.digest)
            for label, vintage in reading.vintages.items()
        },
        flags={(names[k], at): flag for (k, at), flag in reading.flags.items() if k in names},
        dimensions={names[k]: codes for k, codes in reading.dimensions.items() if k in names},
        findings=tuple(
            replace(finding, series=tuple(names.get(name, name) for name in finding.series))
            for finding in reading.findings
        ),
    )


def _read_prefixed(vintage: Vintage, prefix: str) -> Reading:
    return prefixed(vintage.read(), prefix)
