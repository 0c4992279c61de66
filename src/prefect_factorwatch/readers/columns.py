"""What each column is for, in a table whose periods run down."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.arrays import Texts
from prefect_factorwatch.core.spellings import read_spelling
from prefect_factorwatch.readers import sdmx, words
from prefect_factorwatch.readers.grid import find_columns, spread
from prefect_factorwatch.readers.keys import KeyColumns
from prefect_factorwatch.readers.numbers import is_number, is_text

_MARK = re.compile(r"\W*[A-Za-z]{0,2}\W*")


@dataclass
class Roles:
    """Columns by position. In a long file the one column of values gives no series its name."""

    values: list[int]
    keys: list[int] = field(default_factory=list)
    texts: list[int] = field(default_factory=list)
    is_long: bool = False
    paired: bool = False
    flags: dict[int, int] = field(default_factory=dict)
    code: int | None = None
    group: int | None = None
    ignored: list[int] = field(default_factory=list)

    @property
    def layout(self) -> str:
        return "long" if self.is_long else "stacked" if self.keys else "wide"


def assign_roles(
    cells: Texts,
    names: list[str],
    period_columns: Sequence[int],
    key_columns: KeyColumns,
    settings: ReadingSettings,
    file: str,
) -> Roles:
    """Tell keys from values in the rows of data."""
    word = [words.fold(name) for name in names]
    keys = (
        None
        if settings.key_columns is None
        else find_columns(settings.key_columns, names, "key_columns", file)
    )
    value = (
        find_columns([settings.value_column], names, "value_column", file)
        if settings.value_column
        else []
    )
    free = [
        k
        for k in range(len(names))
        if k not in (*period_columns, *(keys or ()), *value)
        and not is_filler(cells[:, k], word[k], k)
    ]
    if settings.layout in (None, "long") and not value and (found := sdmx.find_columns(word, free)):
        roles = Roles([found.value], found.dimensions if keys is None else keys, is_long=True)
        roles.paired = found.paired and keys is None
        for k in found.attributes if keys is None else ():
            if key_columns.repeats([*roles.keys, k]) < key_columns.repeats(roles.keys):
                roles.keys.append(k)
        roles.flags = {} if found.flag is None else {found.value: found.flag}
        return roles
    texts = [k for k in free if holds_text(cells[:, k])]
    roles = Roles([k for k in free if k not in texts], texts=texts)
    if settings.layout == "wide":
        keys = []
    elif keys is None:
        keys = _guess_keys(cells, word, texts, roles.values, key_columns, settings)
    roles.keys, roles.values = keys, [k for k in roles.values if k not in keys]
    spare = [k for k in free if k not in keys]
    if value := value or _value_column(word, roles, settings):
        _make_long(roles, value[0], word, spare)
    else:
        _make_wide(roles, cells, word)
    return roles


def holds_text(column: Texts) -> bool:
    sample = spread(column, 25)
    numbers = sum(map(is_number, sample))
    return numbers * 2 < len(sample) and sum(map(is_text, sample)) > numbers


def are_marks(cells: Texts) -> bool:
    """Whether the cells hold a letter or two at most, as flags do."""
    return all(_MARK.fullmatch(text) for text in pd.unique(cells))


def is_filler(column: Texts, word: str, position: int) -> bool:
    """Row numbers, a second spelling of the period, and columns with neither name nor content."""
    if word in words.PERIOD | words.CALENDAR and all(map(_tells_time, spread(column, 50))):
        return True
    if not word and not any(map(str.strip, column)):
        return True
    if word and word not in words.ROW_NUMBER | words.PERIOD:
        return False
    if not all(text.strip().isdecimal() and len(text) < 10 for text in column):
        return False
    numbers = column.astype(np.int64)
    # A filtered or sorted frame keeps its old row numbers in a first column without a name.
    if position == 0 and word in ("", "unnamed0", "index") and len(set(numbers)) == len(numbers):
        return True
    return len(numbers) > 1 and bool((np.diff(numbers) == 1).all()) and numbers[0] in (0, 1)


def _tells_time(text: str) -> bool:
    """A series may be called DD or MM too, but then it holds other numbers."""
    is_small = len(text.strip()) < 3 and text.strip().isdecimal()
    return is_small or not is_number(text) or read_spelling(text) is not None


def _guess_keys(
    cells: Texts,
    word: list[str],
    texts: list[int],
    numeric: list[int],
    key_columns: KeyColumns,
    settings: ReadingSettings,
) -> list[int]:
    has_value = any(word[k] in words.VALUE for k in numeric) or settings.value_column
    repeats = key_columns.repeats([]) >= len(cells) / 4
    known = [k for k in texts if words.stem(word[k]) in words.KEY]
    candidates = texts if repeats or has_value or settings.layout else known
    reserved = words.CODE | words.GROUP
    # Where no period repeats, the letters after each value are its flags and no key.
    if not repeats:
        candidates = [
            k
            for k in candidates
            if not (word[k] in words.MAYBE_FLAG and k - 1 in numeric and are_marks(cells[:, k]))
        ]
    keys = key_columns.choose([k for k in candidates if word[k] not in reserved])
    for k in [*texts, *numeric]:
        if k in keys or word[k] in words.VALUE | words.ATTRIBUTE | words.CODE:
            continue
        is_named = words.stem(word[k]) in words.KEY | words.GROUP or word[k].endswith(
            ("id", "code")
        )
        if not (is_named or (has_value and _holds_few_codes(cells[:, k]))):
            continue
        if repeats and key_columns.repeats([*keys, k]) < key_columns.repeats(keys):
            keys = sorted([*keys, k])
    return keys


def _holds_few_codes(column: Texts) -> bool:
    distinct = pd.unique(column)
    return len(distinct) <= len(column) / 2 and all(text.strip().isalnum() for text in distinct)


def _value_column(word: list[str], roles: Roles, settings: ReadingSettings) -> list[int]:
    if settings.layout in ("wide", "stacked") or not roles.keys:
        return []
    named = [k for k in roles.values if word[k] in words.VALUE]
    others = [k for k in roles.values if word[k] not in words.ATTRIBUTE | words.CODE | words.GROUP]
    # With a column that names the series, the one column of numbers needs no name of its own.
    names_series = any(
        {word[k], words.stem(word[k])} & (words.SERIES - {"id", "code"}) for k in roles.keys
    )
    if settings.layout == "long" or (len(others) == 1 and names_series):
        return (named or others)[:1]
    return named[:1]


def _make_long(roles: Roles, value: int, word: list[str], spare: list[int]) -> None:
    def first(group: frozenset[str]) -> int | None:
        return next((k for k in spare if word[k] in group), None)

    roles.is_long, roles.values = True, [value]
    roles.code, roles.group = first(words.CODE), first(words.GROUP)
    if (flag := first(words.FLAG)) is not None:
        roles.flags = {value: flag}
    expected = words.ATTRIBUTE | words.CODE | words.GROUP
    roles.ignored = [k for k in spare if k != value and word[k] not in expected]


def _make_wide(roles: Roles, cells: Texts, word: list[str]) -> None:
    """Other text counts as a series, so that it is reported with its line like any bad cell."""
    numeric, texts = set(roles.values), set(roles.texts) - set(roles.keys)
    roles.values = []
    for k in sorted(numeric | texts):
        is_flag = word[k].endswith(("flag", "flags")) or (
            k in texts and (not word[k] or are_marks(cells[:, k]))
        )
        is_note = k in texts and (roles.keys or word[k] in words.ATTRIBUTE)
        if (
            is_flag
            and k - 1 in numeric
            and k - 1 in roles.values[-1:]
            and not any(map(is_number, cells[:, k]))
        ):
            roles.flags[k - 1] = k
        elif word[k] in words.OTHER_DATES or (
            k in texts and all(map(read_spelling, spread(cells[:, k], 20)))
        ):
            continue
        elif is_note and not any(map(is_number, spread(cells[:, k], 200))):
            roles.ignored.append(k)
        else:
            roles.values.append(k)
