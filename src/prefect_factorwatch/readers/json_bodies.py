"""JSON-stat datasets and FRED's observations, as grids in the long layout."""

import json
import math
import re
from typing import Any

import numpy as np

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.labels import name_without_date
from prefect_factorwatch.readers.grid import Grid, Texts
from prefect_factorwatch.readers.limits import check_cells
from prefect_factorwatch.readers.refusals import refuse_json
from prefect_factorwatch.readers.typed import spell, spell_all

_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"\d])')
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


def _grid(name: str, header: list[str], rows: Texts) -> Grid:
    if not rows.size:
        raise PanelError(
            f"{name} has no observations; check the codes and dates that were asked for"
        )
    cells = np.vstack([np.array(header, dtype=object), rows])
    stored = np.ones(cells.shape, dtype=bool)
    return Grid(name, cells, np.arange(len(cells), dtype=np.int64), "observation", stored, "point")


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
    return _grid(name, [*_FRED_COLUMNS[:-1], series], np.array(rows, dtype=object))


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
    columns += [_by_position(body.get(key, {}), n_cells) for key in ("value", "status")]
    columns.insert(0, np.full(n_cells, flow, dtype=object))
    header = ["DATAFLOW", *order[:-1], "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"]
    return _grid(name, header, np.column_stack(columns))


def _codes(dimension: dict[str, Any]) -> Texts:
    category = dimension["category"]
    index = category.get("index") or list(category["label"])
    codes = sorted(index, key=lambda code: int(index[code])) if isinstance(index, dict) else index
    return np.array(list(map(spell, codes)), dtype=object)


def _by_position(listed: Any, n_cells: int) -> Texts:
    cells = np.full(n_cells, "", dtype=object)
    if isinstance(listed, dict):
        cells[list(map(int, listed))] = spell_all(list(listed.values()))[0]
    else:
        cells[:] = spell_all(listed if isinstance(listed, list) else [listed])[0]
    return cells
