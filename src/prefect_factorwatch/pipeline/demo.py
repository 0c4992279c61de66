"""The demo's vintages as dated files, so that it takes the same path as a user's data."""

from pathlib import Path
from typing import Any

from prefect_factorwatch.simulation.demo import TARGET, demo_vintages


def write_demo_files(folder: Path) -> dict[str, Any]:
    """Write a file for each vintage. Returns the settings that the files do not hold."""
    vintages = demo_vintages()
    for vintage in vintages:
        in_third_months = vintage.slower["quarterly"].asfreq("M", how="end")
        table = vintage.values.join(in_third_months)
        table.to_csv(folder / f"{vintage.vintage}.csv", index_label="period")
    newest = vintages[-1]
    groups: dict[str, list[str]] = {}
    for series, group in newest.groups.items():
        groups.setdefault(group, []).append(series)
    return {
        "codes": dict(newest.codes),
        "groups": groups,
        "descriptions": dict(newest.descriptions),
        "targets": [TARGET],
    }
