"""One request to Eurostat, which may be put in a queue before it is answered."""

import re
import threading
import time

from pydantic import SecretStr

from prefect_factorwatch.config import Services
from prefect_factorwatch.core.errors import SourceError, SourceUnavailableError
from prefect_factorwatch.readers.envelopes import element
from prefect_factorwatch.sources.client import Client
from prefect_factorwatch.sources.replies import Reply
from prefect_factorwatch.sources.transport import Parameters

# Eurostat asks for one request at a time.
_ONE_AT_A_TIME = threading.Lock()


def ask(services: Services, dataset: str, path: str, parameters: Parameters) -> Reply:
    """The final answer, after any wait in the queue."""
    with Client(services, is_passing=is_outage) as client:
        return Queue(client, services, dataset, services.eurostat_url).ask(path, parameters)


def is_outage(reply: Reply) -> bool:
    """While it is down, Eurostat sends a web page with status 200, or redirects to one."""
    return reply.is_empty or (reply.status == 200 and reply.is_page)


class Queue:
    """The API at `base`. Both that and a path may hold secrets, if they are the user's own."""

    def __init__(self, client: Client, services: Services, dataset: str, base: str) -> None:
        self._client, self._services, self._dataset = client, services, dataset
        self._base = SecretStr(base)
        self._deadline = time.monotonic() + services.queue_timeout_seconds

    def ask(self, path: str, parameters: Parameters = ()) -> Reply:
        expired = 0
        while expired < 2:
            reply = self._get(path, parameters)
            if reply.fault and "ASYNCHRONOUS_RESPONSE" in reply.fault.message:
                self._wait()
            elif not reply.is_ticket:
                return reply
            elif answer := self._redeem(reply):
                return answer
            else:
                expired += 1
        raise SourceUnavailableError(
            f"{self._dataset}: Eurostat twice lost the request from its queue"
        )

    def _get(self, path: str, parameters: Parameters = ()) -> Reply:
        url = SecretStr(self._base.get_secret_value() + path)
        with _ONE_AT_A_TIME:
            return self._client.get(self._dataset, url, parameters)

    def _wait(self) -> None:
        if (left := self._deadline - time.monotonic()) <= 0:
            raise SourceUnavailableError(
                f"{self._dataset}: the request was still in Eurostat's queue after "
                f"{self._services.queue_timeout_seconds:g} s; try again later, ask for fewer "
                "series, or raise queue_timeout_seconds under [services]"
            )
        time.sleep(min(left, self._services.queue_wait_seconds))

    def _redeem(self, ticket: Reply) -> Reply | None:
        """The answer to a queued request, or None if Eurostat has forgotten it."""
        ticket_id = element(ticket.head, "id")
        if not re.fullmatch(r"[\w-]+", ticket_id):
            raise ticket.refusal(f"{self._dataset}: Eurostat sent a queue ticket without an id")
        # A new ticket is asked about at once, since short extractions are ready by then.
        while (status := self._status(ticket_id)) in ("SUBMITTED", "PROCESSING"):
            self._wait()
        if status == "AVAILABLE":
            answer = self._get(f"1.0/async/data/{ticket_id}")
            return None if _is_unknown(answer) else answer
        if status in ("EXPIRED", "UNKNOWN_REQUEST"):
            return None
        raise SourceError(
            f"{self._dataset}: the request ended in Eurostat's queue with {status}; "
            "check the source's key, or ask for fewer series"
        )

    def _status(self, ticket_id: str) -> str:
        reply = self._get(f"1.0/async/status/{ticket_id}")
        # The state's element may be wrapped in another of the same name.
        if state := re.search(r"status>\s*([A-Z_]+)\s*<", reply.head):
            return state[1]
        if reply.status == 404 or _is_unknown(reply):
            return "UNKNOWN_REQUEST"
        raise SourceUnavailableError(f"{self._dataset}: {reply}, but not the state of the request")


def _is_unknown(reply: Reply) -> bool:
    """An unknown ticket gets fault 100, which elsewhere means that no series matches."""
    return reply.fault is not None and "UNKNOWN_REQUEST" in reply.fault.message
