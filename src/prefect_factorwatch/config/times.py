"""Periods, schedules and time zones, checked without pandas or Prefect."""

import zoneinfo
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from prefect_factorwatch.config.cron import check_cron
from prefect_factorwatch.core.findings import nearest
from prefect_factorwatch.core.spellings import lone_period


def _spell_period(value: Any) -> str | None:
    """A period as 2024-07, 2024-Q2, 2024 or 2024-07-31, also from a TOML date or a bare year."""
    if value is None:
        return None
    if (parts := lone_period(str(value))) is None:
        raise ValueError(f'{value} is not a period; write it like "2024-07", "2024-Q2" or "2024"')
    return str(parts)


def _check_timezone(name: str) -> str:
    if name.upper() == "UTC":
        return "UTC"
    known = zoneinfo.available_timezones()
    close = name if name in known else nearest(name, known)
    if close and close.lower() == name.lower():
        return close
    raise ValueError(f'{name!r} is not a time zone; write it like "{close or "Europe/Berlin"}"')


Period = Annotated[str | None, BeforeValidator(_spell_period)]
Schedule = Annotated[str, AfterValidator(check_cron)]
Timezone = Annotated[str, AfterValidator(_check_timezone)]
