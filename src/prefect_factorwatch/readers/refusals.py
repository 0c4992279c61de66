"""The errors for files that are not data: other formats, web pages, faults and queue tickets."""

import re
from typing import Any

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers.envelopes import (
    Fault,
    element,
    is_page,
    is_ticket,
    json_fault,
    page_title,
    xml_fault,
)

_MARKUP = re.compile(r"\s*<[?!]?[A-Za-z-][\w:.-]*[\s>/]")
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"MATLAB ": "a MATLAB file",
    b"RDX": "an R data file",
    b"X\n\0\0": "an R data file",
    b"SQLite format": "a SQLite database",
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a NumPy array",
    b"ARROW1": "an Arrow file",
}


def refuse_foreign(content: bytes, name: str) -> None:
    for mark, what in _FOREIGN.items():
        if content.startswith(mark):
            raise PanelError(f"{name} is {what}; export its table as CSV, xlsx or Parquet")
    if content[257:262] == b"ustar":
        raise PanelError(f"{name} is a tar archive; unpack it and give one file")


def refuse_markup(text: str, name: str) -> None:
    head = text[:100_000]
    if not _MARKUP.match(head) or head.lstrip().upper().startswith("<DATE>"):
        return
    if is_ticket(head):
        raise PanelError(
            f"{name} is a queue ticket (status {element(head, 'status')}, id "
            f"{element(head, 'id')}), not data; fetch the data once the service has prepared it"
        )
    if is_page(head):
        title = page_title(head)
        raise PanelError(
            f"{name} is an HTML page{f' titled {title!r}' if title else ''}, not data; "
            "check the address, and download the data file rather than its page"
        )
    if fault := xml_fault(head):
        raise _service_error(name, fault)
    raise PanelError(f"{name} is XML, which cannot be read; ask for CSV, TSV or JSON-stat instead")


def refuse_json(body: Any, name: str) -> PanelError:
    """The error for JSON that is neither JSON-stat nor FRED's observations."""
    if isinstance(body, dict):
        if "seriess" in body or "vintage_dates" in body:
            what = "description" if "seriess" in body else "list of vintage dates"
            return PanelError(
                f"{name} is FRED's {what} of a series, not its values; ask for series/observations"
            )
        if fault := json_fault(body):
            return _service_error(name, fault)
    return PanelError(
        f"{name} is JSON, but neither a JSON-stat dataset nor FRED's observations; "
        "save the table as CSV, xlsx or Parquet"
    )


def _service_error(name: str, fault: Fault) -> PanelError:
    return PanelError(
        f"{name} is a service's error{f' {fault.code}' if fault.code else ''}, not data: "
        f'"{fault.message}"; act on it and fetch the data again'
    )
