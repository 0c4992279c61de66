"""The commands that work on one file, with no database and no Prefect."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from prefect_factorwatch.cli import display_estimate
from prefect_factorwatch.cli.options import Json, Overrides, Reading
from prefect_factorwatch.cli.output import (
    print_json,
    say,
    showing_progress,
)
from prefect_factorwatch.config import load_config, resolve_panel, template
from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core import progress
from prefect_factorwatch.core.errors import ConfigError, FactorwatchError


def estimate(
    file: str,
    /,
    *,
    report: bool = False,
    output: Annotated[Path | None, Parameter(alias="-o")] = None,
    json: Json = False,
    config: Path | None = None,
    overrides: Overrides = Overrides(),
    reading: Reading = None,
) -> None:
    """Count the factors in one file, and store nothing.

    Parameters
    ----------
    file
        A CSV, TSV, xlsx, Parquet or Stata file, or the name of a panel.
    report
        Write the HTML report too.
    output
        Where to write the report. By default factorwatch.html.
    config
        The configuration, where FILE names one of its panels.
    """
    loaded = load_config(config)
    panel = resolve_panel(loaded, file, overrides=overrides.settings(reading))
    with showing_progress():
        progress.tell(f"{panel.name}: estimating")
        from prefect_factorwatch.pipeline.frames import estimate_once

        result = estimate_once(panel, loaded)
        page = (output or Path("factorwatch.html")) if report or output else None
        if page:
            progress.tell("Writing the report")
            from prefect_factorwatch.report import write_estimate_report

            write_estimate_report(panel.name, result, page)
    if json:
        print_json(display_estimate.estimate_json(result))
        return
    display_estimate.print_estimate(result)
    if page:
        say(f"Wrote {page}.")


def inspect(file: Path, /, *, json: Json = False, reading: Reading = None) -> None:
    """Show how a file is read: its layout, frequency, periods, series and gaps.

    Parameters
    ----------
    file
        A CSV, TSV, xlsx, Parquet or Stata file.
    """
    from prefect_factorwatch.cli import inspecting
    from prefect_factorwatch.readers import read_file

    read = read_file(file, reading or ReadingSettings())
    if json:
        print_json(inspecting.reading_json(read))
    else:
        inspecting.print_reading(file.name, read)


def init(path: Path = Path("factorwatch.toml"), /) -> None:
    """Write a commented configuration.

    Parameters
    ----------
    path
        The file or folder to write it to. By default factorwatch.toml.
    """
    path = path / "factorwatch.toml" if path.is_dir() else path
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(template())
    except FileExistsError:
        raise ConfigError(
            f"{path} exists and was left as it is; edit it, or name another file"
        ) from None
    except OSError as error:
        raise FactorwatchError(
            f"cannot write {path} ({error.strerror}); name another file"
        ) from None
    say(f"Wrote {path}. Edit it, then start with `factorwatch run`.")
