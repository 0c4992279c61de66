"""The API of the ECB Data Portal."""

from prefect_factorwatch.config.sources import EcbSource
from prefect_factorwatch.sources import sdmx
from prefect_factorwatch.sources.batches import Batch, Request
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.freshness import stopped
from prefect_factorwatch.sources.replies import Reply


def fetch(source: EcbSource, request: Request) -> Batch:
    # The portal shows each key with its data set in front, and the API wants it without.
    dataset, key = source.dataset, source.key.removeprefix(f"{source.dataset}.")
    parameters = [("format", "csvdata"), *([("startPeriod", source.since)] if source.since else [])]
    with Client(request.services, is_passing=_is_rate_limit) as client:
        reply = client.get(dataset, f"{request.services.ecb_url}data/{dataset}/{key}", parameters)
    if reply.status == 404 or sdmx.has_no_rows(reply):
        return sdmx.nothing_matches(dataset, key, f"the ECB has no rows for it ({reply.reason})")
    reading = reply.read(dataset)
    absent = sdmx.lacking(dataset, sdmx.selection_in(key), reading)
    reasons = dict.fromkeys(absent, "the ECB sent no values")
    return Batch([reading], reasons, findings=stopped(dataset, reading))


def _is_rate_limit(reply: Reply) -> bool:
    return reply.status == 400 and reply.is_page
