"""Where panels come from: statistical services, files and databases."""

from prefect_factorwatch.sources.fetching import PublishedVintage, fetch, published_vintages

__all__ = ["PublishedVintage", "fetch", "published_vintages"]
