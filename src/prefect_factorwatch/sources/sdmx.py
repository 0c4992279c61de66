"""Any address that answers with SDMX-CSV, and what all SDMX services have in common."""

import itertools
import math
from collections.abc import Mapping, Sequence

from prefect_factorwatch.config.sources import SdmxSource
from prefect_factorwatch.core.errors import SourceError
from prefect_factorwatch.readers import Reading
from prefect_factorwatch.sources.batches import Batch, Request
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.freshness import stopped
from prefect_factorwatch.sources.replies import Reply

# The codes asked for in each dimension, by its name or its position. A dimension left out is "all".
Selection = Mapping[str | int, Sequence[str]]

_ACCEPT = "application/vnd.sdmx.data+csv, text/csv;q=0.9, */*;q=0.1"
_MOST_COMBINATIONS = 100_000


def fetch(source: SdmxSource, request: Request) -> Batch:
    with Client(request.services, headers={"Accept": _ACCEPT}) as client:
        reply = client.get(request.panel.name, source.url)
    if reply.status in (204, 404):
        raise SourceError(f"The request matches no series: {reply}. Check the source's url.")
    reading = reply.read(request.panel.name, source)
    return Batch([reading], findings=stopped(reading.dataset or reply.location, reading))


def selection_in(key: str) -> Selection:
    return {position: codes.split("+") for position, codes in enumerate(key.split(".")) if codes}


def has_no_rows(reply: Reply) -> bool:
    """Whether the answer is a table of a header alone."""
    header, _, rows = reply.head.partition("\n")
    return reply.status == 204 or ("TIME_PERIOD" in header and not rows.strip())


def lacking(dataset: str, selection: Selection, reading: Reading | None) -> list[str]:
    """The combinations of codes that were asked for and did not arrive."""
    received = set()
    for dimensions in reading.dimensions.values() if reading else ():
        codes: dict[str | int, str] = dict([*dimensions.items(), *enumerate(dimensions.values())])
        received.add(tuple(codes.get(_plain(name), "").upper() for name in selection))
    if math.prod(map(len, selection.values())) > _MOST_COMBINATIONS:
        return []
    asked = ([code.upper() for code in codes] for codes in selection.values())
    wanted = list(itertools.product(*asked))
    if reading and received.isdisjoint(wanted):
        return []  # The answer has labels in place of codes, so there is nothing to compare.
    return [".".join([dataset, *codes]) for codes in wanted if codes not in received]


def nothing_matches(dataset: str, key: str, reason: str) -> Batch:
    """Series that a key spells out count as absent. An open key leaves their number unknown."""
    if "" in key.split("."):
        raise SourceError(
            f"{dataset}: the request matches no series ({reason.rstrip('.')}); "
            "check the source's dataset, key or filters, and since"
        )
    return Batch(absent=dict.fromkeys(lacking(dataset, selection_in(key), None), reason))


def _plain(name: str | int) -> str | int:
    return name.lower() if isinstance(name, str) else name
