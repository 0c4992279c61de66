"""What services send in place of data: web pages, queue tickets, and faults in XML or JSON."""

import html
import re
from dataclasses import dataclass
from typing import Any

_PAGE = re.compile(
    r"<(!doctype html|html|head|body|script|meta|title|table|div|h1|p)[\s>/]", re.IGNORECASE
)
# Enough for any service's sentence, and short enough for a chat message.
_LONGEST_MESSAGE = 600


@dataclass(frozen=True)
class Fault:
    """A service's own error code, where it gives one, and its message on one line."""

    code: int | None
    message: str


def is_page(markup: str) -> bool:
    return bool(_PAGE.search(markup[:2000]))


def is_ticket(markup: str) -> bool:
    """Whether Eurostat has put the request in its queue."""
    return "syncResponse" in markup


def page_title(markup: str) -> str:
    return element(markup, "title") or element(markup, "h1")


def element(markup: str, tag: str) -> str:
    """The text of the first element of this name, in any namespace."""
    match = re.search(rf"<(?:\w+:)?{tag}(?:\s[^<>]*)?>([^<]*)<", markup, re.IGNORECASE)
    return one_line(html.unescape(match[1])) if match else ""


def xml_fault(markup: str) -> Fault | None:
    """A SOAP fault, FRED's <error> or SDMX's <ErrorMessage>."""
    if message := element(markup, "faultstring"):
        return Fault(_number(element(markup, "faultcode")), message)
    errors = re.findall(r"<(?:\w+:)?error(?:message)?(\s[^<>]*)?>", markup, re.IGNORECASE)
    if not errors:
        return None
    attributes = dict(re.findall(r'(\w+)="([^"]*)"', " ".join(reversed(errors))))
    message = one_line(html.unescape(attributes.get("message", ""))) or element(markup, "text")
    return Fault(_number(attributes.get("code")), message)


def json_fault(body: Any) -> Fault | None:
    """FRED's error, Eurostat's error or warning, or another service's message."""
    if not isinstance(body, dict):
        return None
    if "error_message" in body:
        return Fault(_number(body.get("error_code")), one_line(str(body["error_message"])))
    # Only an error rules out data: a remark can come with them.
    has_data = not body.keys().isdisjoint(("value", "observations"))
    keys = ("error", "errors", *(() if has_data else ("warning", "message", "detail")))
    entry = next(filter(None, map(body.get, keys)), None)
    entry = entry[0] if isinstance(entry, list) else entry
    if isinstance(entry, dict):
        message = entry.get("label") or entry.get("message") or entry.get("detail") or ""
        return Fault(_number(entry.get("id", entry.get("status"))), one_line(str(message)))
    return Fault(None, one_line(str(entry))) if entry else None


def one_line(text: str) -> str:
    words = "".join(character if character.isprintable() else " " for character in text[:2000])
    return " ".join(words.split())[:_LONGEST_MESSAGE]


def _number(value: Any) -> int | None:
    return int(value) if re.fullmatch(r"[0-9]{1,9}", str(value)) else None
