"""The readable names that a file gives its series beside their codes."""

from collections.abc import Iterable, Sequence

from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.grid import Grid, Texts, clean
from prefect_factorwatch.readers.keys import CODE_AND_LABEL, subject
from prefect_factorwatch.readers.numbers import is_text

# Units and sources repeat from column to column, and titles hardly do.
_SHARE_OF_DISTINCT_TITLES = 0.8


def from_labels(row: Texts, header: Sequence[str], keys: Sequence[int], paired: bool) -> str:
    """A series' title in one of its rows, or else the labels of its keys.

    `header` is folded. With `paired`, the column after each key holds its label.
    """
    others = [k for k, word in enumerate(header) if k not in keys and word and row[k].strip()]
    if titles := [k for k in others if header[k] in words.TITLE]:
        return clean(row[titles[0]])
    labels = []
    for key in keys:
        twins = [k for k in others if subject(header[k]) == subject(header[key])]
        if twins := [key + 1] if paired else twins:
            labels.append(clean(row[twins[0]]))
        elif CODE_AND_LABEL.fullmatch(text := clean(row[key])):
            labels.append(text.partition(":")[2].strip())
    return ", ".join(filter(None, labels))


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
