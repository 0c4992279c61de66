"""The one HTTP client: timeouts, retries, a rate limit, a size limit, and no secret in a log."""

import logging
import os
import ssl
import time
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import cache
from importlib.metadata import version
from typing import Self

import httpx
from pydantic import SecretStr

from prefect_factorwatch.config import Services
from prefect_factorwatch.core.errors import ConfigError, SourceError, SourceUnavailableError
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.sources.failures import RefusedError, SlowError
from prefect_factorwatch.sources.pacing import wait_turn
from prefect_factorwatch.sources.replies import Reply
from prefect_factorwatch.sources.transport import (
    Parameters,
    Target,
    seconds_to_wait,
    transport_failure,
)

# A reply that trickles in never trips the timeout of a single read.
_TIMEOUTS_PER_DOWNLOAD = 30
# Rate limits count by the minute, so the usual waits are too short for them.
_SLOWER_AFTER_429 = 5
# One silence may be chance. A second, with no answer ever, is a bot filter.
_STALLS_TO_GIVE_UP = 2

logger = logging.getLogger(__name__)
_in_request = ContextVar("in_request", default=False)

# These log whole addresses and headers. Other users of httpx in the process keep their logs.
for _name in (
    "httpx",
    *(f"httpcore.{part}" for part in ("connection", "http11", "proxy", "socks")),
):
    logging.getLogger(_name).addFilter(lambda record: not _in_request.get())


class Client:
    """Asks one service.

    Parameters
    ----------
    interval
        The least number of seconds between requests to the host.
    is_passing
        Tells the service's own signs of a passing fault, beside 408, 429 and 5xx.
    may_stall
        Whether the service has a bot filter that keeps clients waiting instead of refusing them.
    """

    def __init__(
        self,
        services: Services,
        *,
        interval: float = 0,
        is_passing: Callable[[Reply], bool] = lambda reply: reply.is_empty,
        may_stall: bool = False,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        self._services, self._interval, self._is_passing = services, interval, is_passing
        self._may_stall = may_stall
        try:
            self._http = httpx.Client(
                timeout=services.timeout_seconds,
                follow_redirects=True,
                headers={"User-Agent": services.user_agent or _user_agent(), **(headers or {})},
                verify=_certificates(*map(os.environ.get, ("SSL_CERT_FILE", "SSL_CERT_DIR"))),
            )
            return
        except (ImportError, OSError, ValueError, httpx.InvalidURL):
            pass  # The cause repeats the proxy's address, which may hold a password.
        raise ConfigError(
            "The proxy or the certificates named in the environment cannot be used; check "
            "HTTPS_PROXY, HTTP_PROXY, ALL_PROXY (SOCKS needs httpx[socks]) and SSL_CERT_FILE"
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._http.close()

    def get(
        self,
        subject: str,
        url: str | SecretStr,
        parameters: Parameters = (),
        *,
        retry_slow: bool = True,
    ) -> Reply:
        """The first answer that is no passing fault, whatever its status.

        `subject` is what messages call the thing asked for. Without `retry_slow`, a request that
        takes the service too long raises a SlowError at once, so that less can be asked for.
        """
        services = self._services
        target = Target(url, parameters)
        stalls = 0
        for attempt in range(services.retries + 1):
            outcome = self._attempt(target)
            timed_out = isinstance(outcome, SlowError)
            if not retry_slow and (timed_out or getattr(outcome, "status", None) == 504):
                raise SlowError(f"{subject}: {outcome}")
            stalls += timed_out
            if self._may_stall and stalls == min(_STALLS_TO_GIVE_UP, services.retries + 1):
                raise RefusedError(
                    f"{subject}: {outcome}. The site's bot filter may be holding this client up; "
                    "set another user_agent under [services], download the data in a browser and "
                    'use a source of type "file", or use FRED\'s API with a source of type "fred".'
                )
            wait = min(services.retry_wait_seconds * 2**attempt, services.max_wait_seconds)
            if isinstance(outcome, Reply):
                self._may_stall = False
                logger.debug("%s answered with status %d", outcome.location, outcome.status)
                if not self._may_pass(outcome):
                    return outcome
                if outcome.retry_after is not None:
                    wait = outcome.retry_after
                elif outcome.status == 429:
                    wait = min(wait * _SLOWER_AFTER_429, services.max_wait_seconds)
            elif not isinstance(outcome, SourceUnavailableError):
                raise SourceError(f"{subject}: {outcome}")
            if wait > services.max_wait_seconds:
                raise SourceUnavailableError(f"{subject}: {outcome}. Try again in {wait:.0f} s.")
            if attempt < services.retries:
                logger.info("%s: %s. Trying again in %.0f s.", subject, outcome, wait)
                time.sleep(wait)
        attempts = counted(services.retries + 1, "attempt")
        raise SourceUnavailableError(f"{subject}: {outcome} ({attempts}). Try again later.")

    def _may_pass(self, reply: Reply) -> bool:
        overloaded = reply.status in (408, 429) or (reply.status >= 500 and reply.status != 501)
        return overloaded or self._is_passing(reply)

    def _attempt(self, target: Target) -> Reply | SourceError:
        """Errors are returned, so that none of httpx (they hold the key) is chained to ours."""
        token = _in_request.set(True)
        try:
            reply, is_framed = self._download(target)
            # Without a stated length, a cut looks like the end. A second copy shows it.
            if not is_framed and len(self._download(target)[0].content) != len(reply.content):
                return SourceUnavailableError(f"{target.location} cut its reply short")
            return reply
        except SourceError as error:
            return type(error)(str(error))
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            return transport_failure(error, target)
        finally:
            _in_request.reset(token)

    def _download(self, target: Target) -> tuple[Reply, bool]:
        services = self._services
        if self._interval:
            wait_turn(httpx.URL(target.location).netloc.decode(), self._interval)
        deadline = time.monotonic() + _TIMEOUTS_PER_DOWNLOAD * services.timeout_seconds
        limit = services.max_download_mb * 1e6
        too_large = SourceError(
            f"{target.location} sends more than {services.max_download_mb:g} MB; "
            "ask for fewer series, or raise max_download_mb under [services]"
        )
        with self._http.stream("GET", target.url) as response:
            headers, content = response.headers, bytearray()
            if int(headers.get("Content-Length", 0)) > limit:
                raise too_large
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > limit:
                    raise too_large
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("too slow")
        status, wait = response.status_code, seconds_to_wait(headers.get("Retry-After"))
        is_framed = status != 200 or "Content-Length" in headers or "Transfer-Encoding" in headers
        return Reply(target.location, status, bytes(content), wait, target.secrets), is_framed


@cache
def _user_agent() -> str:
    """The St. Louis Fed is reported to stall on a client that does not name its library."""
    return f"python-httpx/{httpx.__version__} prefect-factorwatch/{version('prefect-factorwatch')}"


@cache
def _certificates(*environment: str | None) -> ssl.SSLContext:
    """Loading them takes longer than a request, so it is done once for each environment."""
    return httpx.create_ssl_context()
