"""FRED's graph download. It needs no key, keeps no vintages, and is no documented API."""

from prefect_factorwatch.config.sources import FredGraphSource
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.labels import label_date
from prefect_factorwatch.sources.batches import Batch, Request, joined
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.failures import gather
from prefect_factorwatch.sources.freshness import stopped


def fetch(source: FredGraphSource, request: Request) -> Batch:
    services = request.services
    since = [("cosd", str(label_date(source.since)))] if source.since else []

    # One request for several series comes back as a zip file if their frequencies differ.
    def get(series: str) -> Batch:
        url = f"{services.fredgraph_url}fredgraph.csv"
        reply = client.get(series, url, [("id", series), *since])
        if reply.status in (400, 404):
            return Batch(absent={series: f"fredgraph does not know it ({reply.reason})"})
        reply.check(series)
        try:
            reading = reply.read(series)
        except PanelError as error:
            if not reply.head.lower().startswith(("date,", "observation_date,")):
                raise
            return Batch(absent={series: str(error).removeprefix(f"{series}: ")})
        if series not in map(str.upper, reading.series):
            raise reply.refusal(f"{series}: {reply.location} answered with other series")
        return Batch([reading], findings=stopped(series, reading))

    interval = 1 / services.fred_requests_per_second
    with Client(services, interval=interval, may_stall=True) as client:
        return joined(gather(source.series, get))
