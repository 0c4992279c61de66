"""Settings that override what the readers guess about a file."""

from typing import Literal

from pydantic import Field

from prefect_factorwatch.config.base import Settings


class ReadingSettings(Settings):
    """One override for each guess. Each is a key of a source, and a flag of the same name."""

    encoding: str | None = Field(
        default=None, description="The text encoding, such as utf-8 or cp1252."
    )
    delimiter: str | None = Field(
        default=None,
        pattern=r'^(tab|space|\\t|[^"\r\n])$',
        description="What separates the cells: one character, 'tab' or 'space'.",
    )
    decimal: Literal["point", "comma"] | None = Field(
        default=None, description="The decimal mark; the other one then groups thousands."
    )
    missing_values: tuple[str, ...] | None = Field(
        default=None, description="Further marks of a missing value, such as -999."
    )
    sheet: str | None = Field(default=None, description="The name of the sheet to read.")
    header_row: int | None = Field(
        default=None, ge=0, description="The line that names the columns, from 1; 0 if none does."
    )
    layout: Literal["wide", "long", "stacked", "across"] | None = Field(
        default=None,
        description="A row for each period (wide), value (long), period and country (stacked)"
        " or series (across).",
    )
    period_columns: tuple[str, ...] | None = Field(
        default=None,
        min_length=1,
        max_length=3,
        description="The column of periods, or those of the year and the month or quarter.",
    )
    key_columns: tuple[str, ...] | None = Field(
        default=None, description="The columns that say which series a row belongs to."
    )
    value_column: str | None = Field(
        default=None, description="The column of values in a long file."
    )
    day_first: bool | None = Field(
        default=None, description="Read 01/02/2024 as 1 February; with =false, as 2 January."
    )
    century: Literal[1700, 1800, 1900, 2000] | None = Field(
        default=None, description="The century of the first period, where years have two digits."
    )
    source_frequency: Literal["daily", "weekly", "monthly", "quarterly", "annual"] | None = Field(
        default=None, description="The frequency of every series in the file."
    )
    first_period: str | None = Field(
        default=None, description="The period of the first row, for a file that has no periods."
    )
    as_of: str | None = Field(
        default=None,
        pattern=r"^\d{4}-\d\d-\d\d$",
        description="The day whose values to take from a table of vintages.",
    )
    vintage_layout: Literal["changes", "series", "snapshots", "none"] | None = Field(
        default=None,
        description="What each vintage in a table lists: its changes, each changed series whole,"
        " or everything (snapshots); none if the table holds no vintages.",
    )


def setting(name: str) -> str:
    """A setting as messages name it, since it may be given in a file or on the command line."""
    assert name in ReadingSettings.model_fields
    return f"`{name}` (--{name.replace('_', '-')})"
