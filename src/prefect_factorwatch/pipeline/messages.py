"""What goes out: the channels of an alert, and the content of its messages and events."""

import re
import string
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from prefect_factorwatch.config import Config, Notify
from prefect_factorwatch.core.printable import printable

EVENTS = "prefect-events"

# Subject and body together. Discord takes 2,000 characters, and a text message by Twilio 1,600.
MAX_CHARACTERS = 1500

# Slack, Teams, e-mail and Prefect's templates each have their own escapes, and a block does not say
# which it takes. Full-width twins of the active characters read the same and do nothing anywhere.
_TO_FULL_WIDTH = 0xFEE0
_MARKUP = re.compile(r"[<>\[\]{}*`~@\\]")
# The colon or dot by which a program knows a bare web address. Other dots are left alone, because
# series' names and file names are full of them.
_LINK = re.compile(
    r":(?=//)|(?<=\bwww)\.|(?<=\w)\.(?=[a-z]{2,}/|(?:com|org|net|gov|edu|int|info|io)\b)", re.I
)
_MARKDOWN = set(string.punctuation) - set(",.;'\"%-/=?")


def channels(config: Config) -> dict[str, Notify]:
    """The configured channels by name. Tables with the same destination are one channel."""
    return {each.name: each for each in config.notify}


def channels_for(config: Config, panel: str, kind: str) -> list[str]:
    return [EVENTS, *dict.fromkeys(each.name for each in config.notify if each.wants(panel, kind))]


@dataclass(frozen=True)
class Message:
    """An event's name and payload, and the same for a human reader. A repeat has the same `id`."""

    id: str
    event: str
    payload: dict[str, Any]
    subject: str = ""
    body: str = ""


def alert_message(alert: Mapping[str, Any]) -> Message:
    """`alert` is its row as it stands at the time of sending, which may be long after it arose."""
    keys = ["id", "panel", "kind", "vintage", "sample_end", "message", "details", "resolved_in"]
    subject, opening = f"factorwatch: {alert['panel']}: {alert['kind']}", ""
    if alert["resolved_in"]:
        subject += " (resolved)"
        opening = f"This message is late: the alert resolved in vintage {alert['resolved_in']}.\n\n"
    vintage = f", vintage {alert['vintage']}" if alert["vintage"] else ""
    closing = f"\n\nPanel {alert['panel']}{vintage}. Alert {alert['id']}."
    room = MAX_CHARACTERS - len(f"{subject}\n{opening}{closing}")
    return Message(
        id=alert["id"],
        event=f"factorwatch.alert.{alert['kind']}",
        payload={key: alert[key] for key in keys},
        subject=inert(subject),
        body=inert(f"{opening}{_shortened(alert['message'], room)}{closing}"),
    )


def _shortened(text: str, room: int) -> str:
    """The middle gives way, since a message opens with its cause and ends with its remedy."""
    if len(text) <= room:
        return text
    gap = " … (shortened; see factorwatch alerts) … "
    half = max(room - len(gap), 2) // 2
    return text[:half].rsplit(" ", 1)[0] + gap + text[-half:].split(" ", 1)[-1]


def estimate_message(number: int, point: Mapping[str, Any], newest: Mapping[str, Any]) -> Message:
    """From r on it holds what `latest` gives, also where the point is an old vintage's."""
    keys = ["panel", "vintage", "sample_end", "estimated_r", "estimated_q"]
    served = {"r": newest["served_r"], "q": newest["served_q"]}
    served |= {key: newest[key] for key in ("r_range", "q_range", "r_at_bound", "q_at_bound")}
    served["nowcasts"] = newest["nowcasts"]
    return Message(
        id=f"{point['panel']} {point['estimated_at'].isoformat()} {number}",
        event="factorwatch.estimate.completed",
        payload={key: point[key] for key in keys} | served,
    )


def trial_message() -> Message:
    """A message with which a user tries the channels."""
    text = "This is a test. Alerts from factorwatch will arrive here."
    alert = {"id": f"test-{uuid4().hex[:7]}", "panel": "test", "kind": "test", "message": text}
    return alert_message(
        alert | dict.fromkeys(["vintage", "sample_end", "resolved_in"]) | {"details": {}}
    )


def inert(text: str) -> str:
    """Text that no chat or mail program takes for markup, a link, a mention or a template."""
    return _widened(_MARKUP, _widened(_LINK, printable(text)))


def _widened(marks: re.Pattern[str], text: str) -> str:
    return marks.sub(lambda mark: chr(ord(mark[0]) + _TO_FULL_WIDTH), text)


def markdown_text(text: object) -> str:
    """Text that stays text in Markdown, also in a table's cell."""
    line = _widened(_LINK, printable(" ".join(str(text).split())))
    return "".join(f"&#{ord(mark)};" if mark in _MARKDOWN else mark for mark in line)
