"""Digests, by which stored things are recognised."""

import hashlib
import json


def digest(*parts: object) -> str:
    """A short hash of plain data, whatever the order of its keys."""
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
