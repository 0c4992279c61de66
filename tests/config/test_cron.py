"""The times of a schedule are those that Prefect's own scheduler gives."""

import asyncio
from datetime import UTC, datetime
from itertools import islice

import pytest
from prefect.server.schemas.schedules import CronSchedule

from prefect_factorwatch.config.cron import check_cron, times_after

START = datetime(2027, 1, 30, 7, 0, 30)


@pytest.mark.parametrize("timezone", ["UTC", "America/Chicago"])
@pytest.mark.parametrize(
    "written",
    [
        *["@hourly", "@midnight", "@weekly", "@monthly", "@annually"],
        *["0 7 * * *", "*/20 6-8 * * mon-fri", "5/25 22-1 * * 7", "0 7 * * FRI-MON"],
        *["0 7 * * L5", "0 7 * * 5#2", "30 7 L * *", "0 7 1,15 * 1", "0 7 */10 mar-may *"],
        *["0 7 29 2 *", "0 7 1 */3 *", "0 7 * * */2", "0 7 * * 5-7"],
    ],
)
def test_the_times_are_prefects(written, timezone):
    schedule = check_cron(written)
    theirs = CronSchedule(cron=schedule, timezone=timezone).get_dates(12, START.replace(tzinfo=UTC))
    ours = islice(times_after(schedule, timezone, START), 12)
    expected = [each.timestamp() for each in asyncio.run(theirs) if each.year < 2050]
    assert [each.replace(tzinfo=UTC).timestamp() for each in ours if each.year < 2050] == expected


def test_a_date_that_does_not_exist_never_comes():
    assert list(times_after(check_cron("0 7 31 2 *"), "UTC", START)) == []
