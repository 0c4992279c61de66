"""Bodies that are not data: web pages, faults, queue tickets and errors in JSON."""

import html
import re
from typing import Any

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers.grid import clean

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
_MESSAGE_KEYS = ("error", "errors", "warning", "error_message", "label", "message", "detail")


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
    if "syncResponse" in head:
        raise PanelError(
            f"{name} is a queue ticket (status {_element(head, 'status')}, id "
            f"{_element(head, 'id')}), not data; fetch the data once the service has prepared it"
        )
    if re.search(r"<(!doctype html|html|head|body|table|div|h1)[\s>]", head, re.IGNORECASE):
        title = _element(head, "title") or _element(head, "h1")
        raise PanelError(
            f"{name} is an HTML page{f' titled {title!r}' if title else ''}, not data; "
            "check the address, and download the data file rather than its page"
        )
    attribute = re.search(r'<error [^>]*message="([^"]*)"', head)
    message = _element(head, "faultstring") or (attribute and html.unescape(attribute[1]))
    if "ErrorMessage" in head:
        message = message or _element(head, "Text")
    if message:
        raise _service_error(name, _element(head, "faultcode"), message)
    raise PanelError(f"{name} is XML, which cannot be read; ask for CSV, TSV or JSON-stat instead")


def refuse_json(body: Any, name: str) -> PanelError:
    """The error for JSON that is neither JSON-stat nor FRED's observations."""
    if isinstance(body, dict):
        if "seriess" in body or "vintage_dates" in body:
            what = "description" if "seriess" in body else "list of vintage dates"
            return PanelError(
                f"{name} is FRED's {what} of a series, not its values; ask for series/observations"
            )
        if message := _message(body):
            return _service_error(name, str(body.get("error_code", "")), message)
    return PanelError(
        f"{name} is JSON, but neither a JSON-stat dataset nor FRED's observations; "
        "save the table as CSV, xlsx or Parquet"
    )


def _message(body: Any, depth: int = 4) -> str:
    if isinstance(body, str) or not depth:
        return body if isinstance(body, str) else ""
    if isinstance(body, list):
        return _message(body[0], depth - 1) if body else ""
    keys = _MESSAGE_KEYS if isinstance(body, dict) else ()
    # At the top, a label is the title of some other document.
    found = (body[key] for key in keys if key in body and (key != "label" or depth < 4))
    return _message(next(found, ""), depth - 1)


def _service_error(name: str, code: str, message: str) -> PanelError:
    return PanelError(
        f"{name} is a service's error{f' {code}' if code else ''}, not data: "
        f'"{clean(message)[:400]}"; act on it and fetch the data again'
    )


def _element(markup: str, tag: str) -> str:
    match = re.search(rf"<(?:\w+:)?{tag}(?:\s[^<>]*)?>([^<]*)<", markup, re.IGNORECASE)
    return clean(html.unescape(match[1]))[:400] if match else ""
