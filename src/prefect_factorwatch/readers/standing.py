"""How long each value of a table of vintages stands.

A vintage may list its changes alone, or the whole of each series that changed, or everything. What
it leaves out is unchanged in the first case, and gone in the last.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats, Integers, Mask
from prefect_factorwatch.readers.dated import Dated, cell_numbers

# A series that is listed whole may still lack periods that it once had, so less than all will do.
_MOST_OF_A_SERIES = 0.75


@dataclass(frozen=True, eq=False)
class Standing:
    """Cell `cells[i]` of the table stands in the vintages from `since[i]` to before `until[i]`."""

    layout: str
    cells: Integers
    since: Integers
    until: Integers

    def cells_in(self, vintage: int) -> Integers:
        return self.cells[(self.since <= vintage) & (vintage < self.until)]


def standing(dated: Dated, values: Floats, missing: Mask, layout: str | None) -> Standing:
    """What stands when, in the `layout` that the user set or else the one that the table shows."""
    # Where every series has a cell for every period, an empty one says nothing.
    is_padded = dated.form in ("columns", "dimension")
    cells = np.flatnonzero(~missing) if is_padded else np.arange(len(values))
    listings = pd.DataFrame(
        {
            "series": dated.table.series[cells],
            "cell": cell_numbers(dated.table)[cells],
            "since": dated.since[cells],
            "moment": dated.moment[cells],
            "value": values[cells],
        },
        index=cells,
    ).sort_values(["cell", "moment"])
    # Rows that contradict each other both stay, and make the vintages that hold them fail.
    listings = listings[~listings.duplicated() | listings["value"].isna()]
    layout = layout or _guess_layout(dated, listings)
    cells, since = listings.index.to_numpy(), listings["since"].to_numpy()
    never = len(dated.labels)
    until = np.minimum(dated.until[cells], _next_vintage(listings, "cell", "moment", never))
    if layout == "series":
        until = np.minimum(until, _next_vintage(listings, "series", "since", never))
    elif layout == "snapshots":
        until = np.minimum(until, since + 1)
    elif dated.form == "rows":
        until[missing[cells]] = 0
    return Standing(layout, cells, since, until)


def _next_vintage(listings: pd.DataFrame, subject: str, time: str, never: int) -> Integers:
    """For each listing, the vintage of the next one of the same cell or series."""
    subjects, times, since = (listings[column].to_numpy() for column in (subject, time, "since"))
    keys = subjects * (times.max(initial=0) + 1) + times
    order = np.argsort(keys)
    following = np.append(order, -1)[np.searchsorted(keys[order], keys, side="right")]
    return np.where((following >= 0) & (subjects[following] == subjects), since[following], never)


def _guess_layout(dated: Dated, listings: pd.DataFrame) -> str:
    if dated.form == "spans":
        return "changes"
    if dated.form == "columns":
        return "series"
    if not _lists_whole_series(listings):
        return "changes"
    return "snapshots" if dated.form == "rows" and _lists_all_series(listings) else "series"


def _lists_whole_series(listings: pd.DataFrame) -> bool:
    """Whether a vintage typically repeats what a series had, changed or not."""
    is_known = listings["cell"].duplicated()
    by_vintage = is_known.groupby([listings["series"], listings["since"]])
    repeated, new = by_vintage.sum(), by_vintage.size() - by_vintage.sum()
    before = new.groupby(level=0).cumsum() - new
    if not (before > 0).any():
        return False
    typical = (repeated / before)[before > 0].median()
    repeats_values = (is_known & (listings["value"].diff() == 0)).any()
    return bool(typical == 1 or (typical > _MOST_OF_A_SERIES and repeats_values))


def _lists_all_series(listings: pd.DataFrame) -> bool:
    """Whether series are left out for good or by accident, and not while they await a release."""
    listed = np.zeros((listings["since"].max() + 1, listings["series"].max() + 1), dtype=bool)
    listed[listings["since"], listings["series"]] = True
    begun = np.logical_or.accumulate(listed)
    skipped = (begun & np.logical_or.accumulate(listed[::-1])[::-1] & ~listed)[1:]
    lost = listed[:-1] & ~listed[1:]
    mostly_complete = (skipped | lost).any(axis=1).mean() < 0.5
    few_retire = not skipped.any() and (2 * lost.sum(axis=1) < listed[:-1].sum(axis=1)).all()
    return bool(mostly_complete or few_retire)
