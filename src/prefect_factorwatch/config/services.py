"""Where the statistical services are, and how patiently to ask them."""

import os
from collections.abc import Mapping
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, model_validator

from prefect_factorwatch.config.base import Settings, plain_key


def check_web_address(url: str) -> str:
    """Refuse what is no web address, without repeating it: it may hold a password."""
    url = url.strip()
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or not url.isprintable():
        raise ValueError("should be a web address that starts with https:// or http://")
    return url


BaseUrl = Annotated[
    str, AfterValidator(lambda url: check_web_address(url).rstrip("/") + "/"), Field(repr=False)
]
SecretUrl = Annotated[
    SecretStr, AfterValidator(lambda url: SecretStr(check_web_address(url.get_secret_value())))
]


class Services(Settings):
    """The ``[services]`` table. A variable such as FACTORWATCH_FRED_URL overrides its base URL."""

    fred_md_url: BaseUrl = (
        "https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/"
    )
    fred_url: BaseUrl = "https://api.stlouisfed.org/fred/"
    fredgraph_url: BaseUrl = "https://fred.stlouisfed.org/graph/"
    eurostat_url: BaseUrl = "https://ec.europa.eu/eurostat/api/dissemination/"
    ecb_url: BaseUrl = "https://data-api.ecb.europa.eu/service/"
    user_agent: str | None = Field(default=None, pattern=r"^[!-~]([ -~]*[!-~])?$")
    fred_block: str | None = None
    fred_requests_per_second: float = Field(default=2, gt=0)
    timeout_seconds: float = Field(default=60, gt=0, le=86_400)
    retries: int = Field(default=3, ge=0, le=100)
    retry_wait_seconds: float = Field(default=2, ge=0)
    max_wait_seconds: float = Field(default=120, ge=0, le=86_400)
    queue_wait_seconds: float = Field(default=30, gt=0)
    queue_timeout_seconds: float = Field(default=1800, ge=0, le=86_400)
    max_download_mb: float = Field(default=500, gt=0)

    @model_validator(mode="before")
    @classmethod
    def _apply_environment(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        urls = {}
        for key in cls.model_fields:
            variable = f"FACTORWATCH_{key.upper()}"
            if key.endswith("_url") and (url := os.environ.get(variable)):
                try:
                    urls[key] = check_web_address(url)
                except ValueError as error:
                    raise ValueError(f"the environment variable {variable} {error}") from None
        return {key: value for key, value in table.items() if plain_key(key) not in urls} | urls
