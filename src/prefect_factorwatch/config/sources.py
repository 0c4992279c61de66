"""The tables under ``[[panels.NAME.sources]]``, told apart by ``type``."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    SecretStr,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from prefect_factorwatch.config.base import AbsolutePath, Settings, plain_key
from prefect_factorwatch.config.database import full_url
from prefect_factorwatch.config.preparation import Code
from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.config.services import SecretUrl
from prefect_factorwatch.config.times import Period


def _matching(pattern: str, expected: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text.strip(), re.ASCII):
            raise ValueError(f"should be {expected}")
        return text.strip()

    return AfterValidator(check)


def _as_list(value: Any) -> Any:
    return value.split("+") if isinstance(value, str) else value


VariableName = Annotated[str, _matching(r"\w+", "the name of an environment variable")]
Dataset = Annotated[str, _matching(r"\w[\w.,@$-]*", "a data set's code, such as une_rt_m or BSI")]
Key = Annotated[
    str,
    _matching(r"(?!\.\.?$)[\w.+@$-]*", 'codes joined by "." and "+", such as "M.MCBY.DE+FR"'),
    AfterValidator(str.upper),
]
FredId = Annotated[str, _matching(r"\w+", "a series' id, such as INDPRO")]
FredIds = Annotated[
    tuple[FredId, ...],
    AfterValidator(lambda ids: tuple(dict.fromkeys(map(str.upper, ids)))),
    Field(min_length=1),
]


class SourceSettings(Settings):
    """What any source can say of all its series."""

    code: Code | None = None
    group: str | None = None
    aggregate: Literal["mean", "sum", "last"] = "mean"
    prefix: str = ""

    @property
    def may_hold_vintages(self) -> bool:
        """Whether what the source sends can be a table of vintages."""
        return isinstance(self, ReadingSettings) and self.vintage_layout != "none"


class FredMdSource(SourceSettings):
    """FRED-MD or FRED-QD, whole or the `series` named."""

    type: Literal["fred-md", "fred-qd"]
    series: Annotated[tuple[str, ...], Field(min_length=1)] | None = None


class FredSource(SourceSettings):
    """Series of the FRED API, with their ALFRED vintages."""

    type: Literal["fred"]
    series: FredIds
    since: Period = None
    titles: bool = False


class FredGraphSource(SourceSettings):
    """Series of FRED's graph download, which needs no key and has no vintages."""

    type: Literal["fredgraph"]
    series: FredIds
    since: Period = None


class EurostatSource(SourceSettings):
    """A Eurostat data set, cut by a `key` (the SDMX API) or by `filters` (the statistics API)."""

    type: Literal["eurostat"] = "eurostat"
    dataset: Annotated[Dataset, AfterValidator(str.lower)]
    key: Key = ""
    filters: dict[
        str, Annotated[tuple[str, ...], BeforeValidator(_as_list), Field(min_length=1)]
    ] = Field(default_factory=dict)
    format: Literal["sdmx-csv", "tsv"] = "sdmx-csv"
    since: Period = None
    minus: "EurostatSource | None" = None

    @model_validator(mode="after")
    def _check_selection(self) -> Self:
        if self.filters and (self.key or "format" in self.model_fields_set):
            raise ValueError("set filters, or else key and format, not both")
        return self

    @property
    def may_hold_vintages(self) -> bool:
        return "_vtg" in self.dataset and not self.minus


class EcbSource(SourceSettings):
    """Series of the ECB Data Portal."""

    type: Literal["ecb"]
    dataset: Annotated[Dataset, AfterValidator(str.upper)]
    key: Key = Field(min_length=1)
    since: Period = None
    history: bool = False

    @property
    def may_hold_vintages(self) -> bool:
        return self.history


class SdmxSource(SourceSettings, ReadingSettings):
    """Any address that answers with SDMX-CSV, or with another table that can be read."""

    type: Literal["sdmx"]
    url: SecretUrl


class FileSource(SourceSettings, ReadingSettings):
    """A file, or a folder or archive of dated files. What is on disk decides which."""

    type: Literal["file", "folder", "archive"] = "file"
    path: AbsolutePath
    pattern: str = "*"


class SqlSource(SourceSettings, ReadingSettings):
    """A query on the user's own database."""

    type: Literal["sql"]
    query: str = Field(min_length=1)
    url: SecretStr | None = None
    url_env: VariableName | None = None

    @field_validator("url")
    @classmethod
    def _complete_url(cls, url: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
        folder = (info.context or {}).get("folder")
        return None if url is None else SecretStr(full_url(url.get_secret_value(), folder))

    @model_validator(mode="after")
    def _check_address(self) -> Self:
        if (self.url is None) == (self.url_env is None):
            raise ValueError("set exactly one of url and url_env")
        return self


SOURCE_TYPES: dict[str, type[SourceSettings]] = {
    name: model
    for model in SourceSettings.__subclasses__()
    for name in get_args(model.model_fields["type"].annotation)
}


def source_model(table: Any) -> type[SourceSettings] | None:
    """The class for a source's table. With a path, the type may be left out."""
    if isinstance(table, SourceSettings):
        return type(table)
    if not isinstance(table, Mapping):
        return None
    keys = {plain_key(key): value for key, value in table.items()}
    name = keys.get("type", "file" if "path" in keys else None)
    return SOURCE_TYPES.get(plain_key(name).replace("_", "-"))


Source = Annotated[
    Annotated[FredMdSource, Tag("FredMdSource")]
    | Annotated[FredSource, Tag("FredSource")]
    | Annotated[FredGraphSource, Tag("FredGraphSource")]
    | Annotated[EurostatSource, Tag("EurostatSource")]
    | Annotated[EcbSource, Tag("EcbSource")]
    | Annotated[SdmxSource, Tag("SdmxSource")]
    | Annotated[FileSource, Tag("FileSource")]
    | Annotated[SqlSource, Tag("SqlSource")],
    Discriminator(
        lambda table: getattr(source_model(table), "__name__", None),
        custom_error_type="source_type",
        custom_error_message=f"needs a type, one of {', '.join(SOURCE_TYPES)}",
    ),
]
