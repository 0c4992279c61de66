"""Tables as CSV, xlsx and LaTeX. Whatever a name holds, it stays text."""

import io
import re
from collections.abc import Mapping

import pandas as pd

from prefect_factorwatch.core.errors import FactorwatchError
from prefect_factorwatch.methods.registry import METHODS

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MOST_COLUMNS = 16_384
_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def to_csv(table: pd.DataFrame) -> tuple[str, list[str]]:
    """The text, and the names that got an apostrophe lest a spreadsheet run them as formulas."""
    guarded: dict[str, str] = {}

    def guard(text: str) -> str:
        return guarded.setdefault(text, f"'{text}") if text.startswith(_FORMULA_STARTS) else text

    table = table.rename(columns=guard)
    for position, kind in enumerate(table.dtypes):
        if isinstance(kind, pd.StringDtype):
            table.iloc[:, position] = (
                table.iloc[:, position].map(guard, na_action="ignore").astype(kind)
            )
    return table.to_csv(index=False, lineterminator="\r\n"), list(guarded)


def to_xlsx(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each table."""
    from xlsxwriter import Workbook

    written = io.BytesIO()
    with Workbook(written, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            if table.shape[1] > _MOST_COLUMNS:
                raise FactorwatchError(
                    f"the table {name} has {table.shape[1]:,} columns, and a sheet holds "
                    f"{_MOST_COLUMNS:,}; export it as csv or parquet"
                )
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            for column, (title, cells) in enumerate(table.items()):
                # `write` would take some names for formulas or links.
                write = sheet.write_string if cells.dtype == "str" else sheet.write
                sheet.write_string(0, column, title, bold)
                for row, cell in enumerate(cells.tolist(), 1):
                    if pd.notna(cell):
                        write(row, column, cell)
            sheet.autofit()
    return written.getvalue()


def to_latex(panel: str, counts: pd.DataFrame) -> str:
    """The newest row of the counts, as a table that needs no package."""
    newest = counts.iloc[-1]
    caption = (
        f"The number of factors in {panel}: vintage {newest['vintage']}, "
        f"data to {newest['sample_end']}"
    )
    lines = [r"\begin{table}", r"\centering", rf"\caption{{{_latex(caption)}}}"]
    lines += [r"\begin{tabular}{llr}", r"\hline", r"Method & Source & Count \\"]
    for target, title in (("r", "Static factors ($r$)"), ("q", "Dynamic factors ($q$)")):
        rows = [
            rf"{_latex(name)} & {_latex(method.citation)} & {newest[name]} \\"
            for name, method in METHODS.items()
            if method.target == target and pd.notna(newest.get(name))
        ]
        if rows:
            lines += [r"\hline", rf"\multicolumn{{3}}{{l}}{{\emph{{{title}}}}} \\", *rows]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table}", ""])


def _latex(text: str) -> str:
    return re.sub(r"[\x00-\x20\x7f]+", " ", text).translate(str.maketrans(_LATEX))
