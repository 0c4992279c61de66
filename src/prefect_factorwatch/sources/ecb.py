"""The API of the ECB Data Portal."""

from prefect_factorwatch.config.sources import EcbSource
from prefect_factorwatch.core.errors import SourceError
from prefect_factorwatch.sources import sdmx
from prefect_factorwatch.sources.batches import Batch, Request
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.freshness import stopped


def fetch(source: EcbSource, request: Request) -> Batch:
    # The portal shows each key with its data set in front, and the API wants it without.
    dataset, key = source.dataset, source.key.removeprefix(f"{source.dataset}.")
    parameters = [("format", "csvdata")]
    parameters += [("startPeriod", source.since)] if source.since else []
    parameters += [("includeHistory", "true")] if source.history else []
    # An empty reply is the ECB's way of saying that nothing matches.
    with Client(request.services, is_passing=lambda reply: False) as client:
        reply = client.get(dataset, f"{request.services.ecb_url}data/{dataset}/{key}", parameters)
    if reply.status == 400 and reply.is_page:
        raise SourceError(
            f"{dataset}: {reply}. That is the ECB's firewall, which stops broad requests; name "
            f"fewer codes in the key {key} and leave no position open, or split the source."
        )
    if reply.status == 404 or reply.is_empty or sdmx.has_no_rows(reply):
        said = f" ({reply.reason})" if reply.fault else ""
        return sdmx.nothing_matches(dataset, key, f"the ECB has no rows for it{said}")
    reading = reply.read(dataset)
    absent = sdmx.lacking(dataset, sdmx.selection_in(key), reading)
    reasons = dict.fromkeys(absent, "the ECB sent no values")
    return Batch([reading], reasons, findings=stopped(dataset, reading))
