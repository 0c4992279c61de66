"""Any address that answers with SDMX-CSV, and what all SDMX services have in common."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence

from prefect_factorwatch.config.sources import SdmxSource
from prefect_factorwatch.core.errors import SourceError
from prefect_factorwatch.readers import Reading
from prefect_factorwatch.sources.batches import Batch, Request
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.eurostat_queue import Queue, is_outage
from prefect_factorwatch.sources.freshness import stopped
from prefect_factorwatch.sources.replies import Reply

# The codes asked for in each dimension, by its name or its position. A dimension left out is "all".
Selection = Mapping[str | int, Sequence[str]]

_ACCEPT = "application/vnd.sdmx.data+csv, text/csv;q=0.9, */*;q=0.1"
# The base of an API that is laid out like Eurostat's, and so may have a queue.
_AS_AT_EUROSTAT = re.compile(r"[^?]+/(?=(sdmx/[23]\.\d|statistics/1\.0)/data/)")
_MOST_COMBINATIONS = 100_000


def fetch(source: SdmxSource, request: Request) -> Batch:
    reply = _ask(source, request)
    if reply.status in (204, 404):
        raise SourceError(f"The request matches no series: {reply}. Check the source's url.")
    reading = reply.read(request.panel.name, source)
    return Batch([reading], findings=stopped(reading.dataset or reply.location, reading))


def _ask(source: SdmxSource, request: Request) -> Reply:
    services, name, headers = request.services, request.panel.name, {"Accept": _ACCEPT}
    url = source.url.get_secret_value()
    api = _AS_AT_EUROSTAT.match(url)
    # Other services' web pages more likely mean a wrong address.
    if url.startswith(services.eurostat_url) or (api and api[0].endswith("/dissemination/")):
        client = Client(services, headers=headers, is_passing=is_outage)
    else:
        client = Client(services, headers=headers)
    with client:
        if api:
            return Queue(client, services, name, api[0]).ask(url[api.end() :])
        return client.get(name, source.url)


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
