"""SDMX-CSV, as Eurostat, the ECB, the OECD, the IMF and the BIS write it, and the ONS's like it."""

import re
from typing import NamedTuple

from prefect_factorwatch.core.arrays import Texts
from prefect_factorwatch.readers import words

_STRUCTURE = {"dataflow", "structure", "structureid", "structurename", "action", "key", "serieskey"}
# Never dimensions. The BIS's own CSV has them between the dimensions and the period.
_ATTRIBUTES = words.TITLE | {
    *("availability", "breaks", "compilation", "coverage", "datacomp", "decimals", "sourceref"),
    *("suppinfobreaks", "timeformat", "unitmult"),
}
_ONS_VALUE = re.compile(r"v4(\d)")
_PORTAL_TITLE = re.compile(r"(.*)\(([A-Z][A-Z0-9_]*(?:\.[A-Z0-9_]+){3,})\)")


class Columns(NamedTuple):
    """With `paired`, each dimension has its label beside it. `attributes` may yet be dimensions."""

    dimensions: list[int]
    value: int
    flag: int | None
    paired: bool
    attributes: list[int]


def find_columns(header: list[str], usable: list[int]) -> Columns | None:
    """The dimensions precede the period. What follows the value only describes it."""
    if ons := _ONS_VALUE.fullmatch(header[0]):
        return _ons_columns(header, usable, int(ons[1]))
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
    if has_labels:
        return Columns(dimensions[::2], value, flag, period < value, [])
    end = len(dimensions)
    if _STRUCTURE.isdisjoint(header):
        end = next((n for n, k in enumerate(dimensions) if n and header[k] in _ATTRIBUTES), end)
    return Columns(dimensions[:end], value, flag, False, dimensions[end:])


def _ons_columns(header: list[str], usable: list[int], n_attributes: int) -> Columns | None:
    """After the value, headed V4_n, and n attributes, each dimension has a code and a label."""
    pairs = range(1 + n_attributes, len(header) - 1, 2)
    if "time" not in (header[k + 1] for k in pairs):
        return None
    dimensions = [k for k in pairs if k in usable and header[k + 1] != "time"]
    return Columns(dimensions, 0, _find(header, "datamarking"), True, [])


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


def key_and_title(name: str) -> tuple[str, str]:
    """The ECB's portal heads a column "title (KEY)", and its API calls the series KEY."""
    found = _PORTAL_TITLE.fullmatch(name.replace("（", "(").replace("）", ")"))
    return (found[2], found[1].strip()) if found else (name, "")
