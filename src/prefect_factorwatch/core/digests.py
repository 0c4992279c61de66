"""Digests, by which stored things are recognised."""

import hashlib
import json


def full_digest(*parts: object) -> str:
    """The SHA-256 of plain data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def digest(*parts: object) -> str:
    """The start of `full_digest`, short enough for an id."""
    return full_digest(*parts)[:16]
