"""The commands that work on one file, with no database and no Prefect."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from prefect_factorwatch.cli import display
from prefect_factorwatch.cli.options import Json, Overrides, Reading
from prefect_factorwatch.cli.output import (
    heading,
    print_items,
    print_json,
    print_table,
    say,
    showing_progress,
)
from prefect_factorwatch.config import load_config, resolve_panel, template
from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core import progress
from prefect_factorwatch.core.errors import ConfigError, FactorwatchError
from prefect_factorwatch.core.findings import counted, name_some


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
        A CSV, TSV, xlsx or Parquet file, or the name of a panel.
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
        print_json(display.estimate_json(result))
        return
    display.print_estimate(result)
    if page:
        say(f"Wrote {page}.")


def inspect(file: Path, /, *, json: Json = False, reading: Reading = None) -> None:
    """Show how a file is read: its layout, frequency, periods, series and gaps.

    Parameters
    ----------
    file
        A CSV, TSV, xlsx or Parquet file.
    """
    from prefect_factorwatch.core.periods import format_period
    from prefect_factorwatch.readers import read_file

    read = read_file(file, reading or ReadingSettings())
    start, end = format_period(read.start), format_period(read.end)
    if json:
        copied = [
            "frequency",
            "n_series",
            "n_periods",
            "n_observations",
            "series",
            "vintage",
            "how",
        ]
        findings = [vars(finding) for finding in read.findings]
        print_json(
            {key: getattr(read, key) for key in copied}
            | {"start": start, "end": end, "vintages": list(read.vintages), "findings": findings}
        )
        return
    say(
        f"{file.name}: {counted(read.n_series, 'series')}, {read.frequency}, {start} to {end} "
        f"({counted(read.n_periods, 'period')}, {counted(read.n_observations, 'value')}).",
        "bold",
    )
    if len(labels := list(read.vintages)) > 1:
        say(f"It is the newest of {len(labels):,} vintages, from {labels[0]} to {labels[-1]}.")
    elif read.vintage:
        say(f"Its vintage is {read.vintage}.")
    heading("How it was read")
    print_table(
        ["to override", "read as"],
        [(f"--{key.replace('_', '-')}", how) for key, how in read.how.items()],
    )
    heading("Series")
    rows = []
    for frequency, frame in read.series_by_frequency.items():
        for name, values in frame.items():
            first, last = values.first_valid_index(), values.last_valid_index()
            gaps = values.loc[first:last].isna().sum()
            rows.append(
                (
                    name,
                    frequency,
                    format_period(first),
                    format_period(last),
                    gaps,
                    read.codes.get(str(name)),
                )
            )
    print_table(["series", "frequency", "first", "last", "gaps", "code"], rows[:_SERIES_SHOWN])
    if rest := rows[_SERIES_SHOWN:]:
        with_gaps = name_some([str(row[0]) for row in rest if row[4]]) or "none"
        say(f"… and {len(rest):,} more, which --json lists. Of these, with gaps: {with_gaps}.")
    if read.findings:
        heading("Findings")
        print_items(finding.message for finding in read.findings)


_SERIES_SHOWN = 20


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
