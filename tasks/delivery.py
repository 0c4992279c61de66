"""Sending events and alerts. Each call returns only once the other side has taken the message."""

import asyncio
import inspect
import logging
from collections.abc import Awaitable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from typing import Any
from uuid import NAMESPACE_URL, uuid5

from prefect import get_client, get_run_logger
from prefect.blocks.abstract import NotificationBlock, NotificationError
from prefect.blocks.core import Block
from prefect.events import Event, Resource
from prefect.events.related import related_resources_from_run_context
from prefect.exceptions import ObjectNotFound

from prefect_factorwatch.config import Config
from prefect_factorwatch.core.errors import DeliveryError
from prefect_factorwatch.pipeline import delivery, webhooks
from prefect_factorwatch.pipeline.causes import cause_of
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.messages import EVENTS, Message, channels
from prefect_factorwatch.tasks.base import step

# Below the outbox's claim on a message, so that no second sender starts meanwhile.
_TIMEOUT_SECONDS = 90


@step
def deliver(job: Job) -> list[str]:
    """Send what waits in the outbox. A channel that is down gives a warning, and fails no run."""
    warnings = delivery.deliver(job, partial(send, job.config))
    for warning in warnings:
        get_run_logger().warning("%s", warning)
    return warnings


def send(config: Config, channel: str, message: Message) -> None:
    """Send one message to one channel, or raise a `DeliveryError` that holds no secret."""
    with _without_request_logs():
        if channel == EVENTS:
            with _explained():
                _finish(_post_event(message))
        elif (notify := channels(config)[channel]).block:
            _notify(_load_block(notify.block), message)
        else:
            webhooks.post(notify, message)


async def _post_event(message: Message) -> None:
    """Prefect's `emit_event` only queues an event for a WebSocket, and never learns its fate."""
    panel = message.payload["panel"]
    labels = {"prefect.resource.id": f"factorwatch.panel.{panel}", "prefect.resource.name": panel}
    async with get_client() as client:
        event = Event(
            id=uuid5(NAMESPACE_URL, f"factorwatch:{message.id}"),
            event=message.event,
            resource=Resource(labels),
            related=await related_resources_from_run_context(client),
            payload=message.payload,
        )
        reply = await client.request("POST", "/events", json=[event.model_dump(mode="json")])
    if "html" in reply.raise_for_status().headers.get("content-type", ""):
        raise DeliveryError("a web page answered in Prefect's place, such as a proxy's")


def _load_block(slug: str) -> NotificationBlock:
    try:
        block: Any = Block.load(slug)
    except Exception as error:
        if isinstance(error.__cause__, ObjectNotFound):
            cause = "Prefect holds no such block; `prefect block ls` lists them"
        elif isinstance(error, KeyError):
            cause = "the package that defines this type of block is not installed"
        else:  # the text may quote the block's settings, which cannot be known here
            cause = f"the block cannot be loaded: {cause_of(error, None, told='')}"
        raise DeliveryError(cause) from None
    if not isinstance(block, NotificationBlock):
        raise DeliveryError("it is no notification block")
    return block


def _notify(block: NotificationBlock, message: Message) -> None:
    with _explained(block), block.raise_on_failure():
        # Prefect's own blocks send at once. Its base class, which others follow, is asynchronous.
        result = block.notify(body=message.body, subject=message.subject)
        if inspect.isawaitable(result):
            _finish(result)


def _finish(sending: Awaitable[object]) -> None:
    """Await it in a thread of its own, since this one may have a running loop, as a notebook's."""
    with ThreadPoolExecutor(1) as thread:
        limited = asyncio.wait_for(sending, _TIMEOUT_SECONDS)
        thread.submit(copy_context().run, asyncio.run, limited).result()


@contextmanager
def _explained(block: Block | None = None) -> Iterator[None]:
    try:
        yield
    except DeliveryError:
        raise
    except Exception as error:
        told = error.log if isinstance(error, NotificationError) else None
        raise DeliveryError(cause_of(error, block, told)) from None


@contextmanager
def _without_request_logs() -> Iterator[None]:
    """These libraries log each request's address, which for a webhook is the secret."""
    loggers = [logging.getLogger(name) for name in ("httpx", "urllib3.connectionpool", "apprise")]

    def is_apprise_warning(record: logging.LogRecord) -> bool:  # they tell why a block failed
        return record.name == "apprise" and record.levelno >= logging.WARNING

    for logger in loggers:
        logger.addFilter(is_apprise_warning)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_apprise_warning)
