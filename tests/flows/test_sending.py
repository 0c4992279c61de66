"""A message counts as sent only once its block, or Prefect's API, has taken it."""

import asyncio
import logging
import traceback

import httpx
import pytest
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.notifications import AppriseNotificationBlock
from prefect.settings import (
    PREFECT_API_KEY,
    PREFECT_API_URL,
    PREFECT_CLOUD_API_URL,
    temporary_settings,
)
from pydantic import SecretStr

from prefect_factorwatch.config import Config
from prefect_factorwatch.core.errors import DeliveryError
from prefect_factorwatch.pipeline.messages import EVENTS, trial_message
from prefect_factorwatch.tasks.delivery import send
from tests.webhook import TOKEN


class Pager(NotificationBlock):
    """A block as Prefect's base class declares them."""

    url: str
    pin: SecretStr

    async def notify(self, body, subject=None):
        async with httpx.AsyncClient() as client:
            reply = await client.post(self.url, json={"body": body})
        if reply.is_error:
            pin, path = self.pin.get_secret_value(), reply.url.path
            raise RuntimeError(f"the quota of {pin} is used up at {self.url} (path {path})")


class Chat(AppriseNotificationBlock):
    """A block of the kind that Slack's, Discord's and Teams' are."""


def send_through(block):
    block.save("trial", overwrite=True)
    slug = f"{block.get_block_type_slug()}/trial"
    send(Config(notify=[{"block": slug}]), slug, trial_message())


def test_an_asynchronous_block_is_awaited(webhook):
    send_through(Pager(url=webhook.url, pin="4711"))
    assert "This is a test" in webhook.received[0]["body"]


@pytest.mark.parametrize("kind", ["own", "apprise"])
def test_a_failing_block_gives_its_cause_without_its_secrets(webhook, caplog, kind):
    webhook.status = 403
    block, cause = {
        "own": (Pager(url=webhook.url, pin="hunter"), "RuntimeError: the quota of .* is used up"),
        "apprise": (Chat(url=webhook.url.replace("http", "json")), "403"),
    }[kind]
    caplog.set_level(logging.DEBUG)
    with pytest.raises(DeliveryError, match=cause) as caught:
        send_through(block)
    told = "".join(traceback.format_exception(caught.value)) + caplog.text
    assert TOKEN not in told and "hunter" not in told


def test_a_block_that_was_never_saved_is_named():
    slug = "slack-webhook/absent"
    with pytest.raises(DeliveryError, match="no such block"):
        send(Config(notify=[{"block": slug}]), slug, trial_message())


def test_an_event_is_posted_to_a_cloud_workspace_also_from_a_running_loop(webhook):
    async def in_a_notebook():
        send(Config(), EVENTS, trial_message())

    workspace = "/accounts/a/workspaces/w"
    cloud = {PREFECT_CLOUD_API_URL: webhook.url, PREFECT_API_KEY: "key"}
    with temporary_settings({PREFECT_API_URL: webhook.url + workspace, **cloud}):
        asyncio.run(in_a_notebook())
        assert webhook.paths[0].endswith(f"{workspace}/events")
        assert [event["event"] for event in webhook.received[0]] == ["factorwatch.alert.test"]

        webhook.content_type = "text/html"
        with pytest.raises(DeliveryError, match="web page"):
            send(Config(), EVENTS, trial_message())
