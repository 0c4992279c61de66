from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from benchmarks.data_alerts import archive, replay
from prefect_factorwatch.monitoring.data_quality import data_alerts
from prefect_factorwatch.monitoring.vintage_change import VintageChange, compare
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


@pytest.mark.parametrize("kind", ["dropped", "rescaled", "revised", "jumped", "shortened", "holes"])
def test_putting_a_fault_right_is_no_news(kind):
    (alert,) = alerts_of(monthly(EDITS[kind][0], last=194, until=193))
    assert (alert.vintage, alert.resolved_in) == ("2021-01", "2021-02")


def with_quarterly(edit=lambda values: values, since=192):
    """Monthly vintages with three quarterly series, which come a month after their quarter."""
    quarterly = levels(3, "Q", 70, seed=2).add_prefix("q")
    for stop, raw in enumerate(monthly(lambda values: values, first=189), start=189):
        known = quarterly.iloc[: (stop - 1) // 3].copy()
        yield replace(raw, slower={"quarterly": edit(known) if stop >= since else known})


@pytest.mark.parametrize(
    ("kind", "edit"),
    [
        ("dropped", lambda v: v.drop(columns="qs1")),
        ("added", lambda v: v.assign(new=v["qs1"] ** 2)),
        ("renamed", lambda v: v.rename(columns={"qs1": "GDP"})),
        ("rescaled", lambda v: v.assign(qs1=v["qs1"] * 4)),
        ("misdated", lambda v: v.assign(qs1=v["qs1"].shift(-1))),
        ("jumped", setting(slice(63, None), 1, lambda v: v * 1000)),
        ("shortened", setting(slice(0, 20), 1, np.nan)),
        ("holes", setting(slice(20, 24), 1, np.nan)),
        ("late", setting(slice(63, None), 1, np.nan)),
    ],
)
def test_slower_series_are_watched_too(kind, edit):
    first, *_ = alerts_of(list(with_quarterly(edit)))
    assert set(first.details) == {kind, "series"}
    assert first.details["series"] in (["qs1"], ["new"])


def test_slower_series_that_were_never_read_before_are_no_news():
    vintages = list(with_quarterly())[:6]
    assert alerts_of([replace(vintages[0], slower={}), *vintages[1:]]) == []


def test_a_series_that_changes_its_frequency_is_not_lost():
    before, after, *_ = with_quarterly()
    moved = replace(after.without(["qs1"]), values=after.values.assign(qs1=OTHER["s0"]))
    (alert,) = alerts_of([before, moved])
    assert alert.details == {"resampled": ["qs1"], "series": ["qs1"]}


def test_a_message_names_a_series_in_words():
    change = compare(vintage(FULL), vintage(FULL.drop(columns=["s1", "s12"])))
    (alert,) = data_alerts([change], {"s1": "Housing starts", "s2": "Payrolls"})
    assert alert.message.startswith("Housing starts [s1] and s12 are gone")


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
    whole, part = (
        [replace(alert, resolved_in=None) for alert in data_alerts(some)]
        for some in (changes, changes[:cut])
    )
    assert whole
    adapter = TypeAdapter(list[VintageChange])
    assert adapter.validate_json(adapter.dump_json(changes)) == changes
    assert [alert for alert in whole if alert.vintage <= changes[cut - 1].vintage] == part


def test_the_weekly_panel_around_its_faults(data_dir):
    faults = pd.read_csv(data_dir / "nowcast" / "us-weekly-vintages.csv", index_col="vintage")
    labels, faulty = faults.index, faults["fault"].notna()
    near = labels[faulty | faulty.shift(1, fill_value=False) | faulty.shift(-1, fill_value=False)]
    wanted = {*near, *labels[(labels > "2018-09") & (labels < "2019-05")]}
    held, changes = replay(archive(data_dir / "nowcast" / "us-weekly.csv.gz", wanted))
    kinds = {"quarterly-two-months-late": ["misdated"], "empty-series": ["dropped"]}
    expected = {label: kinds[fault] for label, fault in faults["fault"].dropna().items()}
    del expected["2017-12-08"]  # it lacks 2 of the 32 series
    assert {label: [event.kind for event in why] for label, why in held.items()} == expected
    alerts = {alert.vintage: list(alert.details)[:-1] for alert in data_alerts(changes)}
    # The source cut a series' history in 2018, and the government shut down in January 2019.
    assert alerts == {
        "2017-12-08": ["dropped"],
        "2018-09-07": ["shortened"],
        "2019-02-01": ["late"],
    }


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
    held, changes = replay(archive(data_dir / "fred-md" / "vintages-2015-2026.tar.xz"))
    alerts = {alert.vintage: alert for alert in data_alerts(changes)}
    assert held == {}
    for label, (kind, name) in expected.items():
        assert name in alerts[label].details[kind]
    assert max(alerts) == "2025-10"
    assert len(alerts) <= 19
