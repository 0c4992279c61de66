"""The HTML report. Its figures and templates are imported when a page is written."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from prefect_factorwatch.estimation.result import Estimate
    from prefect_factorwatch.store.database import Database

__all__ = ["write_estimate_report", "write_report"]


def write_report(database: "Database", path: Path, panels: Sequence[str] | None = None) -> None:
    """Write the page of some stored panels, by default of all.

    Raises
    ------
    FactorwatchError
        If a panel is not stored, or `path` cannot be written. An earlier page is then kept.
    """
    from prefect_factorwatch.report.gathering import read_sections
    from prefect_factorwatch.report.page import render
    from prefect_factorwatch.report.saving import check_not_database, write_file

    check_not_database(path, database.file)
    write_file(path, render(read_sections(database, panels)))


def write_estimate_report(name: str, estimate: "Estimate", path: Path) -> None:
    """Write the page of one estimate, which has no history.

    Raises
    ------
    FactorwatchError
        If `path` cannot be written. An earlier page is then kept.
    """
    from prefect_factorwatch.report.page import estimate_section, render
    from prefect_factorwatch.report.saving import write_file

    write_file(path, render([estimate_section(name, estimate)]))
