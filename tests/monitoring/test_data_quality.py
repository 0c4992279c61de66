from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from benchmarks.monitoring import fred_md_vintages
from prefect_factorwatch.monitoring.data_quality import VintageChange, compare, data_alerts
from tests.monitoring.histories import levels, vintage

FULL = levels()
OTHER = levels(seed=1)


def alerts_of(vintages):
    return data_alerts([compare(*pair) for pair in pairwise(vintages)])


def monthly(edit, first=190, last=200, since=192, until=201):
    """Vintages of `first` to `last` periods, edited from `since` up to `until`."""
    cuts = {stop: FULL.iloc[:stop].copy() for stop in range(first, last + 1)}
    return [
        vintage(edit(values) if since <= stop < until else values, str(FULL.index[stop - 1] + 1))
        for stop, values in cuts.items()
    ]


def setting(rows, columns, value):
    def edit(values):
        values.iloc[rows, columns] = value(values.iloc[rows, columns]) if callable(value) else value
        return values

    return edit


EDITS = {
    "dropped": (lambda v: v.drop(columns="s1"), "s1 is gone"),
    "added": (lambda v: v.assign(new=OTHER["s0"]), "new is new"),
    "renamed": (lambda v: v.rename(columns={"s1": "t1"}), "same values: s1 to t1"),
    "replaced": (lambda v: v.assign(t1=v.pop("s1") + 0.2 * OTHER["s1"]), "s1 by t1"),
    "rescaled": (lambda v: v.assign(s1=v["s1"] / 1000), "s1 was divided by 1,000"),
    "revised": (lambda v: v.assign(s1=OTHER["s1"]), "s1 was revised beyond recognition"),
    "jumped": (setting(slice(191, None), 1, lambda v: v * 1000), "s1 in 2020-12"),
    "shortened": (setting(slice(0, 50), 1, np.nan), "s1 has lost 50 earlier values"),
    "holes": (setting(100, slice(0, 5), np.nan), "Values for 2013-05 are missing inside s0"),
    "frozen": (setting(slice(191, None), 1, np.nan), "s1 has had no new value"),
    "repeating": (setting(slice(191, None), 1, FULL.iloc[190, 1]), "s1 repeats the same value"),
}


@pytest.mark.parametrize("kind", EDITS)
def test_each_fault_is_named_once(kind):
    edit, words = EDITS[kind]
    (alert,) = alerts_of(monthly(edit))
    assert words in alert.message
    assert set(alert.details) == {kind, "series"}
    assert alert.episode == alert.vintage
    if kind in ("frozen", "repeating"):
        assert (alert.vintage, alert.resolved_in) == ("2021-03", None)
    else:
        assert (alert.vintage, alert.resolved_in) == ("2021-01", "2021-02")


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda v: v.assign(s1=np.nan), "s1 is gone"),
        (lambda v: v.assign(s1=-v["s1"]), "s1 was multiplied by -1"),
        (lambda v: v.add_prefix("EA21 "), "Renamed, with the same values: s0 to EA21 s0"),
        (lambda v: v.add_prefix("x") * 0 + 1, "are gone"),
        (lambda v: v.iloc[:-5], "check whether the file was cut short"),
        (lambda v: v + 0.5 * (OTHER.loc[v.index] - 100), "Revisions are far larger than usual"),
    ],
)
def test_other_faults(edit, words):
    (alert,) = alerts_of(monthly(edit, first=191, last=192))
    assert words in alert.message


def test_a_changed_code():
    (alert,) = alerts_of([vintage(FULL.iloc[:-1]), vintage(FULL, s3=6)])
    assert "s3 from 5 to 6" in alert.message


def test_a_frozen_series_resolves_when_it_moves_again():
    (alert,) = alerts_of(monthly(EDITS["frozen"][0], until=197))
    assert alert.resolved_in == "2021-06"


def test_late_releases_and_their_holes_are_one_episode():
    def shutdown(values):
        values.iloc[191 : 195 if len(values) <= 195 else 192, :9] = np.nan
        return values

    (alert,) = alerts_of(monthly(shutdown))
    assert "9 of 20 series have no value for 2020-12" in alert.message
    assert (alert.vintage, alert.resolved_in) == ("2021-01", "2021-06")


def test_routine_revisions_are_findings():
    new = FULL.copy()
    new.iloc[-4:, 0] *= 1.002
    new["s1"] = (new["s1"] * 0.87).round(2)
    new.iloc[-60:, 2] += np.tile([0.2, -0.1, -0.1], 20)
    change = compare(vintage(FULL.iloc[:-1]), vintage(new))
    assert {finding.kind: finding.series for finding in change.findings} == {
        "revisions": ("s0",),
        "rebased": ("s1",),
        "seasonal-revisions": ("s2",),
    }
    assert data_alerts([change]) == []


def pulled(values, day, delays):
    """What is known on a day, if each series appears `delays` days after its period's end."""
    ages = (day - values.index.end_time).days.to_numpy()
    return values.where(ages[:, None] >= delays).dropna(how="all")


@pytest.mark.parametrize(
    ("frequency", "every", "start", "pulls", "label"),
    [
        ("M", "2D", "2015-01-20", 60, "%Y-%m-%d"),
        ("M", "7D", "2015-01-27", 30, "%Y-%m-%d"),
        ("M", "MS", "2015-01-01", 14, "%Y-%m-%d"),
        ("Q", "MS", "2030-01-01", 20, "%Y-%m"),
        ("Y", "QS", "2080-01-01", 20, "%Y-%m"),
    ],
)
def test_a_calendar_of_releases_raises_nothing(frequency, every, start, pulls, label):
    values = levels(frequency=frequency, n_periods=140)
    delays = np.repeat([-2, 0, 17, 33, 45], 4) * {"M": 1, "Q": 2, "Y": 5}[frequency]
    if frequency == "M":
        values.iloc[values.index.month % 3 != 0, -1] = np.nan
    values.iloc[60:, 0] = np.nan
    days = pd.date_range(start, periods=pulls, freq=every)
    assert (
        alerts_of([vintage(pulled(values, day, delays), day.strftime(label)) for day in days]) == []
    )


@given(st.lists(st.sampled_from(sorted(EDITS)), min_size=1, max_size=3), st.integers(1, 4))
def test_alerts_are_causal_and_changes_survive_json(kinds, cut):
    def edit(values):
        for kind in kinds:
            values = EDITS[kind][0](values) if "s1" in values else values
        return values

    changes = [compare(*pair) for pair in pairwise(monthly(edit, first=191, last=195))]
    adapter = TypeAdapter(list[VintageChange])
    assert adapter.validate_json(adapter.dump_json(changes)) == changes
    whole, part = (
        [replace(alert, resolved_in=None) for alert in data_alerts(some)]
        for some in (changes, changes[:cut])
    )
    assert whole
    assert [alert for alert in whole if alert.vintage <= changes[cut - 1].vintage] == part


@pytest.mark.slow
def test_fred_md_since_2015(data_dir):
    # The changes that the St. Louis Fed's archive of vintages shows.
    expected = {
        "2015-09": ("added", "VXOCLSx"),
        "2016-03": ("renamed", "PPIFGS"),
        "2016-06": ("dropped", "NAPM"),
        "2017-04": ("replaced", "CUUR0000SAD"),
        "2020-01": ("replaced", "AMBSL"),
        "2020-04": ("replaced", "TWEXMMTH"),
        "2021-08": ("dropped", "MZMSL"),
        "2021-12": ("replaced", "VXOCLSx"),
        "2024-09": ("rescaled", "NONBORRES"),
        "2025-02": ("rescaled", "CONSPI"),
        "2025-10": ("late", "UNRATE"),
    }
    alerts = {alert.vintage: alert for alert in alerts_of(fred_md_vintages())}
    for label, (kind, name) in expected.items():
        assert name in alerts[label].details[kind]
    assert max(alerts) == "2025-10"
    assert len(alerts) <= 22
