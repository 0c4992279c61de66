import json
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers import read_bytes, read_file, read_frame

DAYS = ["2020-02-14", "2020-03-13", "2020-04-17", "2020-05-15", "2020-06-19"]


def history(seed=0):
    """Each vintage's values by series and month: C is quarterly, and released every other time."""
    random = np.random.default_rng(seed)
    vintages, cells = {}, {}
    for k, day in enumerate(DAYS):
        for name in "ABC" if k % 2 == 0 else "AB":
            months = pd.period_range("2018-01", pd.Period(day, "M") - 1)
            for month in months[2::3] if name == "C" else months:
                if (name, str(month)) not in cells or random.random() < 0.15:
                    cells[name, str(month)] = round(random.normal(100, 5), 2)
        if k == 3:
            del cells["A", "2019-05"]
        vintages[day] = dict(cells)
    return vintages


def changes(vintages):
    before = {}
    for day, cells in vintages.items():
        for cell in sorted({*before, *cells}):
            if before.get(cell) != cells.get(cell):
                yield day, *cell, cells.get(cell, "")
        before = cells


def snapshots(vintages):
    return [(day, *cell, value) for day, cells in vintages.items() for cell, value in cells.items()]


def whole_series(vintages):
    released = {row[:2] for row in changes(vintages)}
    return [row for row in snapshots(vintages) if row[:2] in released]


def spans(vintages):
    rows = list(changes(vintages))
    for day, name, month, value in rows:
        later = [row[0] for row in rows if row[1:3] == (name, month) and row[0] > day]
        if value != "":
            yield name, month, value, day, min(later, default=None)


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def long(rows):
    return csv("vintage,series,date,value", rows)


def day_before(day):
    return date.fromisoformat(day) - timedelta(1) if day else "9999-12-31"


def as_fred(vintages):
    rows = [(*row[:4], day_before(row[4])) for row in spans(vintages)]
    return csv("series,date,value,realtime_start,realtime_end", rows)


def as_warehouse(vintages):
    rows = [(*row[:4], day_before(row[4])) for row in spans(vintages)]
    return csv("series,date,value,valid_from,valid_to", rows)


def as_ecb(vintages):
    rows = [
        (name, name, month, value, "A", *(("Replace", at, "") if value else ("Delete", "", at)))
        for day, name, month, value in changes(vintages)
        for at in [f"{day}T15:30:00.000+02:00"]
    ]
    return csv("KEY,ITEM,TIME_PERIOD,OBS_VALUE,OBS_STATUS,ACTION,VALID_FROM,VALID_TO", rows)


def as_eurostat(vintages):
    rows = pd.DataFrame(whole_series(vintages), columns=["day", "name", "month", "value"])
    table = rows.pivot_table("value", ["day", "name"], "month")
    table = table.reindex(pd.MultiIndex.from_product(table.index.levels))
    table.index = pd.Index(map(",".join, table.index), name="revdate,item\\TIME_PERIOD")
    return table.to_csv(sep="\t", na_rep=": ")


def as_alfred(vintages):
    rows = pd.DataFrame(whole_series(vintages), columns=["day", "name", "date", "value"])
    rows["column"] = rows["name"] + "_" + rows["day"].str.replace("-", "")
    return rows.pivot_table("value", "date", "column").to_csv()


def as_blocks(vintages):
    rows = pd.DataFrame(snapshots(vintages), columns=["vintage", "name", "date", "value"])
    return rows.pivot_table("value", ["vintage", "date"], "name").to_csv()


FORMS = {
    "changes": lambda vintages: long(changes(vintages)),
    "shuffled": lambda vintages: long(sorted(changes(vintages), key=lambda row: str(row[3]))),
    "snapshots": lambda vintages: long(snapshots(vintages)),
    "whole series": lambda vintages: long(whole_series(vintages)),
    "any header": lambda vintages: csv("pulled,series,date,value", snapshots(vintages)),
    "blocks": as_blocks,
    "FRED": as_fred,
    "warehouse": as_warehouse,
    "ECB": as_ecb,
    "Eurostat": as_eurostat,
    "ALFRED": as_alfred,
}


def read(text, **settings):
    return read_bytes(text.encode(), "table.csv", ReadingSettings(**settings))


def cells_of(reading):
    return {
        (name, str(period.asfreq("M", "end"))): value
        for frame in reading.series_by_frequency.values()
        for name in frame
        for period, value in frame[name].dropna().items()
    }


def replay(reading):
    return {label: cells_of(vintage.read()) for label, vintage in reading.vintages.items()}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_back_its_vintages(form, seed):
    vintages = history(seed)
    reading = read(FORMS[form](vintages))
    assert replay(reading) == vintages
    assert (reading.vintage, cells_of(reading)) == (DAYS[-1], vintages[DAYS[-1]])
    assert list(reading.series_by_frequency["quarterly"]) == ["C"]
    assert f"holds 5 vintages, from {DAYS[0]} to {DAYS[-1]}" in reading.findings[0].message


@pytest.mark.parametrize("form", FORMS)
def test_a_digest_follows_its_own_vintage_alone(form):
    def digests(vintages):
        return [vintage.digest() for vintage in read(FORMS[form](vintages)).vintages.values()]

    vintages = history()
    whole = digests(vintages)
    assert len(set(whole)) == 5
    assert digests({day: vintages[day] for day in DAYS[:3]}) == whole[:3]
    vintages[DAYS[1]]["B", "2018-01"] += 1
    assert [new == old for new, old in zip(digests(vintages), whole, strict=True)] == [
        1,
        0,
        1,
        1,
        1,
    ]


def test_as_of_takes_the_vintage_that_was_current():
    vintages = history()
    reading = read(long(changes(vintages)), as_of="2020-04-16")
    assert (reading.vintage, cells_of(reading)) == (DAYS[1], vintages[DAYS[1]])
    assert list(reading.vintages) == [DAYS[1]]
    with pytest.raises(PanelError, match="does not say when each value was current"):
        read("date,A\n2020-01,1\n2020-02,2\n", as_of="2020-04-16")


def test_a_series_that_a_snapshot_leaves_out_is_gone_unless_the_layout_is_set():
    vintages = history()
    rows = [row for row in snapshots(vintages) if row[:2] != (DAYS[-1], "B")]
    assert read(long(rows)).series == ["A", "C"]
    assert read(long(rows), vintage_layout="series").series == ["A", "B", "C"]


def test_a_log_that_restates_its_recent_values_keeps_the_older_ones():
    vintages = history()
    rows = [row for row in snapshots(vintages) if row[0] == DAYS[0] or row[2] >= "2019-06"]
    assert cells_of(read(long(rows)))["A", "2018-01"] == vintages[DAYS[0]]["A", "2018-01"]


def test_a_vintage_knows_nothing_of_later_series_and_reports_emptied_ones():
    vintages = history()
    vintages[DAYS[1]] = {cell: v for cell, v in vintages[DAYS[1]].items() if cell[0] != "B"}
    vintages[DAYS[-1]] |= {("LATE", f"2020-0{month}"): 1.5 for month in (1, 2, 3)}
    reading = read(long(changes(vintages)))
    first, second = (reading.vintages[day].read() for day in DAYS[:2])
    assert not first.findings
    assert [(f.kind, f.series) for f in second.findings] == [("empty-series", ("B",))]


def test_a_quarterly_value_dated_two_months_late_falls_in_the_next_quarter():
    first = {("C", month): k + 0.5 for k, month in enumerate(["2019-03", "2019-06", "2019-09"])}
    late = {(name, str(pd.Period(month) + 2)): value for (name, month), value in first.items()}
    reading = read(long(changes({DAYS[0]: first, DAYS[1]: late})))
    assert reading.series_by_frequency["quarterly"]["C"]["2019Q2"] == first["C", "2019-03"]


def test_rows_that_contradict_each_other_fail_their_vintage_alone():
    rows = snapshots(vintages := history())
    reading = read(long([*rows, rows[-1], (DAYS[1], "A", "2018-01", 7)]))
    assert cells_of(reading) == vintages[DAYS[-1]]
    with pytest.raises(PanelError, match=r"line \d+ repeats the period 2018-01 of line \d+ for A"):
        reading.vintages[DAYS[1]].read()


@pytest.mark.parametrize(
    ("later", "earlier"),
    [("10:00", "9:00"), ("3:00 PM", "9:00 AM"), ("1:00pm", "12:30pm"), ("8:30 AM", "12:10 AM")],
)
def test_of_one_day_the_latest_time_wins(later, earlier):
    values = {later: 10, earlier: 9}
    rows = [(f"{DAYS[0]} {at}", "A", f"2019-0{m}", values[at]) for at in values for m in (1, 2)]
    assert replay(read(long(rows))) == {DAYS[0]: {("A", "2019-01"): 10, ("A", "2019-02"): 10}}


def test_a_vintage_that_cannot_be_read_is_named():
    with pytest.raises(PanelError, match="line 2: 'soon' is not a vintage"):
        read(long([("soon", "A", "2018-01", 1), *changes(history())]))


def test_the_whole_table_tells_the_decimal_mark():
    text = "vintage;date;A\n2020-03;2020-01;1.250\n2020-03;2020-02;980\n2020-04;2020-02;980,5\n"
    assert replay(read(text))["2020-03"] == {("A", "2020-01"): 1250, ("A", "2020-02"): 980}


def test_typed_tables_hold_vintages_too():
    rows = pd.DataFrame(changes(history()), columns=["vintage", "series", "date", "value"])
    rows = rows.assign(vintage=pd.to_datetime(rows["vintage"]), value=pd.to_numeric(rows["value"]))
    assert replay(read_frame(rows, "a query")) == history()


@pytest.mark.parametrize("axes", [("vintage", "date"), ("date", "vintage")])
def test_the_triangle_of_one_series_either_way(axes):
    rows = pd.DataFrame(snapshots(history()), columns=["vintage", "series", "date", "value"])
    rows = rows[rows["series"] == "A"]
    assert replay(read(rows.pivot_table("value", *axes).to_csv())) == {
        day: {("value", row.date): row.value for row in own.itertuples()}
        for day, own in rows.groupby("vintage")
    }


def test_names_with_two_digits_of_the_year():
    text = "DATE,M265Q4,M200Q1,M220Q1\n1960:Q1,1.5,2.5,3.5\n1960:Q2,4.5,5.5,6.5\n"
    reading = read(text)
    assert (reading.series, list(reading.vintages)) == (["M2"], ["1965-Q4", "2000-Q1", "2020-Q1"])
    assert read(text, vintage_layout="none").n_series == 3
    with pytest.raises(PanelError, match="'M2OOQ1' names none"):
        read(text.replace("M200Q1", "M2OOQ1"))


@pytest.mark.parametrize(
    ("text", "n_values"),
    [
        ("date,CPI2010M1,CPI2015M1\n2020-01,1.5,2.5\n2020-02,3.5,4.5\n", 4),
        ("date,CL20M2,CL20M3\n2020-01,1.5,\n2020-02,2.5,3.5\n2020-03,,4.5\n", 4),
        ("valid_from,valid_to,A\n2020-01-01,2020-01-31,1\n2020-02-01,2020-02-29,2\n", 2),
        ("date,A,release_date\n2020-01,1,2020-02-14\n2020-02,2,2020-03-13\n", 2),
        (long([(DAYS[k], "AB"[k], f"2019-0{m}", m) for k in (0, 1) for m in (1, 2)]), 4),
    ],
    ids=["base periods", "futures", "spans as periods", "dates of release", "last updates"],
)
def test_other_dates_make_no_archive(text, n_values):
    reading = read(text)
    assert not reading.vintages and reading.n_observations == n_values


def test_a_plain_download_from_fred_is_no_archive():
    span = {"realtime_start": DAYS[0], "realtime_end": DAYS[0]}
    rows = [span | {"date": f"2019-0{month}-01", "value": "1.5"} for month in (1, 2)]
    reading = read(json.dumps({"observations": rows}))
    assert not reading.vintages and reading.n_observations == 2


def test_the_published_tables(data_dir):
    philadelphia = read_file(data_dir / "nowcast/gdp-vintages.xlsx").vintages
    assert (len(philadelphia), min(philadelphia), max(philadelphia)) == (712, "1965-11", "2025-02")
    assert max(cells_of(philadelphia["2020-01"].read()).items()) == (
        ("ROUTPUT", "2019-09"),
        19121.1,
    )
    alfred = read_file(data_dir / "fred-api/gdp-all-vintages.json").vintages
    dates = json.loads((data_dir / "fred-api/gdp-vintagedates.json").read_bytes())
    assert list(alfred) == dates["vintage_dates"]
    weekly = read_file(data_dir / "nowcast/us-weekly.csv.gz").vintages["2019-12-20"].read()
    assert (weekly.n_series, weekly.n_observations) == (32, 10_751)
    assert cells_of(weekly)["GDPC1", "2019-09"] == 19121.112


def test_as_of_names_the_vintage_that_was_read_in_place_of_a_broken_one():
    rows = [*changes(history()), *(("2020-07-01", "A", "2018-01", value) for value in (1, 2))]
    reading = read_bytes(long(rows).encode(), "log.csv")
    assert reading.findings[1].kind == "broken-vintage"
    assert reading.vintage == reading.how["as_of"] == DAYS[-1]
