"""The one HTTP client: timeouts, retries, a rate limit, a size limit, and no secret in a log."""

import logging
import os
import ssl
import time
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Self
from urllib.parse import urlencode

import httpx
from pydantic import SecretStr

from prefect_factorwatch.config import Services
from prefect_factorwatch.core.errors import ConfigError, SourceError, SourceUnavailableError
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.sources.pacing import wait_turn
from prefect_factorwatch.sources.redaction import public_url, scrub, secrets_in
from prefect_factorwatch.sources.replies import Reply

Parameters = Sequence[tuple[str, str | SecretStr]]

# A reply that trickles in never trips the timeout of a single read.
_TIMEOUTS_PER_DOWNLOAD = 30
# Rate limits count by the minute, so the usual waits are too short for them.
_SLOWER_AFTER_429 = 5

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
    """

    def __init__(
        self,
        services: Services,
        *,
        interval: float = 0,
        is_passing: Callable[[Reply], bool] = lambda reply: False,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        self._services, self._interval, self._is_passing = services, interval, is_passing
        try:
            self._http = httpx.Client(
                timeout=services.timeout_seconds,
                follow_redirects=True,
                headers={"User-Agent": "prefect-factorwatch", **(headers or {})},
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

    def get(self, subject: str, url: str | SecretStr, parameters: Parameters = ()) -> Reply:
        """The first answer that is no passing fault, whatever its status.

        `subject` is what messages call the thing asked for.
        """
        services = self._services
        target = _Target(url, parameters)
        for attempt in range(services.retries + 1):
            outcome = self._attempt(target)
            wait = min(services.retry_wait_seconds * 2**attempt, services.max_wait_seconds)
            if isinstance(outcome, Reply):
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

    def _attempt(self, target: "_Target") -> Reply | SourceError:
        """Errors are returned, so that none of httpx (they hold the key) is chained to ours."""
        token = _in_request.set(True)
        try:
            reply, is_framed = self._download(target)
            # Without a stated length, a cut looks like the end. A second copy shows it.
            if not is_framed and len(self._download(target)[0].content) != len(reply.content):
                return SourceUnavailableError(f"{target.location} cut its reply short")
            if reply.status == 200 and not reply.content:
                return SourceUnavailableError(f"{target.location} sent an empty reply")
            return reply
        except SourceError as error:
            return type(error)(str(error))
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            return _transport_failure(error, target)
        finally:
            _in_request.reset(token)

    def _download(self, target: "_Target") -> tuple[Reply, bool]:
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
        status, wait = response.status_code, _seconds(headers.get("Retry-After"))
        is_framed = status != 200 or "Content-Length" in headers or "Transfer-Encoding" in headers
        return Reply(target.location, status, bytes(content), wait, target.secrets), is_framed


class _Target:
    """An address, its public form and the secrets in it."""

    def __init__(self, url: str | SecretStr, parameters: Parameters) -> None:
        base = _reveal(url)
        keys = [value.get_secret_value() for _, value in parameters if isinstance(value, SecretStr)]
        public = [(name, value) for name, value in parameters if isinstance(value, str)]
        query = urlencode([(name, _reveal(value)) for name, value in parameters])
        self.url = f"{base}?{query}" if query else base
        self.location = public_url(base) + (f"?{urlencode(public)}" if public else "")
        self.secrets = (*keys, *secrets_in(base))


def _reveal(value: str | SecretStr) -> str:
    return value.get_secret_value() if isinstance(value, SecretStr) else value


def _transport_failure(error: Exception, target: _Target) -> SourceError:
    cause = scrub(str(error), target.secrets).rstrip(".") or type(error).__name__
    if "CERTIFICATE_VERIFY_FAILED" in cause:
        return SourceError(
            f"the certificate of {target.location} is not trusted ({cause}); behind a proxy that "
            "inspects traffic, set SSL_CERT_FILE to your organisation's certificates"
        )
    if isinstance(error, httpx.TimeoutException):
        return SourceUnavailableError(f"{target.location} did not answer within timeout_seconds")
    if isinstance(error, httpx.ConnectError | httpx.ProxyError):
        return SourceUnavailableError(f"{target.location} could not be reached: {cause}")
    if isinstance(error, httpx.NetworkError | httpx.RemoteProtocolError | httpx.DecodingError):
        return SourceUnavailableError(f"{target.location} cut its reply short: {cause}")
    return SourceError(f"{target.location} cannot be asked: {cause}; check the address")


def _seconds(retry_after: str | None) -> float | None:
    """Retry-After is a number of seconds or a date."""
    if retry_after is None:
        return None
    if retry_after.replace(".", "", 1).isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except ValueError:
        return None
    return max(
        0.0, (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
    )


@cache
def _certificates(*environment: str | None) -> ssl.SSLContext:
    """Loading them takes longer than a request, so it is done once for each environment."""
    return httpx.create_ssl_context()
