"""SDMX-CSV, as Eurostat, the ECB, the OECD, the IMF and the BIS write it."""

import re
from typing import NamedTuple

from prefect_factorwatch.readers import words
from prefect_factorwatch.readers.grid import Texts

_STRUCTURE = {"dataflow", "structure", "structureid", "structurename", "action", "key", "serieskey"}
_PORTAL_TITLE = re.compile(r".*\(([A-Z][A-Z0-9_]*(?:\.[A-Z0-9_]+){3,})\)")


class Columns(NamedTuple):
    dimensions: list[int]
    value: int
    flag: int | None


def find_columns(header: list[str], usable: list[int]) -> Columns | None:
    """The dimensions precede the period. What follows the value only describes it."""
    period, value = _find(header, "timeperiod"), _find(header, "obsvalue")
    if period is None or value is None:
        return None
    has_labels = "structurename" in header or header.count("timeperiod") == 2
    if abs(value - period) != 1 + has_labels and not (has_labels and value < period):
        return None
    side = (
        [k for k in usable if k < period]
        if period < value
        else [k for k in usable[::-1] if k > period]
    )
    dimensions = [k for k in side if header[k] not in _STRUCTURE | words.PUBLISHED]
    if not dimensions and "key" not in header:
        return None
    flags = (_find(header, word) for word in ("obsflag", "obsstatus"))
    flag = next((k for k in flags if k is not None), None)
    return Columns(dimensions[::2] if has_labels else dimensions, value, flag)


def _find(header: list[str], word: str) -> int | None:
    """A header may carry its label, as in "OBS_VALUE: Observation value"."""
    return next((k for k, found in enumerate(header) if found.startswith(word)), None)


def dataset_of(header: list[str], row: Texts) -> str | None:
    """The dataset in "ESTAT:UNE_RT_M(1.0)", in "OECD:DSD@DF_CLI(4.1)" or in the ECB's key."""
    for word in ("dataflow", "structureid"):
        if word in header and (flow := re.search(r":([\w@.$-]+)", row[header.index(word)])):
            # Eurostat's own pages and addresses write its datasets in lower case.
            return flow[1].lower() if row[header.index(word)].startswith("ESTAT") else flow[1]
    key = row[header.index("key")] if "key" in header and "obsvalue" in header else ""
    return key.partition(".")[0].strip() or None


def key_in_title(name: str) -> str:
    """The ECB's portal heads a column "title (KEY)", and its API calls the series KEY."""
    title = _PORTAL_TITLE.fullmatch(name.replace("（", "(").replace("）", ")"))
    return title[1] if title else name
