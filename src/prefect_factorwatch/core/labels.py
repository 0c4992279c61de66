"""Labels of vintages: 2024-08-15, 2024-08, 2024-Q2 or 2024."""

import datetime
import re

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.spellings import Parts, lone_period

_YEAR = r"(?:19|20)\d\d"
_MONTH = r"(?:0[1-9]|1[0-2])"
_DAY = r"(?:0[1-9]|[12]\d|3[01])"
_DATE_IN_NAME = re.compile(
    rf"(?<!\d)(?P<year>{_YEAR})(?:"
    rf"(?P<mark>[-_.]?)(?P<month_of_day>{_MONTH})(?P=mark)(?P<day>{_DAY})"
    rf"|(?:[-_.]?|[-_]rev[-_])(?P<month>{_MONTH})"
    r"|[-_]?m(?P<short_month>1[0-2]|0?[1-9])"
    r"|[-_ ]?q(?P<quarter>[1-4])"
    r")?(?!\d)",
    re.IGNORECASE,
)
# The Philadelphia Fed writes two digits of the year, and its first vintage is of 1965.
_SHORT_VINTAGE = re.compile(r"(?P<series>.+)(?P<year>\d\d)(?P<part>M\d\d?|Q\d)", re.IGNORECASE)
_FIRST_SHORT_YEAR = 65
_END_OF_SAMPLE = re.compile(r"(?<![a-z])(through|thru|until|since|from|to)[-_ ]?$", re.IGNORECASE)


def label_in_name(name: str) -> str | None:
    """The date in a file's name, as a label.

    Two dates are a span, and a date after a word such as "through" bounds the sample. A year alone
    counts only if it is the whole name, because it is as often a base year.

    >>> label_in_name("fred-md_2019m1.csv"), label_in_name("panel-2000-2015.csv")
    ('2019-01', None)
    """
    name = re.split(r"[/\\]", name)[-1]
    dates = list(_DATE_IN_NAME.finditer(name))
    precise = [date for date in dates if date[0] != date["year"]]
    if len(precise) != 1:
        stem = name.partition(".")[0]
        return stem if not precise and re.fullmatch(_YEAR, stem) else None
    date = precise[0]
    if _END_OF_SAMPLE.search(name[: date.start()]):
        return None
    if date["quarter"]:
        return f"{date['year']}-Q{date['quarter']}"
    if date["day"]:
        label = f"{date['year']}-{date['month_of_day']}-{date['day']}"
        return label if lone_period(label) else None
    return f"{date['year']}-{int(date['month'] or date['short_month']):02}"


def check_label(text: str) -> str:
    """The label in its one spelling, or a ConfigError."""
    return str(_parts(text))


def label_date(label: str) -> datetime.date:
    """The first day that a label covers."""
    return _parts(label).first_day


def last_day(label: str) -> datetime.date:
    """The last day that a label covers."""
    return _parts(label).last_day


def label_order(label: str) -> tuple[datetime.date, str]:
    """The key by which labels of any kind are sorted, here as in the database.

    >>> sorted(["2016-08", "2016-Q3", "2016-07"], key=label_order)
    ['2016-07', '2016-Q3', '2016-08']
    """
    return label_date(label), label


def today() -> datetime.date:
    """The date in UTC, on which workers in every time zone agree."""
    return datetime.datetime.now(datetime.UTC).date()


def _parts(label: str) -> Parts:
    if (parts := lone_period(label)) is None:
        raise ConfigError(
            f"{label!r} is not a vintage; write it like 2024-08-15, 2024-08, 2024-Q2 or 2024"
        )
    return parts


def name_without_date(name: str) -> str:
    """What a file is called, without its folder, its date and its extension.

    >>> name_without_date("downloads/gdp-2024-10-30.json")
    'gdp'
    """
    stem = re.split(r"[/\\]", name)[-1].partition(".")[0]
    return (_DATE_IN_NAME.sub("", stem).strip("-_ ") if label_in_name(stem) else stem) or "value"


def split_vintage(name: str) -> tuple[str, str] | None:
    """The series and the vintage in a name that ends in a day, a month or a quarter.

    >>> split_vintage("GDPC1_20200130"), split_vintage("M265Q4"), split_vintage("GDP_2015")
    (('GDPC1', '2020-01-30'), ('M2', '1965-Q4'), None)
    """
    date = next((found for found in _DATE_IN_NAME.finditer(name) if found.end() == len(name)), None)
    if date and date[0] != date["year"]:
        series, label = name[: date.start()], label_in_name(date[0])
    elif short := _SHORT_VINTAGE.fullmatch(name):
        century = 19 if int(short["year"]) >= _FIRST_SHORT_YEAR else 20
        series, label = short["series"], label_in_name(f"{century}{short['year']}{short['part']}")
    else:
        return None
    return (series.rstrip("-_. ") or "value", label) if label else None
