"""Sending messages: as Prefect events, through notification blocks, and to plain webhooks."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from uuid import NAMESPACE_URL, uuid5

import httpx
from prefect import get_run_logger
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.events import emit_event

from prefect_factorwatch.config import Config, Notify
from prefect_factorwatch.core.errors import DeliveryError
from prefect_factorwatch.pipeline import delivery
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.messages import EVENTS, Message, channels
from prefect_factorwatch.tasks.base import step

_WEBHOOK_TIMEOUT_SECONDS = 20


@step
def deliver(job: Job) -> list[str]:
    """Send what waits in the outbox. A channel that is down gives a warning, and fails no run."""
    warnings = delivery.deliver(job, partial(send, job.config))
    for warning in warnings:
        get_run_logger().warning("%s", warning)
    return warnings


def send(config: Config, channel: str, message: Message) -> None:
    """Send one message to one channel, or raise a `DeliveryError` that holds no secret."""
    try:
        with _without_request_logs():
            if channel == EVENTS:
                _emit(message)
            elif (notify := channels(config)[channel]).block:
                _notify_block(notify.block, message)
            else:
                _post(notify, message)
        return
    except DeliveryError:
        raise
    except httpx.HTTPStatusError as error:
        cause = f"status {error.response.status_code}"
    except Exception as error:  # a block may raise anything, with its secret address in the text
        cause = type(error).__name__
    raise DeliveryError(cause)


def _emit(message: Message) -> None:
    panel = message.payload["panel"]
    resource = {"prefect.resource.id": f"factorwatch.panel.{panel}", "prefect.resource.name": panel}
    event_id = uuid5(NAMESPACE_URL, f"factorwatch:{message.id}")
    if emit_event(message.event, resource, payload=message.payload, id=event_id) is None:
        raise DeliveryError("Prefect took no event")


def _notify_block(slug: str, message: Message) -> None:
    try:
        block: Any = Block.load(slug)
    except ValueError:
        raise DeliveryError("Prefect holds no such block; `prefect block ls` lists them") from None
    if not isinstance(block, NotificationBlock):
        raise DeliveryError("it is no notification block")
    with block.raise_on_failure():
        block.notify(body=message.body, subject=message.subject)  # type: ignore[unused-coroutine]


def _post(notify: Notify, message: Message) -> None:
    url = (
        notify.webhook.get_secret_value()
        if notify.webhook
        else os.environ.get(notify.webhook_env or "")
    )
    if not url:
        raise DeliveryError("the variable is not set")
    # `text` is the key that chat programs show.
    content = message.payload | {"text": f"{message.subject}\n{message.body}"}
    headers = {"Idempotency-Key": message.id}
    httpx.post(
        url, json=content, headers=headers, timeout=_WEBHOOK_TIMEOUT_SECONDS
    ).raise_for_status()


@contextmanager
def _without_request_logs() -> Iterator[None]:
    """These libraries log each request's address, which for a webhook is the secret."""
    loggers = [logging.getLogger(name) for name in ("httpx", "urllib3.connectionpool")]

    def refuse(_record: logging.LogRecord) -> bool:
        return False

    for logger in loggers:
        logger.addFilter(refuse)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(refuse)
