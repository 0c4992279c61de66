"""Where alerts are sent."""

import hashlib
from typing import Literal, Self

from pydantic import field_validator, model_validator

from prefect_factorwatch.config.base import Settings
from prefect_factorwatch.config.services import SecretUrl
from prefect_factorwatch.config.sources import VariableName

AlertKind = Literal["count-changed", "structure-drift", "data-quality", "stale", "run-failed"]


class Notify(Settings):
    """One ``[[notify]]`` table: a channel, and the alerts that go to it (unset, all of them)."""

    block: str | None = None
    webhook: SecretUrl | None = None
    webhook_env: VariableName | None = None
    kinds: tuple[AlertKind, ...] | None = None
    panels: tuple[str, ...] | None = None

    @field_validator("block")
    @classmethod
    def _check_block(cls, block: str | None) -> str | None:
        if block is not None and (block.count("/") != 1 or not all(block.split("/"))):
            raise ValueError('should be a block\'s type and name, such as "slack-webhook/team"')
        return block

    @model_validator(mode="after")
    def _check_channel(self) -> Self:
        if [self.block, self.webhook, self.webhook_env].count(None) != 2:
            raise ValueError("set exactly one of block, webhook and webhook_env")
        return self

    @property
    def name(self) -> str:
        """What the outbox calls the channel. An address is a secret, so a digest stands for it."""
        if self.webhook is not None:
            digest = hashlib.sha256(self.webhook.get_secret_value().encode()).hexdigest()
            return f"webhook {digest[:6]}"
        return self.block or f"webhook ${self.webhook_env}"

    def wants(self, panel: str, kind: str) -> bool:
        """Whether an alert of this panel and kind passes the filters."""
        return (self.panels is None or panel in self.panels) and (
            self.kinds is None or kind in self.kinds
        )
