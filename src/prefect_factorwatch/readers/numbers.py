"""Cells to numbers, with the decimal mark that the whole file speaks for."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.arrays import Floats, Integers, Mask, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers.grid import Decimal, quote

_MISSING = re.compile(
    r"[.:_/x?*…-]*|\.[a-z]|#?n[./]? ?[advc]\.?|-?nan|nat|<na>|null|none|nil|missing|k\. ?a\.|\\n"
    r"|n\.?i\.?|\((?:na|nd|[dosx])\)|\[[cwxz]\]|#n/a n/a|not available|no data"
)
_PLAIN = r"^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$"
_ONE_GROUP = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_SPELLED = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
# "5 m" and "5 bn" are magnitudes, which no flag may hide. Statistics Canada grades numbers
# from A to E, but 5A is more likely a code.
_FLAGGED = re.compile(
    r"(?:(?P<gap>:) ?(?P<why>[a-z]*(?:[@|][A-Z])?)"
    r"|(?P<number>.*[\d.])(?: (?P<flag>(?!(?:m|mn|bn|bps?)$)[bcdefimnprsuz]{1,4}(?:[@|][A-Z])?"
    r"|[@|][A-Z])| ?[(\[](?P<note>[A-Za-z]{1,2})[)\]]| ?(?P<mark>\*+|[pPrR]|(?<=[\d.,]{3})[A-E])))"
)
_TYPOGRAPHY = str.maketrans({**dict.fromkeys("−–—‐‑", "-"), "’": "'", "`": "'", "·": "."})


UsualMark = Decimal | Literal["ungrouped"] | None
"""The decimal mark that goes with a format, or that the format never groups thousands."""


class Cell(NamedTuple):
    """A text under either decimal mark; NaN where it is no number under that mark."""

    with_point: float = math.nan
    with_comma: float = math.nan
    missing: bool = False
    flag: str = ""


@dataclass(frozen=True)
class Numbers:
    values: Floats
    unreadable: Mask
    flags: Texts | None
    decimal: Decimal


def read_cell(text: str) -> Cell:
    # A superscript is a footnote, and would otherwise turn into one more digit.
    text = unicodedata.normalize("NFKC", text.rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹⁾")).translate(_TYPOGRAPHY).strip()
    if _MISSING.fullmatch(text.lower()):
        return Cell(missing=True)
    flag = ""
    if len(text) < 60 and (flagged := _FLAGGED.fullmatch(text)):
        if flagged["gap"]:
            return Cell(missing=True, flag=flagged["why"])
        text, flag = flagged["number"], flagged["flag"] or flagged["note"] or flagged["mark"]
    text = re.sub("[€$£¥]", "", text).strip("=\"' ").removesuffix("%").strip()
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].removesuffix("%")
    elif text.endswith("-"):
        text = "-" + text[:-1]
    text = re.sub(r"^([+-]) +", r"\1", text)
    return Cell(_value(text, "."), _value(text, ","), flag=flag)


def is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return not all(map(math.isnan, read_cell(text)[:2]))


def is_text(text: str) -> bool:
    """Whether a cell is neither a number nor the mark of a missing one."""
    return not (is_number(text) or read_cell(text).missing)


def read_numbers(
    texts: Texts,
    series: Integers,
    stored: Floats | None,
    usual: UsualMark,
    settings: ReadingSettings,
    place: Callable[[int], str],
) -> Numbers:
    """Read the value cells of a file. `stored` has those that were numbers in the file itself."""
    if stored is None:
        stored = np.full(len(texts), np.nan)
    is_stored = ~np.isnan(stored)
    strings = pc.utf8_trim_whitespace(pa.array(texts, type=pa.large_string()))
    if not settings.missing_values:
        only_stored = (is_stored | _numpy(pc.equal(strings, ""))).all()
        if (
            values := stored if only_stored else _read_clean(strings, settings.decimal)
        ) is not None:
            values = np.where(is_stored, stored, values)
            return Numbers(values, np.isinf(values), None, "point")
    with_point, with_comma, missing, flags = _read_both_ways(strings)
    with_point[is_stored] = with_comma[is_stored] = stored[is_stored]
    if marks := settings.missing_values:
        listed = pc.is_in(pc.utf8_lower(strings), pa.array([m.strip().lower() for m in marks]))
        missing |= _numpy(listed) & ~np.isfinite(stored)
        with_point[missing] = with_comma[missing] = np.nan
    if settings.decimal:
        uses_comma = np.full(len(texts), settings.decimal == "comma")
    else:
        uses_comma = _choose_marks(with_point, with_comma, series, texts, usual, place)
    values = np.where(uses_comma, with_comma, with_point)
    for mark in map(read_cell, marks or ()):
        missing |= values == np.where(uses_comma, mark.with_comma, mark.with_point)
    values[missing] = np.nan
    decimal: Decimal = "comma" if uses_comma.sum() * 2 > len(texts) else "point"
    return Numbers(values, ~(np.isfinite(values) | missing), flags, decimal)


def _value(text: str, mark: str) -> float:
    if not _SPELLED[mark].fullmatch(text):
        return math.nan
    return float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))


def _numpy(array: pa.Array) -> Mask:
    return np.array(array.to_numpy(zero_copy_only=False))


def _floats(strings: pa.Array, where: pa.Array) -> Floats:
    return np.array(pc.if_else(where, strings, None).cast(pa.float64()).to_numpy(False))


def _read_clean(strings: pa.Array, decimal: Decimal | None) -> Floats | None:
    """The quick way, where each cell is empty or a plain number and the point is beyond doubt."""
    if decimal == "comma":
        return None
    try:
        values = _floats(strings, pc.not_equal(strings, ""))
    except pa.ArrowInvalid:
        return None
    if decimal:
        return values
    sample = strings.take(np.arange(0, len(strings), len(strings) // 500 + 1))
    proof = pc.match_substring_regex(sample, r"\.(\d\d?|\d{4,})$|^-?0\.")
    return values if pc.any(proof).as_py() else None


def _read_both_ways(strings: pa.Array) -> tuple[Floats, Floats, Mask, Texts]:
    is_plain = pc.match_substring_regex(strings, _PLAIN)
    decimal = _floats(pc.replace_substring(strings, ",", "."), is_plain)
    grouped = np.full(len(strings), np.nan)
    one_group = _numpy(pc.match_substring_regex(strings, _ONE_GROUP))
    grouped[one_group] = np.round(decimal[one_group] * 1000)
    with_point = np.where(_numpy(pc.match_substring(strings, ",")), grouped, decimal)
    with_comma = np.where(_numpy(pc.match_substring(strings, ".")), grouped, decimal)
    missing, flags = np.zeros(len(strings), dtype=bool), np.full(len(strings), "", dtype=object)
    others = ~_numpy(is_plain)
    if others.any():
        encoded = strings.filter(others).dictionary_encode()
        cells = pd.DataFrame(map(read_cell, encoded.dictionary.to_pylist()))
        for result, column in zip((with_point, with_comma, missing, flags), cells, strict=True):
            result[others] = cells[column].to_numpy()[encoded.indices.to_numpy()]
    return with_point, with_comma, missing, flags


def _choose_marks(
    with_point: Floats,
    with_comma: Floats,
    series: Integers,
    texts: Texts,
    usual: UsualMark,
    place: Callable[[int], str],
) -> Mask:
    """Whether each cell has a decimal comma. Cells that read one way only are the evidence."""
    as_point, as_comma = np.isfinite(with_point), np.isfinite(with_comma)
    doubtful = as_point & as_comma & (with_point != with_comma)
    points, commas, doubts = (
        np.bincount(series, weights=cells)
        for cells in (as_point & ~as_comma, as_comma & ~as_point, doubtful)
    )
    if points.sum() != commas.sum() or not doubtful.any():
        # A series pasted in from elsewhere keeps its own mark, but one typo does not sway it.
        speaks_for_itself = np.abs(commas - points) > np.maximum(doubts / 2, 2)
        chosen: Mask = np.where(speaks_for_itself, commas > points, commas.sum() > points.sum())
        return chosen[series]
    unmarked = np.abs(with_point[with_point == with_comma])
    mark = _mark_without_evidence(with_point[doubtful], with_comma[doubtful], unmarked, usual)
    if mark is None:
        first = int(doubtful.argmax())
        raise PanelError(
            f"{place(first)}: {quote(texts[first])} may be {with_point[first]:g} or "
            f"{with_comma[first]:g}, and no other number in the file tells which; "
            f"set {setting('decimal')} to point or comma"
        )
    return np.full(len(series), mark == "comma")


def _mark_without_evidence(
    with_point: Floats, with_comma: Floats, unmarked: Floats, usual: UsualMark
) -> Decimal | None:
    """Every mark in the file is followed by exactly three digits."""
    has_point = np.abs(with_point) < np.abs(with_comma)
    if has_point.any() and not has_point.all():
        return None
    written: Decimal = "point" if has_point.all() else "comma"
    if usual == "ungrouped" or (unmarked >= 1000).any():
        return written
    # Whole numbers such as 847 beside 14.847 suggest that the mark groups thousands.
    if (unmarked >= 100).any():
        return usual if usual != written else None
    return usual if usual == written else None
