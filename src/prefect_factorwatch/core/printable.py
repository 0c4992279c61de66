"""Text that cannot steer a terminal, or reorder the text around it."""

import re

# Control characters but the line feed, and the marks that override the direction of writing.
_STEERING = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    return _STEERING.sub("\ufffd", text)
