"""One request's address and what can go wrong on its way, without the secrets in either."""

from collections.abc import Sequence
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import urlencode

import httpx
from pydantic import SecretStr

from prefect_factorwatch.core.errors import SourceError, SourceUnavailableError
from prefect_factorwatch.sources.failures import SlowError
from prefect_factorwatch.sources.redaction import public_url, scrub, secrets_in

Parameters = Sequence[tuple[str, str | SecretStr]]


class Target:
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


def transport_failure(error: Exception, target: Target) -> SourceError:
    cause = scrub(str(error), target.secrets).rstrip(".") or type(error).__name__
    if "CERTIFICATE_VERIFY_FAILED" in cause:
        return SourceError(
            f"the certificate of {target.location} is not trusted ({cause}); behind a proxy that "
            "inspects traffic, set SSL_CERT_FILE to your organisation's certificates"
        )
    if isinstance(error, httpx.TimeoutException):
        kind = SlowError if isinstance(error, httpx.ReadTimeout) else SourceUnavailableError
        return kind(f"{target.location} did not answer within timeout_seconds")
    if isinstance(error, httpx.ConnectError | httpx.ProxyError):
        return SourceUnavailableError(f"{target.location} could not be reached: {cause}")
    if isinstance(error, httpx.NetworkError | httpx.RemoteProtocolError | httpx.DecodingError):
        return SourceUnavailableError(f"{target.location} cut its reply short: {cause}")
    return SourceError(f"{target.location} cannot be asked: {cause}; check the address")


def seconds_to_wait(retry_after: str | None) -> float | None:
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
