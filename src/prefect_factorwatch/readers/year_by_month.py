"""A row for each year and a column for each month or quarter, as in printed tables."""

import numpy as np

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.labels import name_without_date
from prefect_factorwatch.core.spellings import ANNUAL, part_of_year
from prefect_factorwatch.readers.axis import Axis
from prefect_factorwatch.readers.periods import read_periods
from prefect_factorwatch.readers.table import Table

_WHOLE_YEARS = ({f"M{month}" for month in range(1, 13)}, {f"Q{quarter}" for quarter in range(1, 5)})


def spread_over_year(
    table: Table, axis: Axis, titles: list[str], settings: ReadingSettings
) -> Table:
    """Fold the twelve or four columns into one series. Any other table is returned as it is."""
    if (
        axis.periods.spelled[table.period] != ANNUAL
    ).any() or settings.source_frequency == "annual":
        return table
    parts = [part_of_year(title) for title in titles]
    year = next((year for year in _WHOLE_YEARS if year <= set(parts)), None)
    if year is None:
        return table
    width = len(titles)
    key, column = np.divmod(table.series, width)
    kept = np.array([part in year for part in parts])[column]
    years = axis.periods.days.astype("datetime64[D]").astype("datetime64[Y]")
    used, period = np.unique((table.period * width + column)[kept], return_inverse=True)
    texts = [f"{years[number // width]} {parts[number % width]}" for number in used]
    names = [name.removesuffix(titles[0]).rstrip(".") for name in table.names[::width]]
    findings = list(table.findings)
    if skipped := [title for title, part in zip(titles, parts, strict=True) if part not in year]:
        message = (
            f"Skipped {counted(len(skipped), 'column')} of {table.grid.name}: {name_some(skipped)}."
        )
        findings.append(Finding("skipped-columns", message, count=len(skipped)))
    return Table(
        table.grid,
        [name or name_without_date(table.grid.name) for name in names],
        read_periods(texts, settings),
        key[kept],
        period,
        table.rows[kept],
        table.columns[kept],
        findings=findings,
        how=table.how,
    )
