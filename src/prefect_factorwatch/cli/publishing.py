"""The commands that write the stored results to files."""

from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from prefect_factorwatch.cli.options import Place
from prefect_factorwatch.cli.output import say, showing_progress, warn
from prefect_factorwatch.core import progress
from prefect_factorwatch.core.findings import name_some

Output = Annotated[Path | None, Parameter(alias="-o")]
Table = Literal[
    "history", "counts", "factors", "loadings", "panel", "transformed", "nowcasts", "track-record"
]

_PAGE = Path("factorwatch.html")


def report(*panels: str, output: Output = None, place: Place = Place()) -> None:
    """Write the report: one HTML file that needs nothing else.

    Parameters
    ----------
    panels
        The names of stored panels. By default all.
    output
        The file or folder to write it to. By default factorwatch.html.
    """
    from prefect_factorwatch.report import write_report

    names = [place.stored_name(panel) for panel in panels]
    path = output / _PAGE if output and output.is_dir() else output or _PAGE
    with showing_progress():
        progress.tell("Writing the report")
        write_report(place.open(), path, names)
    say(f"Wrote {path}.")


def export(
    panel: str,
    /,
    *,
    table: Annotated[list[Table] | None, Parameter(consume_multiple=True)] = None,
    format: Literal["csv", "parquet", "xlsx", "latex"] | None = None,
    output: Output = None,
    place: Place = Place(),
) -> None:
    """Write a panel's results as tables for other programs.

    Parameters
    ----------
    panel
        The name of a stored panel.
    table
        One table or several. By default the first five, all for a panel with nowcasts, and for
        LaTeX the counts. `transformed` is the unfilled panel, and comes with a JSON file of r, q,
        lags, codes, groups and wild periods.
    format
        By default the one that the output's extension names, or else csv.
    output
        The file or folder to write to. By default the folder factorwatch-export.
    """
    name = place.stored_name(panel)
    from prefect_factorwatch.report.exports import export_tables

    for written in export_tables(place.open(), name, table, format, output):
        say(f"Wrote {written.path}.")
        if written.guarded:
            warn(
                f"in {written.path}, an apostrophe was put before {name_some(written.guarded)}, "
                "which a spreadsheet would run as a formula; xlsx and Parquet change no name"
            )
