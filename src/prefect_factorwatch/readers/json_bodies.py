"""JSON-stat datasets and FRED's observations, as grids in the long layout."""

import json
import math
import re
from itertools import product
from typing import Any

import numpy as np

from prefect_factorwatch.core.arrays import Floats, Texts
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.labels import name_without_date
from prefect_factorwatch.readers.grid import Grid
from prefect_factorwatch.readers.limits import check_cells
from prefect_factorwatch.readers.refusals import refuse_json
from prefect_factorwatch.readers.typed import as_number, spell

_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"\d])')
_PLAIN = re.compile(r"-?\d*\.?\d+([eE][+-]?\d+)?")
_FRED_COLUMNS = ("date", "realtime_start", "realtime_end", "value")


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def json_grid(text: str, name: str) -> Grid:
    try:
        body = json.loads(text)
    except json.JSONDecodeError as error:
        raise PanelError(
            f"{name}, line {error.lineno}, column {error.colno}: the JSON is broken or cut off "
            f"({error.msg}); fetch it again"
        ) from None
    except (RecursionError, ValueError):
        raise refuse_json(None, name) from None
    try:
        if isinstance(body, dict) and "observations" in body:
            return _fred_grid(body, name)
        if isinstance(body, dict) and {"value", "dimension", "id", "size"} <= body.keys():
            return _json_stat_grid(body, name)
    except PanelError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise PanelError(
            f"{name} is not laid out as JSON-stat 2.0 or FRED's observations are ({error!r}); "
            "fetch it again, unedited"
        ) from None
    raise refuse_json(body, name)


def _grid(name: str, header: list[str], rows: Texts, column: int, values: Floats) -> Grid:
    """`values` are the numbers of one `column`."""
    if not rows.size:
        raise PanelError(
            f"{name} has no observations; check the codes and dates that were asked for"
        )
    cells = np.vstack([np.array(header, dtype=object), rows])
    numbers = np.full(cells.shape, np.nan)
    numbers[1:, column] = values
    return Grid(name, cells, np.arange(len(cells), dtype=np.int64), "observation", numbers, "point")


def _fred_grid(body: dict[str, Any], name: str) -> Grid:
    """The body does not name its series, so the address or the file's name does."""
    observations = body["observations"]
    if int(body.get("count") or 0) > len(observations):
        raise PanelError(
            f"{name} holds {len(observations):,} of {int(body['count']):,} observations; "
            "ask again with a higher limit"
        )
    rows = [[spell(observation[key]) for key in _FRED_COLUMNS] for observation in observations]
    in_address = re.search(r"series_id=([\w.-]+)", name)
    series = in_address[1] if in_address else name_without_date(name)
    # FRED sends each number as a string, always with a decimal point, and "." for a missing one.
    values = np.array([float(row[-1]) if _PLAIN.fullmatch(row[-1]) else np.nan for row in rows])
    return _grid(name, [*_FRED_COLUMNS[:-1], series], np.array(rows, dtype=object), -1, values)


def _json_stat_grid(body: dict[str, Any], name: str) -> Grid:
    """As SDMX-CSV. Values are listed by their position in the array of all dimensions."""
    ids, sizes = list(body["id"]), [int(size) for size in body["size"]]
    if empty := [dimension for dimension, size in zip(ids, sizes, strict=True) if not size]:
        raise PanelError(
            f"{name} has no data: the filter on {empty[0]} matches nothing; check its codes"
        )
    n_cells = math.prod(sizes)
    check_cells(n_cells, len(ids) + 3, name)
    roles = body.get("role", {}).get("time") or [
        d for d in ids if d.lower() in ("time", "time_period")
    ]
    if not roles:
        raise PanelError(f"{name} has no dimension of time; ask for a dataset of time series")
    at = dict(zip(ids, np.unravel_index(np.arange(n_cells), sizes), strict=True))
    order = [*(dimension for dimension in ids if dimension != roles[0]), roles[0]]
    columns = [_codes(body["dimension"][dimension])[at[dimension]] for dimension in order]
    extension = body.get("extension", {})
    flow = f"{extension.get('agencyId', '')}:{extension.get('id', '')}"
    values, flags = (_by_position(body.get(key, {}), n_cells) for key in ("value", "status"))
    columns += [np.array(list(map(spell, cells)), dtype=object) for cells in (values, flags)]
    keys = {dimension: body["dimension"][dimension] for dimension in order[:-1]}
    titles = [", ".join(filter(None, each)) for each in product(*map(_labels, keys.values()))]
    series = np.zeros(n_cells, dtype=np.int64)
    for key in keys:
        series = series * sizes[ids.index(key)] + at[key]
    columns.append(np.array(titles, dtype=object)[series])
    columns.insert(0, np.full(n_cells, flow, dtype=object))
    header = ["DATAFLOW", *order[:-1], "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG", "TITLE"]
    return _grid(name, header, np.column_stack(columns), -3, np.array(list(map(as_number, values))))


def _codes(dimension: dict[str, Any]) -> Texts:
    category = dimension["category"]
    index = category.get("index") or list(category["label"])
    codes = sorted(index, key=lambda code: int(index[code])) if isinstance(index, dict) else index
    return np.array(list(map(spell, codes)), dtype=object)


def _labels(dimension: dict[str, Any]) -> list[str]:
    return [spell(dimension["category"].get("label", {}).get(code)) for code in _codes(dimension)]


def _by_position(listed: Any, n_cells: int) -> Texts:
    cells = np.full(n_cells, None, dtype=object)
    if isinstance(listed, dict):
        cells[list(map(int, listed))] = list(listed.values())
    else:
        cells[:] = listed
    return cells
