"""Findings: what was done to the data, or noticed about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

_LONG_LIST = 400  # characters


@dataclass(frozen=True)
class Finding:
    """One change to the data, or one doubt about it.

    Attributes
    ----------
    kind
        A fixed name that programs can match, such as ``outliers`` or ``constant-series``.
    message
        What happened, where, and what the user can do about it.
    series
        Every series concerned, also where the message names only the first few.
    count
        The number of cells, periods or series concerned.
    warning
        Whether the user should look at it. Routine preparation is no warning.
    """

    kind: str
    message: str
    series: tuple[str, ...] = ()
    count: int | None = None
    warning: bool = False


def name_some(names: Iterable[str], limit: int = 5) -> str:
    """List names for a sentence: "A, B and C", or "A, B and 7 more". Of long ones, one."""
    names = list(names)
    if sum(map(len, names[:limit])) > _LONG_LIST:
        limit = 1
    if len(names) > limit + 1:
        names = [*names[:limit], f"{len(names) - limit} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` most likely misspells, for a "did you mean"."""
    by_lower = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def counted(number: int, noun: str) -> str:
    """A number with its noun: "1 period", "3 periods", "3 series"."""
    return f"{number:,} {noun}" + ("" if number == 1 or noun.endswith("s") else "s")
