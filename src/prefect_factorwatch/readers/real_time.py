"""Tables that give each value with the days on which it was current, as FRED and ALFRED do."""

import numpy as np

from prefect_factorwatch.config.reading import setting
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.grid import Grid, Integers


def current_rows(
    grid: Grid, rows: Integers, names: list[str], as_of: str | None
) -> tuple[Integers, dict[str, str]]:
    """The rows that were current on a day, by default the last that the table knows."""
    header = [words.fold(name) for name in names]
    starts = [k for k, word in enumerate(header) if word in words.REAL_TIME_START]
    ends = [k for k, word in enumerate(header) if word in words.REAL_TIME_END]
    if not (starts and ends):
        if as_of:
            raise PanelError(
                f"{grid.name} does not say when each value was current; remove {setting('as_of')}"
            )
        return rows, {}
    first, last = (
        np.char.strip(grid.cells[rows, k].astype(str)).astype("U10") for k in (starts[0], ends[0])
    )
    last[~np.char.isdigit(last.astype("U4"))] = "9999-12-31"
    day = as_of or max(first)
    current = rows[(first <= day) & (day <= last)]
    if not current.size:
        raise PanelError(
            f"{grid.name} has no values as of {day}: it covers {min(first)} to {max(last)}; "
            f"change {setting('as_of')}"
        )
    return current, {"as_of": str(day)}
