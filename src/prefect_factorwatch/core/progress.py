"""Progress of long work, told through a logger so that the library needs no screen."""

import logging
from collections.abc import Iterator, Sequence
from typing import TypeVar

logger = logging.getLogger(__name__)
_Item = TypeVar("_Item")


def tell(activity: str, done: int = 0, total: int | None = None) -> None:
    logger.debug(activity, extra={"done": done, "total": total})


def track(items: Sequence[_Item], activity: str) -> Iterator[_Item]:
    for done, item in enumerate(items):
        tell(activity, done, len(items))
        yield item
