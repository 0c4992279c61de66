"""One request to Eurostat, which may be put in a queue before it is answered."""

import re
import threading
import time

from prefect_factorwatch.config import Services
from prefect_factorwatch.core.errors import SourceError, SourceUnavailableError
from prefect_factorwatch.sources.client import Client, Parameters
from prefect_factorwatch.sources.replies import Reply

# Eurostat asks for one request at a time.
_ONE_AT_A_TIME = threading.Lock()


def ask(services: Services, dataset: str, path: str, parameters: Parameters) -> Reply:
    """The final answer, after any wait in the queue."""
    with Client(services) as client:
        queue = _Queue(client, services, dataset)
        expired = 0
        while expired < 2:
            reply = queue.get(path, parameters)
            if reply.fault and "ASYNCHRONOUS_RESPONSE" in reply.fault.message:
                queue.wait()
            elif not _is_ticket(reply):
                return reply
            elif answer := queue.redeem(reply):
                return answer
            else:
                expired += 1
    raise SourceUnavailableError(f"{dataset}: Eurostat twice lost the request from its queue")


def _is_ticket(reply: Reply) -> bool:
    return reply.status == 200 and reply.head.startswith("<") and "syncResponse" in reply.head


class _Queue:
    def __init__(self, client: Client, services: Services, dataset: str) -> None:
        self._client, self._services, self._dataset = client, services, dataset
        self._deadline = time.monotonic() + services.queue_timeout_seconds

    def get(self, path: str, parameters: Parameters = ()) -> Reply:
        with _ONE_AT_A_TIME:
            return self._client.get(self._dataset, self._services.eurostat_url + path, parameters)

    def wait(self) -> None:
        if (left := self._deadline - time.monotonic()) <= 0:
            raise SourceUnavailableError(
                f"{self._dataset}: the request was still in Eurostat's queue after "
                f"{self._services.queue_timeout_seconds:g} s; try again later, ask for fewer "
                "series, or raise queue_timeout_seconds under [services]"
            )
        time.sleep(min(left, self._services.queue_wait_seconds))

    def redeem(self, ticket: Reply) -> Reply | None:
        """The answer to a queued request, or None if Eurostat has forgotten it."""
        ticket_id = ticket.element("id") or ""
        if not re.fullmatch(r"[\w-]+", ticket_id):
            raise ticket.refusal(f"{self._dataset}: Eurostat sent a queue ticket without an id")
        # A new ticket is asked about at once, since short extractions are ready by then.
        while (status := self._status(ticket_id)) in ("SUBMITTED", "PROCESSING"):
            self.wait()
        if status == "AVAILABLE":
            return self.get(f"1.0/async/data/{ticket_id}")
        if status in ("EXPIRED", "UNKNOWN_REQUEST"):
            return None
        raise SourceError(
            f"{self._dataset}: the request ended in Eurostat's queue with {status}; "
            "check the source's key, or ask for fewer series"
        )

    def _status(self, ticket_id: str) -> str:
        reply = self.get(f"1.0/async/status/{ticket_id}")
        # The state's element may be wrapped in another of the same name.
        if state := re.search(r"status>\s*([A-Z_]+)\s*<", reply.head):
            return state[1]
        if reply.status == 404:
            return "UNKNOWN_REQUEST"
        raise SourceUnavailableError(f"{self._dataset}: {reply}, but not the state of the request")
