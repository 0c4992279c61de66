"""Late releases, on a made-up calendar of the American kind, fetched in several ways."""

from datetime import date, timedelta
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.monitoring.data_quality import data_alerts
from prefect_factorwatch.monitoring.vintage_change import Edge, VintageChange

# Each report's frequency, the least days from its period's end, its weekday, and its series.
REPORTS = {
    "survey": ("M", -14, 3, 2),
    "jobs": ("M", 1, 4, 6),
    "prices": ("M", 10, 2, 3),
    "spending": ("M", 25, 4, 3),
    "trade": ("M", 33, 1, 3),
    "gdp": ("Q", 24, 3, 1),
    "income": ("Q", 54, 3, 1),
}


@cache
def release_days(report):
    letter, wait, weekday, _ = REPORTS[report]
    days = {}
    for period in pd.period_range("2014", "2020", freq=letter):
        # As in the United States, the income side of a year's last quarter takes a month longer.
        yearly = 30 * (report == "income" and period.quarter == 4)
        day = period.end_time.date() + timedelta(wait + yearly)
        days[format_period(period)] = day + timedelta((weekday - day.weekday()) % 7)
    return days


def edge(day, delayed, label):
    ends = {}
    for report, (*_, n_series) in REPORTS.items():
        last = max(
            period for period, due in release_days(report).items() if delayed(report, due) <= day
        )
        ends[last] = (*ends.get(last, ()), *(f"{report}{k}" for k in range(n_series)))
    return Edge(label(day), max(end for end in ends if "Q" not in end), ends, 0)


def alerts_of(days, delayed=lambda report, due: due, label=str):
    edges = [edge(day, delayed, label) for day in days]
    return data_alerts([VintageChange(*pair, "monthly") for pair in pairwise(edges)])


def every(frequency, start="2015-01-09"):
    return pd.date_range(start, "2018-12-31", freq=frequency).date.tolist()


def closed(reports, first, last):
    """The reports that are due between two days come on the last."""
    return lambda report, due: last if report in reports and first <= due < last else due


FETCHES = {
    "daily": every("D"),
    "weekly": every("7D"),
    "fortnightly": every("14D"),
    "monthly": [day.replace(day=20) for day in every("MS")],
    "quarterly": [day.replace(day=20) for day in every("QS")],
}


@pytest.mark.parametrize("fetch", FETCHES)
def test_a_shutdown_is_one_alert_however_often_the_panel_is_fetched(fetch):
    assert alerts_of(FETCHES[fetch]) == []
    shutdown = closed({"jobs", "prices", "trade"}, date(2017, 10, 1), date(2017, 11, 25))
    (alert,) = alerts_of(FETCHES[fetch], shutdown)
    assert "2017-10-06" < alert.vintage <= "2017-10-27"
    assert "2017-11-25" <= alert.resolved_in <= "2018-01-20"
    assert "jobs0" in alert.details["late"]
    assert "spending0" not in alert.details["late"]


@settings(max_examples=20)
@given(st.integers(0, 10_000), st.sampled_from([3, 10, 30, 70]))
def test_irregular_fetches_from_any_day_raise_nothing(seed, mean_gap):
    gaps = np.random.default_rng(seed).geometric(1 / mean_gap, 150).cumsum()
    days = [date(2015, 1, 1) + timedelta(seed % 365 + int(gap)) for gap in gaps[gaps < 1200]]
    assert alerts_of(days) == []


def test_a_shutdown_does_not_hide_the_next():
    first = closed({"jobs", "prices"}, date(2017, 10, 1), date(2017, 12, 20))
    second = closed({"jobs", "prices"}, date(2018, 4, 1), date(2018, 5, 1))
    alerts = alerts_of(FETCHES["weekly"], lambda report, due: second(report, first(report, due)))
    assert [alert.vintage[:7] for alert in alerts] == ["2017-10", "2018-04"]


@pytest.mark.parametrize(("weeks", "n_alerts"), [(3, 0), (7, 1)])
def test_a_single_series_is_told_when_it_is_over_four_weeks_late(weeks, n_alerts):
    due = release_days("gdp")["2017-Q2"]
    alerts = alerts_of(FETCHES["weekly"], closed({"gdp"}, due, due + timedelta(weeks=weeks)))
    assert len(alerts) == n_alerts
    for alert in alerts:
        assert alert.message == "gdp0 is late: the data for 2017-Q2 are at least 4 weeks overdue."
        assert alert.resolved_in == "2017-09-15"


def test_a_new_calendar_is_told_once_and_then_learnt():
    def slower(report, due):
        return due + timedelta(21 * (report == "jobs" and due.year >= 2017))

    (alert,) = alerts_of(FETCHES["weekly"], slower)
    assert alert.vintage[:7] == "2017-01"
    stop = closed({"jobs"}, date(2018, 9, 1), date(2018, 11, 1))
    assert (
        len(alerts_of(FETCHES["weekly"], lambda report, due: stop(report, slower(report, due))))
        == 2
    )


def test_an_archive_labelled_by_month_and_then_daily_fetches_raise_nothing():
    editions = [day for day in every("ME") if day.year < 2017]
    days = editions + every("D", "2017-01-01")[:120]
    assert alerts_of(days, label=lambda day: str(day)[: 7 if day.year < 2017 else 10]) == []
