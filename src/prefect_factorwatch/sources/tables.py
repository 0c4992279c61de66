"""Tables that hold many vintages, as archives: from a file, a query or a service alike."""

from dataclasses import replace
from functools import partial

from prefect_factorwatch.core.errors import SourceError
from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.labels import label_date, last_day
from prefect_factorwatch.sources.batches import Batch, Release, Request


def releases_in(batch: Batch) -> list[Release] | None:
    """The vintages of a source's table, or None if it is an ordinary one."""
    if len(batch.readings) != 1:
        return None
    return [
        Release(label, partial(_load, batch, label), vintage.digest)
        for label, vintage in batch.readings[0].vintages.items()
    ] or None


def as_requested(batch: Batch, request: Request) -> Batch:
    """A source's batch with the newest vintage of its table, or the one that is asked for."""
    if not (releases := releases_in(batch)):
        return batch
    labels = [release.label for release in releases]
    label = choose(labels, batch.readings[0].name, request)
    is_read = label == batch.readings[0].vintage
    return replace(batch, vintage=label) if is_read else _load(batch, label)


def choose(labels: list[str], archive: str, request: Request) -> str:
    """Which of an archive's vintages, given oldest first, answers the request."""
    wanted = request.vintage
    if wanted is None or wanted in labels:
        return wanted or labels[-1]
    known = [label for label in labels if request.knows(label)]
    # Beside other sources, a vintage stands until the next one. Alone, it must be of that time.
    if known and (len(request.panel.sources) > 1 or last_day(known[-1]) >= label_date(wanted)):
        return known[-1]
    raise SourceError(
        f"{archive} has no vintage {wanted}; the nearest is {(known or labels[:1])[-1]}, "
        f"and they run from {labels[0]} to {labels[-1]}"
    )


def _load(batch: Batch, label: str) -> Batch:
    [table] = batch.readings
    reading = table.vintages[label].read()
    finding = Finding("table-of-vintages", f"{table.name} holds many vintages; {label} was read.")
    reading = replace(
        reading, name=table.name, origins=table.origins, findings=(finding, *reading.findings)
    )
    return Batch([reading], vintage=label)
