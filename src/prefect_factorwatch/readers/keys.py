"""Key columns, and the names that they give to series.

A name joins the codes of every key with dots, whether or not the key varies in this file. So it
does not depend on which other series were downloaded with it.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Integers, Texts
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.grid import clean

CODE_AND_LABEL = re.compile(r"([\w@$.-]+): ?\S.*")
# A spelling of a code is a slip if another is used this many times as often.
_USES_PER_SLIP = 10


@dataclass(frozen=True)
class Keys:
    """Row i belongs to the series `positions[i]`, whose first row and codes are listed."""

    positions: Integers
    first_rows: Integers
    codes: list[tuple[str, ...]]

    @property
    def names(self) -> list[str]:
        return [".".join(filter(None, codes)) for codes in self.codes]


class KeyColumns:
    """The rows of data, of which no two may have the same series and period."""

    def __init__(self, cells: Texts, header: Sequence[str], period: Integers) -> None:
        self._cells, self._header, self._period = cells, header, period
        self._encoded: dict[int, tuple[Integers, list[str]]] = {}

    def repeats(self, columns: Sequence[int]) -> int:
        """The number of rows that these columns and the period do not tell from an earlier one."""
        return _count_repeats(self._series(columns), self._period)

    def choose(self, candidates: Sequence[int]) -> list[int]:
        """The keys among columns of text. The rest describe a series or comment on a value."""
        word = {k: words.fold(self._header[k]) for k in candidates}
        spare = [k for k in candidates if _is_spare(word[k], k, word)]
        keys = [k for k in candidates if k not in spare]
        keys = keys or [k for k in spare if word[k] in words.DESCRIPTION][:1]
        for k in reversed(keys[1:]):
            rest = [other for other in keys if other != k]
            if words.stem(word[k]) not in words.KEY and self._only_splits(rest, keys):
                keys = rest
        for k in spare:
            may_serve = word[k] not in words.FLAG | words.OTHER_DATES
            if may_serve and self.repeats(keys) and not self.repeats([*keys, k]):
                keys = sorted([*keys, k])
        return keys

    def name(self, columns: Sequence[int]) -> Keys:
        positions = self._series(columns)
        first_rows = np.unique(positions, return_index=True)[1]
        encoded = [self._encode(k) for k in columns]
        codes = [tuple(texts[at[row]] for at, texts in encoded) for row in first_rows]
        return Keys(positions, first_rows, codes)

    def _only_splits(self, fewer: list[int], keys: list[int]) -> bool:
        """Whether the further key cuts series into pieces, as a column of remarks would."""
        splits = self._series(fewer).max() < self._series(keys).max()
        return bool(splits and not self.repeats(fewer))

    def _series(self, columns: Sequence[int]) -> Integers:
        positions = np.zeros(len(self._cells), dtype=np.int64)
        for at, texts in map(self._encode, columns):
            if len(texts) > 1:
                positions = pd.factorize(positions * len(texts) + at)[0]
        return positions

    def _encode(self, column: int) -> tuple[Integers, list[str]]:
        if column not in self._encoded:
            at, distinct = pd.factorize(self._cells[:, column])
            texts = [clean(text) for text in distinct]
            if all(CODE_AND_LABEL.fullmatch(text) for text in texts):
                texts = [text.partition(":")[0] for text in texts]
            merged, distinct = pd.factorize(np.array(self._one_case(texts, at), dtype=object))
            self._encoded[column] = merged[at], list(distinct)
        return self._encoded[column]

    def _one_case(self, texts: list[str], at: Integers) -> list[str]:
        """A stray "de" among many "DE" is a slip. Spellings in equal use may be different codes."""
        counts = np.bincount(at)
        folded = [unicodedata.normalize("NFKC", text).casefold().rstrip(".") for text in texts]
        usual = {folded[k]: int(k) for k in np.argsort(counts, kind="stable")}
        likeliest = [usual[text] for text in folded]
        return [
            texts[best] if k != best and self._completes(at, k, best, counts) else texts[k]
            for k, best in enumerate(likeliest)
        ]

    def _completes(self, at: Integers, rare: int, usual: int, counts: Integers) -> bool:
        if counts[rare] * _USES_PER_SLIP <= counts[usual]:
            return True
        return not np.isin(self._period[at == rare], self._period[at == usual]).any()


def dimension_name(header: str) -> str:
    """The dimension that a header such as "GEO (Codes)" or "FREQ: Frequency" is about."""
    return re.split(r" \(|:|\\", header)[0].strip().lower()


def _count_repeats(series: Integers, period: Integers) -> int:
    return len(series) - len(pd.unique(series * (period.max() + 1) + period))


def _is_spare(word: str, column: int, all_words: dict[int, str]) -> bool:
    if word in words.ATTRIBUTE | words.DESCRIPTION:
        return True
    alike = [k for k, other in all_words.items() if word and subject(other) == subject(word)]
    return bool(alike) and column != min(alike, key=lambda k: _wordiness(all_words[k]))


def subject(word: str) -> str:
    """What a folded header is about, so that a column of codes finds that of its labels."""
    return "series" if word in ("name", "code", "id") else words.stem(word)


def _wordiness(word: str) -> int:
    """Of "Country Code", "Country" and "Country Name", the first makes the best key."""
    if word.endswith(("code", "codes", "id")):
        return 0
    return 2 if word.endswith(("name", "names", "label", "labels")) else 1
