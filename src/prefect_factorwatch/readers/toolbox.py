"""The workbook of the ECB's nowcasting toolbox.

Its sheets Monthly and Quarterly begin with four rows: code, group number, name and full name.
"""

from dataclasses import replace

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.grid import Grid, clean, quote

# Its codes as ours. Its log differences are times 100 (code 1) or 400 (3), which moves no count.
_CODES = {"0": "1", "1": "5", "2": "2", "3": "5"}
_DATA_SHEETS = ("monthly", "quarterly")
_NAMES, _FULL_NAMES = 2, 3


def toolbox_sheets(grids: list[Grid]) -> list[Grid]:
    """The sheets of data, headed as any other file is. Another workbook gives none."""
    sheets = {words.fold(grid.how["sheet"]): grid for grid in grids}
    groups = list(sheets["groups"].cells.ravel()) if "groups" in sheets else []
    names = {str(number): clean(name) for number, name in enumerate(groups, 1)}
    return [
        _translated(sheets[sheet], names)
        for sheet in _DATA_SHEETS
        if sheet in sheets and _has_the_header(sheets[sheet], bool(names))
    ]


def target_findings(sheets: list[Grid], series: list[str]) -> list[Finding]:
    """The toolbox nowcasts the last quarterly column."""
    quarterly = (grid for grid in sheets if words.fold(grid.how["sheet"]) == "quarterly")
    names = [clean(text) for grid in quarterly for text in grid.cells[_NAMES] if text.strip()]
    if not names or (target := names[-1]) not in series:
        return []
    message = (
        f"The workbook is laid out for the ECB's nowcasting toolbox, whose target is {target}. "
        f'`--targets "{target}"` nowcasts it. The toolbox\'s transformation codes were translated.'
    )
    return [Finding("toolbox-target", message, (target,))]


def _has_the_header(grid: Grid, names_groups: bool) -> bool:
    if len(grid.cells) <= _FULL_NAMES:
        return False
    codes, groups = ({text.strip() for text in row[1:]} - {""} for row in grid.cells[:_NAMES])
    looks_so = names_groups and bool(codes) and codes <= _CODES.keys()
    return all(map(str.isdecimal, groups)) and (
        looks_so or words.fold(grid.cells[0, 0]) == "transfo"
    )


def _translated(grid: Grid, groups: dict[str, str]) -> Grid:
    cells = grid.cells.copy()
    for k in range(1, cells.shape[1]):
        code, group = cells[0, k].strip(), cells[1, k].strip()
        if code and code not in _CODES:
            raise PanelError(
                f"{grid.place(0)}: {quote(cells[_NAMES, k])} has the code {quote(code)}; the ECB's "
                "toolbox has 0 (level), 1 (growth), 2 (difference) and 3 (annualised growth)"
            )
        cells[0, k], cells[1, k] = (
            _CODES.get(code, ""),
            group and groups.get(group, f"Group {group}"),
        )
    cells[:_FULL_NAMES, 0] = "transform", "group", "date"
    cells[_FULL_NAMES, 0] = cells[_FULL_NAMES, 0].strip() or "title"
    return replace(grid, cells=cells)
