"""Exports: which tables go to which files."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.report import formats
from prefect_factorwatch.report.saving import cannot_write, check_not_database, write_file
from prefect_factorwatch.report.tables import Results
from prefect_factorwatch.store.database import Database

TABLES = ("history", "counts", "factors", "loadings", "panel")
NOWCAST_TABLES = ("transformed", "nowcasts", "track-record")
"""The default export of a panel with nowcasts has these too."""

_EXTENSIONS = {"csv": ".csv", "parquet": ".parquet", "xlsx": ".xlsx", "latex": ".tex"}
_DEFAULT_FOLDER = Path("factorwatch-export")


@dataclass(frozen=True)
class Written:
    """A file, and the names in it that got an apostrophe so as to stay text."""

    path: Path
    guarded: Sequence[str] = ()


def export_tables(
    database: Database,
    panel: str,
    names: Sequence[str] | None = None,
    file_format: str | None = None,
    output: Path | None = None,
) -> list[Written]:
    """Write a panel's tables. An `output` that is a folder, or has no extension, gets the files."""
    output = output or _DEFAULT_FOLDER
    is_file = bool(output.suffix) and not output.is_dir()
    file_format = _choose_format(file_format, output if is_file else None)
    check_not_database(output, database.file)
    results = Results(database, panel)
    names = _choose_tables(names, file_format, results.has_nowcasts)
    files = {"tables": names} if file_format == "xlsx" else {name: [name] for name in names}
    if is_file and len(files) > 1:
        raise ConfigError(
            f"{output} can hold one table; choose it with --table ({', '.join(names)}), "
            "or name a folder or an .xlsx file"
        )
    tables = {name: results.table(name) for name in names}
    if not is_file:
        _make_folder(output)

    stem = re.sub(r"[^\w.-]+", "_", panel).strip("._-")[:60] or "panel"
    written = []
    for part, held in files.items():
        path = output if is_file else output / f"{stem}-{part}{_EXTENSIONS[file_format]}"
        content: str | bytes
        guarded: list[str] = []
        match file_format:
            case "xlsx":
                content = formats.to_xlsx({name: tables[name] for name in held})
            case "latex":
                content = formats.to_latex(panel, tables[part])
            case "parquet":
                content = tables[part].to_parquet(index=False)
            case _:
                content, guarded = formats.to_csv(tables[part])
        write_file(path, content)
        written.append(Written(path, guarded))
    if "transformed" in names:
        path = (
            output.with_name(f"{output.stem}-model.json")
            if is_file
            else output / f"{stem}-model.json"
        )
        write_file(path, json.dumps(results.model(), indent=2, ensure_ascii=False) + "\n")
        written.append(Written(path))
    return written


def _choose_format(given: str | None, file: Path | None) -> str:
    if file is None:
        return given or "csv"
    implied = {extension: name for name, extension in _EXTENSIONS.items()}.get(file.suffix.lower())
    if given and implied and given != implied:
        raise ConfigError(f"--format is {given}, but {file} is named like {implied}; change one")
    if chosen := given or implied:
        return chosen
    raise ConfigError(
        f"the format of {file} cannot be told from its name; end it with one of "
        f"{', '.join(_EXTENSIONS.values())}, or give --format"
    )


def _choose_tables(given: Sequence[str] | None, file_format: str, has_nowcasts: bool) -> list[str]:
    names = list(dict.fromkeys(given or ()))
    if file_format != "latex":
        return names or [*TABLES, *(NOWCAST_TABLES if has_nowcasts else ())]
    if others := [name for name in names if name != "counts"]:
        raise ConfigError(
            f"LaTeX holds the table of counts alone; export {name_some(others)} in another format"
        )
    return ["counts"]


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from None
