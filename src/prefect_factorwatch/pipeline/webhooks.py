"""Posting a message to a plain webhook."""

import os
import re
from typing import Any

import httpx

from prefect_factorwatch.config import Notify
from prefect_factorwatch.core.errors import DeliveryError
from prefect_factorwatch.pipeline.causes import cause_of
from prefect_factorwatch.pipeline.messages import Message

_TIMEOUT_SECONDS = 20
# Microsoft has changed the hosts of Teams' Workflows several times, and has kept this path.
_WORKFLOWS_PATH = re.compile(r"/workflows/[^/]+/triggers/[^/]+/paths/invoke", re.IGNORECASE)


def post(notify: Notify, message: Message) -> None:
    """Send the message, or raise a `DeliveryError` that holds no secret."""
    url = (
        notify.webhook.get_secret_value()
        if notify.webhook
        else os.environ.get(notify.webhook_env or "", "").strip()
    )
    if not url:
        raise DeliveryError("the variable is not set")
    # `text` is the key that chat programs show.
    content = message.payload | {"text": f"{message.subject}\n{message.body}"}
    if _WORKFLOWS_PATH.search(url):
        content |= _adaptive_card(message)
    headers = {"Idempotency-Key": message.id}
    try:
        httpx.post(url, json=content, headers=headers, timeout=_TIMEOUT_SECONDS).raise_for_status()
    except (httpx.HTTPError, httpx.InvalidURL, ValueError, OSError) as error:
        raise DeliveryError(cause_of(error, url)) from None


def _adaptive_card(message: Message) -> dict[str, Any]:
    """A workflow accepts any request, and then shows nothing but the cards attached to it."""
    block = {"type": "TextBlock", "wrap": True}
    body = [block | {"text": paragraph} for paragraph in message.body.split("\n\n")]
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [block | {"text": message.subject, "weight": "Bolder"}, *body],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}
