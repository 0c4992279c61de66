"""The line on which each key of a TOML file stands, which `tomllib` does not tell."""

import re
from collections import Counter

from prefect_factorwatch.config.base import plain_key

Place = tuple[str | int, ...]

_PART = r"""[\w-]+|"[^"]*"|'[^']*'"""
_KEY = rf"\s*(?:{_PART})(?:\s*\.\s*(?:{_PART}))*\s*"
_HEADER = re.compile(rf"\s*(\[\[?)({_KEY})\]\]?\s*(#.*)?")
_ASSIGNMENT = re.compile(rf"({_KEY})=")


def line_of(text: str, place: Place) -> int | None:
    """The line of a key, or else of the nearest table or inline value that holds it."""
    lines = text.split("\n")
    found = _key_lines(lines)
    wanted = tuple(part if isinstance(part, int) else plain_key(part) for part in place)
    for length in range(len(wanted), 0, -1):
        if number := found.get(wanted[:length]):
            if length == len(wanted) or _HEADER.fullmatch(lines[number - 1]):
                return number
            return _inline_line(lines, number, wanted[length:])
    return None


def _inline_line(lines: list[str], number: int, rest: Place) -> int:
    """Within a list of inline tables, the line on which the wanted table opens."""
    if isinstance(rest[0], int) and len(rest) > 1:
        opening = re.compile(r"(?:^|[\[,])\s*\{")
        starts = [
            at
            for at, line in enumerate(lines[number - 1 :], number)
            for _ in opening.finditer(line.partition("#")[0])
        ]
        if rest[0] < len(starts):
            return starts[rest[0]]
    return number


def _key_lines(lines: list[str]) -> dict[Place, int]:
    found: dict[Place, int] = {}
    entries: Counter[Place] = Counter()
    table: Place = ()
    in_string = False
    for number, line in enumerate(lines, 1):
        place: Place = ()
        if not in_string and (header := _HEADER.fullmatch(line)):
            parts = _parts(header[2])
            for depth, part in enumerate(parts, 1):
                place += (part,)
                if header[1] == "[[" and depth == len(parts):
                    entries[place] += 1
                if place in entries:
                    place += (entries[place] - 1,)
            table = place
        elif not in_string and (assignment := _ASSIGNMENT.match(line)):
            place = table + _parts(assignment[1])
        for length in range(1, len(place) + 1):
            found.setdefault(place[:length], number)
        in_string ^= (line.count('"""') + line.count("'''")) % 2 == 1
    return found


def _parts(key: str) -> Place:
    return tuple(plain_key(part.strip("\"'")) for part in re.findall(_PART, key))
