"""Where panels come from: statistical services, files and databases."""

from prefect_factorwatch.sources.digests import request_digest
from prefect_factorwatch.sources.fetching import (
    PublishedVintage,
    fetch,
    has_local_archive,
    local_vintages,
    published_vintages,
)

__all__ = [
    "PublishedVintage",
    "fetch",
    "has_local_archive",
    "local_vintages",
    "published_vintages",
    "request_digest",
]
