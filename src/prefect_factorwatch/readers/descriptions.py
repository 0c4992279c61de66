"""The readable names that a file gives its series beside their codes."""

from collections.abc import Iterable, Sequence

from prefect_factorwatch.core.arrays import Texts
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.grid import Grid, clean
from prefect_factorwatch.readers.keys import CODE_AND_LABEL, subject
from prefect_factorwatch.readers.numbers import is_text

# Units and sources repeat from column to column, and titles hardly do.
_SHARE_OF_DISTINCT_TITLES = 0.8


def from_labels(rows: Texts, header: Sequence[str], keys: Sequence[int], paired: bool) -> list[str]:
    """The title of the series in each row, or else the labels of its keys.

    `header` is folded. With `paired`, the column after each key holds its label.
    """
    others = [k for k, word in enumerate(header) if word and k not in keys]
    titles = [k for k in others if header[k] in words.TITLE]
    twins = {subject(header[k]): k for k in reversed(others)}
    beside = {key: key + 1 if paired else twins.get(subject(header[key])) for key in keys}
    return [
        next(filter(None, map(clean, row[titles])), "")
        or ", ".join(filter(None, (_label(row, *columns) for columns in beside.items())))
        for row in rows
    ]


def _label(row: Texts, key: int, beside: int | None) -> str:
    if beside is not None:
        return clean(row[beside])
    return clean(row[key].partition(":")[2]) if CODE_AND_LABEL.fullmatch(row[key]) else ""


def title_row(grid: Grid, labels: dict[int, str], columns: Sequence[int]) -> int | None:
    """Of the rows beside the header, given with their folded labels, the one with the titles."""
    named = (row for row, label in labels.items() if label in words.TITLE)
    unnamed = (
        row
        for row, label in labels.items()
        if (not label or label in words.PERIOD) and _are_titles(grid.cells[row, columns])
    )
    return next(named, next(unnamed, None))


def _are_titles(cells: Iterable[str]) -> bool:
    texts = list(map(clean, cells))
    titles = {text for text in texts if is_text(text)}
    n_phrases = sum(" " in title for title in titles)
    return len(titles) >= _SHARE_OF_DISTINCT_TITLES * len(texts) and 2 * n_phrases >= len(titles)
