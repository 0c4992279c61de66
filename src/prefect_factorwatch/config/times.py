"""Periods, schedules and time zones, checked without pandas or Prefect."""

import re
import zoneinfo
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from prefect_factorwatch.core.findings import nearest
from prefect_factorwatch.core.spellings import lone_period

_CRON_FIELDS = {
    "minute": range(60),
    "hour": range(24),
    "day": range(1, 32),
    "month": range(1, 13),
    "weekday": range(8),
}
_CRON_WORDS = {
    "day": "l",
    "month": "jan feb mar apr may jun jul aug sep oct nov dec",
    "weekday": "sun mon tue wed thu fri sat",
}
_CRON_PRESETS = ("@hourly", "@daily", "@weekly", "@monthly", "@yearly")


def _spell_period(value: Any) -> str | None:
    """A period as 2024-07, 2024-Q2, 2024 or 2024-07-31, also from a TOML date or a bare year."""
    if value is None:
        return None
    if (parts := lone_period(str(value))) is None:
        raise ValueError(f'{value} is not a period; write it like "2024-07", "2024-Q2" or "2024"')
    return str(parts)


def _check_cron(schedule: str) -> str:
    parts = schedule.lower().split()
    if len(parts) == 1 and parts[0] in _CRON_PRESETS:
        return parts[0]
    example = 'such as "0 7 * * *" for 07:00 each day'
    if len(parts) != len(_CRON_FIELDS):
        raise ValueError(f"should be a cron expression of five fields, {example}")
    for part, (field, numbers) in zip(parts, _CRON_FIELDS.items(), strict=True):
        value = "|".join([*(f"0?{n}" for n in numbers), *_CRON_WORDS.get(field, "").split()])
        term = rf"(\*|({value})(-({value}))?)(/[1-9]\d*|#[1-5])?"
        if not re.fullmatch(rf"{term}(,{term})*", part):
            raise ValueError(f"{part!r} is no valid {field} in a cron expression, {example}")
    return " ".join(parts)


def _check_timezone(name: str) -> str:
    if name.upper() == "UTC":
        return "UTC"
    known = zoneinfo.available_timezones()
    close = name if name in known else nearest(name, known)
    if close and close.lower() == name.lower():
        return close
    raise ValueError(f'{name!r} is not a time zone; write it like "{close or "Europe/Berlin"}"')


Period = Annotated[str | None, BeforeValidator(_spell_period)]
Schedule = Annotated[str, AfterValidator(_check_cron)]
Timezone = Annotated[str, AfterValidator(_check_timezone)]
