"""Cron expressions, as Prefect reads them: checking one, and the times that it names.

`check` must know when a run was due without starting Prefect.
"""

import calendar
import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

_FIELDS = {
    "minute": range(60),
    "hour": range(24),
    "day": range(1, 32),
    "month": range(1, 13),
    "weekday": range(8),  # Sunday is both 0 and 7
}
_WORDS = {
    "day": ["l"],  # the month's last
    "month": ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"],
    "weekday": ["sun", "mon", "tue", "wed", "thu", "fri", "sat"],
}
_PRESETS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
# Dates and weekdays repeat after 28 years, so what has not come by then never comes.
_HORIZON_DAYS = 28 * 366


def check_cron(schedule: str) -> str:
    parts = schedule.lower().split()
    if len(parts) == 1 and parts[0] in _PRESETS:
        return parts[0]
    example = 'such as "0 7 * * *" for 07:00 each day'
    if len(parts) != len(_FIELDS):
        raise ValueError(f"should be a cron expression of five fields, {example}")
    for part, (field, numbers) in zip(parts, _FIELDS.items(), strict=True):
        value = "|".join([*(f"0?{n}" for n in numbers), *_WORDS.get(field, ())])
        last_of_month = "|l[0-7]" if field == "weekday" else ""
        term = rf"((\*|({value})(-({value}))?)(/[1-9]\d*|#[1-5])?{last_of_month})"
        if not re.fullmatch(rf"{term}(,{term})*", part):
            raise ValueError(f"{part!r} is no valid {field} in a cron expression, {example}")
    return " ".join(parts)


def times_after(schedule: str, timezone: str, moment: datetime) -> Iterator[datetime]:
    """The times of a checked schedule after a moment. All are UTC with no zone, as stored."""
    minutes, hours, days, months, weekdays = _PRESETS.get(schedule, schedule).split()
    zone = UTC if timezone == "UTC" else ZoneInfo(timezone)
    first_day = moment.replace(tzinfo=UTC).astimezone(zone).date()
    clock = [time(h, m) for h in _values(hours, "hour") for m in _values(minutes, "minute")]
    in_months = _values(months, "month")
    for day in (first_day + timedelta(days=n) for n in range(_HORIZON_DAYS)):
        if day.month in in_months and _is_named(day, days, weekdays):
            local = (datetime.combine(day, each, zone) for each in clock)
            due = {each.astimezone(UTC).replace(tzinfo=None) for each in local}
            yield from sorted(each for each in due if each > moment)


def _is_named(day: date, days: str, weekdays: str) -> bool:
    length = calendar.monthrange(day.year, day.month)[1]
    by_date = day.day in _values(days.replace("l", str(length)), "day")
    by_weekday = any(_is_weekday(day, term, length) for term in weekdays.split(","))
    # Cron's oddity: where both fields are restricted, either is enough.
    return by_date and by_weekday if "*" in (days, weekdays) else by_date or by_weekday


def _is_weekday(day: date, term: str, length: int) -> bool:
    """`fri#2` is a month's second Friday, and `l5` its last."""
    if term.startswith("l"):
        in_week = day.day + 7 > length
    else:
        in_week = "#" not in term or int(term[-1]) == (day.day + 6) // 7
    return in_week and day.isoweekday() % 7 in {n % 7 for n in _values(term.lstrip("l"), "weekday")}


def _values(part: str, field: str) -> list[int]:
    """A range may wrap around, as `fri-mon` does."""
    every = _FIELDS[field][:7] if field == "weekday" else _FIELDS[field]
    values: set[int] = set()
    for term in part.split(","):
        span, _, step = term.partition("#")[0].partition("/")
        ends = (
            [every[0], every[-1]] if span == "*" else [_number(n, field) for n in span.split("-")]
        )
        first, last = ends[0], every[-1] if step and len(ends) == 1 else ends[-1]
        walk = [*range(first, last + 1)] or [*range(first, every.stop), *range(every[0], last + 1)]
        values.update(walk[:: int(step or 1)])
    return sorted(values)


def _number(word: str, field: str) -> int:
    return int(word) if word.isdigit() else _FIELDS[field][_WORDS[field].index(word)]
