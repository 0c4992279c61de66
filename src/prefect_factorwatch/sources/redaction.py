"""Keeping keys and passwords out of messages, logs and stored addresses."""

import base64
import re
from collections.abc import Iterable
from urllib.parse import parse_qsl, quote, quote_plus, unquote, urlsplit

# A shorter secret could as well be a part of an ordinary word or number.
_SHORTEST_TOKEN = 8
# In an address of the user's own, any other parameter may be a token.
_PUBLIC_PARAMETERS = re.compile(
    r"format\w*|(start|end)_?period|\w+observations?|detail|compress(ed)?|labels|c\[.*\]", re.I
)


def public_url(url: str) -> str:
    """An address without its user, password and tokens."""
    parts = urlsplit(url)
    query = "&".join(
        f"{key}={value if _PUBLIC_PARAMETERS.fullmatch(key) else '***'}"
        for key, value in parse_qsl(parts.query)
    )
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query=query, fragment="").geturl()


def secrets_in(url: str) -> list[str]:
    """What `public_url` hides, for `scrub`. A short parameter is no token, and is left in texts."""
    parts = urlsplit(url)
    pairs = parse_qsl(parts.query)
    secrets = [
        v for key, v in pairs if len(v) >= _SHORTEST_TOKEN and not _PUBLIC_PARAMETERS.fullmatch(key)
    ]
    if parts.username is not None:
        user, password = unquote(parts.username), unquote(parts.password or "")
        secrets += [password or user, base64.b64encode(f"{user}:{password}".encode()).decode()]
    return secrets


def scrub(text: str, secrets: Iterable[str]) -> str:
    """Replace each secret, also where it is percent-encoded. A short one must be a whole word."""
    for secret in filter(None, secrets):
        spellings = "|".join(map(re.escape, {secret, quote(secret, safe=""), quote_plus(secret)}))
        text = re.sub(
            spellings if len(secret) >= _SHORTEST_TOKEN else rf"(?<!\w)({spellings})(?!\w)",
            "***",
            text,
        )
    return text
