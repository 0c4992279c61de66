"""Whether an archive's newest vintage looks broken, where nothing is stored to compare it with."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from prefect_factorwatch.core.errors import PanelError, SourceError
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.monitoring import holding
from prefect_factorwatch.monitoring.data_events import Event
from prefect_factorwatch.monitoring.vintage_change import compare
from prefect_factorwatch.pipeline.prepare import validate
from prefect_factorwatch.sources import PublishedVintage

# A fault can show in two vintages in a row, which then agree with each other.
_FEWEST_COMPARED = 3
# A first run should not turn into a backfill.
_MOST_READ = 12


@dataclass(frozen=True)
class Doubt:
    """The label of a vintage that looks broken, that of the last good one, and the reason."""

    vintage: str
    last_good: str
    reason: str


def doubt_newest(published: Sequence[PublishedVintage], exclude: Sequence[str]) -> Doubt | None:
    """Screen the last few vintages, starting from one that agrees with the one before it."""
    going_back = _comparable(published[-_MOST_READ:][::-1], exclude)
    recent = list(islice(going_back, _FEWEST_COMPARED))
    if not recent:
        return None
    for earlier in going_back:
        if not _faults(earlier, recent[-1]):
            break
        recent.append(earlier)

    good, faults = recent.pop(), list[Event]()
    for raw in reversed(recent):
        faults = _faults(good, raw)
        good = good if faults else raw
    if not faults:
        return None
    reason = " ".join(each.text for each in faults)
    return Doubt(str(recent[0].vintage), str(good.vintage), reason)


def _faults(good: RawPanel, raw: RawPanel) -> list[Event]:
    return holding.faults(compare(good, raw), asked=False)


def _comparable(
    published: Sequence[PublishedVintage], exclude: Sequence[str]
) -> Iterator[RawPanel]:
    """Those that can be read, and have values at the frequency of the first."""
    frequency = None
    for each in published:
        with suppress(PanelError, SourceError):
            raw = validate(replace(each.load(), vintage=each.label)).without(exclude)
            frequency = frequency or raw.frequency
            if raw.frequency == frequency and raw.values.last_valid_index() is not None:
                yield raw
