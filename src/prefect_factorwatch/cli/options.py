"""The options that several commands share."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from cyclopts import Group, Parameter

from prefect_factorwatch.config import Config, load_config, resolve_panel
from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.errors import ConfigError

if TYPE_CHECKING:
    from prefect_factorwatch.store.database import Database

Json = Annotated[bool, Parameter(help="Print JSON alone on standard output.")]
Verbose = Annotated[bool, Parameter(help="Show Prefect's own log.")]
Name = Annotated[
    str | None, Parameter(help="The name to store it under. By default a file's or folder's own.")
]
Reading = Annotated[
    ReadingSettings | None, Parameter(name="*", group=Group("How a file is read", sort_key=3))
]


@Parameter(name="*", group=Group("Where", sort_key=1))
@dataclass(frozen=True, kw_only=True)
class Place:
    database: str | None = None
    """A URL or a SQLite file. By default FACTORWATCH_DATABASE, or factorwatch.db."""
    config: Path | None = None
    """The configuration. By default FACTORWATCH_CONFIG, or factorwatch.toml."""

    def load_config(self) -> Config:
        return load_config(self.config)

    def open(self) -> "Database":
        from prefect_factorwatch.store.database import open_database

        return open_database(self.database, self.load_config())

    def stored_name(self, panel: str) -> str:
        """The name under which PANEL, which may be a path, is stored. It must be stored."""
        from prefect_factorwatch.store.panels import find_panel, require_panel

        with self.open().snapshot() as connection:
            if find_panel(connection, panel) is None:
                with suppress(ConfigError):
                    panel = resolve_panel(self.load_config(), panel).name
                require_panel(connection, panel)
        return panel


@Parameter(name="*", group=Group("What is estimated", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class Overrides:
    methods: list[str] | None = None
    """The methods to run, with commas between them. By default all that suit the panel."""
    targets: list[str] | None = None
    """A series to nowcast. Repeat it, or use commas, for more."""
    max_factors: int | None = None
    """The bound of every method's search."""
    start: str | None = None
    """The first period of the sample, such as 1985-01, 1985-Q1 or 1985."""
    end: str | None = None
    """The last period of the sample."""
    window: int | None = None
    """A rolling sample of this many periods."""
    frequency: str | None = None
    """monthly, quarterly or annual. Faster series are averaged."""
    transform: str | None = None
    """auto (the file's codes, or else chosen ones), none, or one code from 1 to 9 for all."""
    codes: list[str] | None = None
    """A series' own code, as NAME=CODE. Repeat it for more."""
    spec: Path | None = None
    """A New York Fed specification sheet, for codes, frequencies, groups and descriptions."""
    exclude: list[str] | None = None
    """A series to leave out. Repeat it for more."""
    min_observed: float | None = None
    """The share of the sample in which a series must be observed. By default 0.9."""
    seasonal: Literal["auto", "none"] | None = None
    """auto (remove seasonality where it is found) or none."""

    def settings(self, reading: ReadingSettings | None = None) -> dict[str, Any]:
        """The settings that were given, by their keys in factorwatch.toml."""
        given = {key: value for key, value in vars(self).items() if value is not None}
        if self.methods:
            given["methods"] = " ".join(self.methods).replace(",", " ").lower().split()
        if self.targets:
            given["targets"] = [name.strip() for each in self.targets for name in each.split(",")]
        if self.codes:
            if not all("=" in pair for pair in self.codes):
                raise ConfigError("--codes takes a series' name and its code, such as INDPRO=5")
            given["codes"] = dict(pair.rsplit("=", 1) for pair in self.codes)
        return given | (reading.model_dump(exclude_none=True) if reading else {})


@Parameter(name="*", group=Group("How it runs", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class Workers:
    workers: int = 1
    """The number of processes to spread the work over."""
    dask: str | None = None
    """The address of a Dask scheduler to spread the work over."""
    verbose: Verbose = False
