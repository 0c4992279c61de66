"""What goes out: the channels of an alert, and the content of its messages and events."""

import string
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from prefect_factorwatch.config import Config, Notify

EVENTS = "prefect-events"

# Slack, Teams, e-mail and Prefect's templates each have their own escapes, and a block does not say
# which it takes. Full-width twins of the active characters read the same and do nothing anywhere.
_INERT = {ord(mark): ord(mark) + 0xFEE0 for mark in "<>[]{}*`~@\\"}
_MARKDOWN = set(string.punctuation) - set(",.;'\"%-/=?")


def channels(config: Config) -> dict[str, Notify]:
    """The configured channels, by the name under which the outbox knows them.

    A webhook goes by its position, since its address is a secret and may be corrected.
    """
    named: dict[str, Notify] = {}
    for channel in config.notify:
        name = channel.block or (
            f"webhook ${channel.webhook_env}" if channel.webhook_env else "webhook"
        )
        names = (name if number == 1 else f"{name} {number}" for number in range(1, len(named) + 2))
        named[next(each for each in names if each not in named)] = channel
    return named


def channels_for(config: Config, panel: str, kind: str) -> list[str]:
    return [EVENTS, *(name for name, each in channels(config).items() if each.wants(panel, kind))]


@dataclass(frozen=True)
class Message:
    """An event's name and payload, and the same for a human reader. A repeat has the same `id`."""

    id: str
    event: str
    payload: dict[str, Any]
    subject: str = ""
    body: str = ""


def alert_message(alert: Mapping[str, Any]) -> Message:
    keys = ["id", "panel", "kind", "vintage", "sample_end", "message", "details"]
    vintage = f", vintage {alert['vintage']}" if alert["vintage"] else ""
    return Message(
        id=alert["id"],
        event=f"factorwatch.alert.{alert['kind']}",
        payload={key: alert[key] for key in keys},
        subject=inert(f"factorwatch: {alert['panel']}: {alert['kind']}"),
        body=inert(f"{alert['message']}\n\nPanel {alert['panel']}{vintage}. Alert {alert['id']}."),
    )


def estimate_message(number: int, point: Mapping[str, Any], newest: Mapping[str, Any]) -> Message:
    """r and q are those that `latest` gives, also where the point is an old vintage's."""
    keys = ["panel", "vintage", "sample_end", "estimated_r", "estimated_q"]
    established = {"r": newest["established_r"], "q": newest["established_q"]}
    return Message(
        id=f"{point['panel']} {point['estimated_at'].isoformat()} {number}",
        event="factorwatch.estimate.completed",
        payload={key: point[key] for key in keys} | established,
    )


def trial_message() -> Message:
    """A message with which a user tries the channels."""
    text = "This is a test. Alerts from factorwatch will arrive here."
    alert = {"id": f"test-{uuid4().hex[:7]}", "panel": "test", "kind": "test", "message": text}
    return alert_message(alert | {"vintage": None, "sample_end": None, "details": {}})


def inert(text: str) -> str:
    """Text that no chat or mail program takes for markup, a mention or a template."""
    return text.translate(_INERT)


def markdown_text(text: object) -> str:
    """Text that stays text in Markdown, also in a table's cell."""
    line = " ".join(str(text).split())
    return "".join(f"&#{ord(mark)};" if mark in _MARKDOWN else mark for mark in line)
